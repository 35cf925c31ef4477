import { typeName } from '../../codecs/shared/nested-values.js';

// Test runners load code in realms of their own, so nothing here may rely on `instanceof`.

export function isBytes(value: unknown): value is Uint8Array | ArrayBuffer | DataView {
  return ['Uint8Array', 'ArrayBuffer', 'DataView'].includes(typeName(value));
}

export function isError(value: unknown): value is Error & { code?: unknown } {
  return ['Error', 'DOMException'].includes(typeName(value)) || value instanceof Error;
}
