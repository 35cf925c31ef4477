import type { Cell } from './cell.js';

/**
 * Whether `source` already waits for `target`, so that `target` must not wait for it. Searching from both ends in step
 * costs only as much as the smaller side, which keeps a long nest from taking quadratic time in either order.
 */
export function closesCycle(target: Cell, source: Cell): boolean {
  if (target === source) return true;
  if (target.waiters.size === 0 || source.inputs.size === 0) return false;
  const upstream = reach(source, (cell) => cell.inputs, 'source');
  const downstream = reach(target, (cell) => cell.waiters, 'target');
  for (;;) {
    const above = upstream.next();
    const below = downstream.next();
    if (above.value === target || below.value === source) return true;
    if (above.done || below.done) return false;
  }
}

/** Takes one step for each edge that can be reached from `start`, and yields the cell at its far end, if any. */
function* reach<End extends 'source' | 'target'>(
  start: Cell,
  edgesOf: (cell: Cell) => Iterable<{ readonly [Key in End]?: Cell }>,
  end: End,
): Generator<Cell | undefined, undefined> {
  const seen = new Set([start]);
  for (const cell of seen) {
    for (const edge of edgesOf(cell)) {
      const next: Cell | undefined = edge[end];
      if (next) seen.add(next);
      yield next;
    }
  }
}
