// Cells that wait for others: a link, `all` and `race`. All must be called inside `runJobs`.
import { badArgument } from '../core/arguments.js';
import { adoptInput, adoptResultOf, discard, handleOf } from './adopt.js';
import { Cell } from './cell.js';
import { type Outcome, success } from './outcome.js';

type Callback = ((result: never) => unknown) | null | undefined;

/** Settles `link` with what the callback for the outcome of `source` makes of it. */
export function linkTo(link: Cell, source: Cell, onValue: Callback, onError: Callback): void {
  let heard = false;
  link.waitFor(source, 'if-last-waiter', (outcome) => {
    heard = true;
    const callback = outcome.status === 'resolved' ? onValue : onError;
    if (callback) adoptResultOf(link, () => callback(outcome.result as never));
    else link.settle(outcome);
  });
  if (!onError) return;
  // An errback is where a chain cleans up, so it hears of a cancel from below too, though it cannot undo it.
  link.addStop((reason) => {
    if (!heard) discard(onError(reason as never));
  });
}

export function checkMembers(members: readonly unknown[], atLeast: 0 | 1): void {
  if (!Array.isArray(members)) throw badArgument('members', 'an array', members);
  if (members.length < atLeast) throw new RangeError('members must not be empty: a race of none would never end');
}

export function waitForAll(group: Cell, members: readonly unknown[]): void {
  const values = new Array<unknown>(members.length);
  let missing = members.length;
  if (missing === 0) group.settle(success(values));
  waitForMembers(group, members, (outcome, index) => {
    if (outcome.status !== 'resolved') return outcome;
    values[index] = outcome.result;
    return --missing === 0 ? success(values) : undefined;
  });
}

export function waitForFirst(group: Cell, members: readonly unknown[]): void {
  waitForMembers(group, members, (outcome) => outcome);
}

/** `decide` hears of each member's outcome until it gives the group's. */
function waitForMembers(
  group: Cell,
  members: readonly unknown[],
  decide: (outcome: Outcome, index: number) => Outcome | undefined,
): void {
  const ownCells: Cell[] = [];
  for (const [index, member] of members.entries()) {
    const handle = handleOf(member);
    const cell = handle?.cell ?? new Cell();
    // As with native promises, a member that fails after the group has settled is not unhandled.
    cell.observe();
    group.waitFor(cell, handle?.cancellable === false ? 'never' : 'always', (outcome) => {
      const decision = decide(outcome, index);
      if (!decision) return;
      group.settle(decision);
      // Nobody else could unsubscribe from the Observables among the members.
      for (const own of ownCells) own.cancel();
    });
    if (handle) continue;
    ownCells.push(cell);
    adoptInput(cell, member);
  }
}
