import { inspect, isDeepStrictEqual } from 'node:util';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { from } from 'rxjs';
import { WireError } from 'rxwire';
import { cutAtRandom, cutEvery } from '../../support/bytes.js';
import { observe } from '../../support/observe.js';

const KINDS = [Object, Array, Function, String, Number, Date, Map, Error, Uint8Array];
const PROTOTYPES = KINDS.map(({ prototype }) => prototype);
const ALLOWED = new Set([Object, Array, Map, Date, Uint8Array].map(({ prototype }) => prototype));

/** What one decode may allocate. The smallest of the false lengths that the fuzzer plants is 16 MB. */
const allowance = (size) => 4_000_000 + 1000 * size;

/** Heap and ArrayBuffers: a heap cap does not see the latter. */
function memoryInUse() {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}

const inUseAt = ({ heapStatistics }) => heapStatistics.usedHeapSize + heapStatistics.externalMemory;

/** Garbage counts too, or the verdict would depend on whether a collection happened to come before the end. */
function withAllocated(work) {
  const profiler = new GCProfiler();
  profiler.start();
  const before = memoryInUse();
  const result = work();
  const kept = memoryInUse() - before;
  const freed = profiler.stop().statistics.map(({ beforeGC, afterGC }) => inUseAt(beforeGC) - inUseAt(afterGC));
  return { ...result, allocated: freed.reduce((sum, each) => sum + each, kept) };
}

/** As pairs, because Node 24 compares an own `Symbol.toStringTag` by identity, and each descriptor is new. */
export const describePrototypes = () =>
  PROTOTYPES.map((each) => Reflect.ownKeys(each).map((key) => [key, Object.getOwnPropertyDescriptor(each, key)]));

function run(operator, chunks) {
  const { values, end, error } = observe(from(chunks).pipe(operator));
  return { values, end, error };
}

function hasOddPrototype(value, seen = new Set()) {
  if (Object(value) !== value || seen.has(value)) return false;
  seen.add(value);
  if (!ALLOWED.has(Object.getPrototypeOf(value))) return true;
  if (ArrayBuffer.isView(value)) return false;
  return (value instanceof Map ? [...value] : Object.values(value)).some((inner) => hasOddPrototype(inner, seen));
}

const comparable = ({ values, end, error }) => [values, end, error?.message, error?.offset];

/** Decodes `input` whole and at cuts. Gives the `end` that it came to, and the `fault` if there is one. */
export function check(operator, input, seed) {
  const data = new Uint8Array(input);
  const decodeWhole = () => withAllocated(() => run(operator, [data]));
  const whole = decodeWhole();
  const verdict = (fault) => ({ end: whole.end, frames: whole.values.length, fault });
  if (whole.end !== 'complete' && !(whole.error instanceof WireError)) return verdict(`gave ${inspect(whole.error)}`);
  // Twice, because the first call of a function also compiles it.
  const tooMuch = ({ allocated }) => allocated > allowance(data.length);
  if (tooMuch(whole) && tooMuch(decodeWhole())) return verdict(`allocated ${whole.allocated} bytes`);
  if (hasOddPrototype(whole.values)) return verdict('gave a value with a prototype of its own');
  for (const chunks of [cutEvery(data, data.length < 300 ? 1 : 37), cutAtRandom(data, seed)]) {
    const [expected, actual] = [whole, run(operator, chunks)].map(comparable);
    if (isDeepStrictEqual(expected, actual)) continue;
    return verdict(`gave ${inspect(expected)} whole, but ${inspect(actual)} in ${chunks.map(({ length }) => length)}`);
  }
  return verdict(Buffer.compare(data, input) === 0 ? undefined : 'wrote to its input');
}
