import { typeName } from '../../codecs/shared/nested-values.js';
import { findLoneSurrogate, toBytes } from '../../core/bytes.js';
import { encodeUtf8 } from '../../core/platform.js';
import { dumpDifference } from './hex-dump.js';
import { isBytes, isError, show } from './show-value.js';

/** The innermost place where two values part. */
export interface Difference {
  /** Such as `.headers[2]`; empty for the values themselves. */
  readonly path: string;
  readonly expected: unknown;
  readonly actual: unknown;
}

/**
 * Compares by content, whatever the classes. An expected string also stands for its UTF-8 bytes, and for an error with
 * that code. A property that is `undefined` counts as absent.
 */
export function findDifference(expected: unknown, actual: unknown): Difference | undefined {
  return compare(expected, actual, '', []);
}

/** Says where the values part, with a dump if both are bytes or text. */
export function explainDifference({ path, expected, actual }: Difference): string[] {
  const lines = path ? [`At ${path}: expected ${show(expected)}, got ${show(actual)}`] : [];
  const [wanted, got] = [expected, actual].map(asBytes);
  if (!wanted || !got) return lines;
  return [...lines, ...(sameBytes(wanted, got) ? ['The content is the same.'] : dumpDifference(wanted, got))];
}

export function sameBytes(one: Uint8Array, other: Uint8Array): boolean {
  if (one.length !== other.length) return false;
  for (let at = 0; at < one.length; at++) if (one[at] !== other[at]) return false;
  return true;
}

type Pair = readonly [unknown, unknown];

function compare(expected: unknown, actual: unknown, path: string, above: Pair[]): Difference | undefined {
  if (Object.is(expected, actual)) return undefined;
  const here = { path, expected, actual };
  if (typeof actual !== 'object' || actual === null) return here;
  if (isBytes(actual)) {
    const wanted = asBytes(expected);
    return wanted && sameBytes(wanted, toBytes(actual)) ? undefined : here;
  }
  if (isError(actual)) return errorMatches(expected, actual, path, above) ? undefined : here;
  if (typeof expected !== 'object' || typeName(expected) !== typeName(actual)) return here;
  // A cycle that both sides share is no difference.
  if (above.some((pair) => pair[0] === expected && pair[1] === actual)) return undefined;
  const [wanted, got] = [expected as object, actual].map(contentOf);
  if (!wanted || !got) return here;
  const inside = [...above, [expected, actual] as const];
  for (const key of new Set([...Object.keys(wanted), ...Object.keys(got)])) {
    const step = Array.isArray(got) ? `[${key}]` : `.${key}`;
    const found = compare(own(wanted, key), own(got, key), path + step, inside);
    if (found) return found;
  }
  return Array.isArray(got) && got.length !== (wanted as unknown[]).length ? here : undefined;
}

function errorMatches(expected: unknown, actual: Error & { code?: unknown }, path: string, above: Pair[]): boolean {
  if (typeof expected === 'string') return expected === actual.code || expected === actual.name;
  if (typeof expected === 'function') return expected.name === actual.name || actual instanceof expected;
  if (isError(expected)) {
    const coded = expected.code !== undefined || actual.code !== undefined;
    return coded ? expected.code === actual.code : expected.name === actual.name && expected.message === actual.message;
  }
  const wanted = typeName(expected) === 'Object' ? Object.entries(expected as object) : [];
  return wanted.length > 0 && wanted.every(([key, value]) => !compare(value, Reflect.get(actual, key), path, above));
}

/** What there is to compare, or `undefined` for an object that hides it, such as a promise. */
function contentOf(value: object): object | undefined {
  const kind = typeName(value);
  if (kind === 'Map' || kind === 'Set') return [...(value as Iterable<unknown>)];
  if (kind === 'RegExp') return { source: String(value) };
  if (['Date', 'Number', 'String', 'Boolean'].includes(kind)) return { value: value.valueOf() };
  if (ArrayBuffer.isView(value)) return Array.from(value as Int32Array);
  if (kind === 'Object' || kind === 'Array' || Object.keys(value).length > 0) return value;
  return 'toJSON' in value ? { json: JSON.stringify(value) } : undefined;
}

function own(object: object, key: string): unknown {
  return Object.hasOwn(object, key) ? Reflect.get(object, key) : undefined;
}

function asBytes(value: unknown): Uint8Array | undefined {
  if (typeof value === 'string') return findLoneSurrogate(value) < 0 ? encodeUtf8(value) : undefined;
  return isBytes(value) ? toBytes(value) : undefined;
}
