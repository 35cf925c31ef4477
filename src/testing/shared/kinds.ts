// Test runners load code in realms of their own, so nothing here may rely on `instanceof`.

/** `'Map'`, `'Date'`, `'Object'` and so on. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isBytes(value: unknown): value is Uint8Array | ArrayBuffer | DataView {
  return ['Uint8Array', 'ArrayBuffer', 'DataView'].includes(kindOf(value));
}

export function isError(value: unknown): value is Error & { code?: unknown } {
  return ['Error', 'DOMException'].includes(kindOf(value)) || value instanceof Error;
}
