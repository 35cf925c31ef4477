/** Where bytes are cut, in ascending order. A position that comes twice makes an empty chunk. */
export type Cutting = readonly number[];

/** Inputs up to this long are tried at every position. Beyond it, the work of a check stays near its square. */
const EXHAUSTIVE_BYTES = 1024;
const FEWEST_POSITIONS = 24;
const PAIRS_UP_TO_BYTES = 48;
const SHRINK_BYTES = 1 << 26;

export function cut(bytes: Uint8Array, cutting: Cutting): Uint8Array[] {
  // Each chunk is a copy: it has no neighbours in memory, and a decoder cannot spoil the case.
  return [...cutting, bytes.length].map((to, index) => new Uint8Array(bytes.subarray(cutting[index - 1] ?? 0, to)));
}

/** Every inner position of a short input. Of a long one, those nearest to the edges of frames, and an even spread. */
export function positions(length: number, frameEnds: readonly number[]): number[] {
  const most = Math.max(FEWEST_POSITIONS, Math.floor(EXHAUSTIVE_BYTES ** 2 / length));
  if (length <= most) return range(1, length);
  const edges = [0, length, ...frameEnds.slice(0, most / 16)];
  const reach = Math.ceil(most / (3 * edges.length));
  const near = edges.flatMap((edge) => range(edge - reach, edge + reach + 1));
  return inside(length, [...near, ...spread(length, Math.ceil(most / 3))]);
}

/** The cuttings to try, those of fewer cuts first. */
export function* cuttings(length: number, frameEnds: readonly number[]): Generator<Cutting> {
  const singles = positions(length, frameEnds);
  for (const at of singles) yield [at];
  if (length <= PAIRS_UP_TO_BYTES) for (const at of singles) for (const to of range(at + 1, length)) yield [at, to];
  const fine = byteByByte(length);
  yield fine;
  yield [0, ...fine, length].flatMap((at) => [at, at]);
}

/** The middle of a long input goes in larger pieces, or a decoder that rescans would take minutes. */
function byteByByte(length: number): number[] {
  const edges = [...range(1, EXHAUSTIVE_BYTES), ...range(length - EXHAUSTIVE_BYTES, length)];
  return inside(length, [...edges, ...spread(length, EXHAUSTIVE_BYTES)]);
}

/** Leaves out cuts, by halves and then singly, for as long as the cutting still fails. */
export function shrink(cutting: Cutting, length: number, fails: (cutting: Cutting) => boolean): Cutting {
  let smallest = cutting;
  let tries = Math.min(4096, Math.max(64, SHRINK_BYTES / length));
  for (let size = Math.ceil(cutting.length / 2); size >= 1; size = size > 1 ? Math.ceil(size / 2) : 0) {
    for (let from = smallest.length - size; from > -size && tries-- > 0; from -= size) {
      const fewer = smallest.filter((_, index) => index < from || index >= from + size);
      if (fails(fewer)) smallest = fewer;
    }
  }
  return smallest;
}

function range(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from) }, (_, index) => from + index);
}

function spread(length: number, count: number): number[] {
  return range(1, count + 1).map((index) => Math.floor((index * length) / (count + 1)));
}

function inside(length: number, candidates: number[]): number[] {
  return [...new Set(candidates)].filter((at) => at > 0 && at < length).sort((a, b) => a - b);
}
