// Invariant: a cell gets one outcome, and from then on waits for nothing. Its hooks run first, then its waiters in the
// order they came. Every method that changes a cell must be called inside `runJobs`.
import { asyncScheduler, type SchedulerLike, type Subscription } from 'rxjs';
import { postJob, runJobs } from './jobs.js';
import { cancellation, failure, type Outcome } from './outcome.js';
import { reportUnhandled } from './unhandled.js';

export interface Waiter {
  /** The cell that waits, unless it is a subscriber that does. */
  readonly target?: Cell;
  hear(outcome: Outcome): void;
}

/** Whether a cell that stops waiting for another cancels it. */
export type Cancels = 'never' | 'if-last-waiter' | 'always';

/** One cell waiting for another. */
export interface Edge extends Waiter {
  readonly source: Cell;
  readonly target: Cell;
  readonly cancels: Cancels;
}

/** The state behind a Deferred. */
export class Cell {
  outcome: Outcome | undefined;
  scheduler: SchedulerLike | undefined;
  /** Goes up whenever the cell gives up on its work, so that a result of earlier work is known to be late. */
  attempt = 0;
  readonly waiters = new Set<Waiter>();
  readonly inputs = new Set<Edge>();
  #hooks: ((outcome: Outcome) => void)[] = [];
  #stops: ((reason: unknown) => void)[] = [];
  #delivering = false;
  #observed = false;
  #report: Subscription | undefined;

  /** Someone has taken charge of a failure, whether it has happened or not. */
  observe(): void {
    this.#observed = true;
    this.#report?.unsubscribe();
  }

  addHook(hook: (outcome: Outcome) => void): void {
    const { outcome } = this;
    if (outcome) postJob(() => hook(outcome));
    else this.#hooks.push(hook);
  }

  addWaiter(waiter: Waiter): void {
    this.waiters.add(waiter);
    if (this.outcome) this.#deliverSoon(this.outcome);
  }

  /** `stop` runs if the cell gives up on its present work. */
  addStop(stop: (reason: unknown) => void): void {
    this.#stops.push(stop);
  }

  waitFor(source: Cell, cancels: Cancels, hear: (outcome: Outcome) => void): void {
    const edge: Edge = {
      source,
      target: this,
      cancels,
      hear: (outcome) => {
        this.inputs.delete(edge);
        hear(outcome);
      },
    };
    this.inputs.add(edge);
    source.addWaiter(edge);
  }

  settle(outcome: Outcome): void {
    if (this.outcome) return;
    this.outcome = outcome;
    for (const edge of this.inputs) edge.source.waiters.delete(edge);
    this.inputs.clear();
    this.#stops = [];
    this.#announce(outcome);
  }

  cancel(reason: unknown = cancellation()): void {
    if (this.outcome) return;
    this.giveUp(reason);
    this.settle(failure(reason));
  }

  /** Stops the work that would have settled this cell, and cancels the cells that were working only for it. */
  giveUp(reason?: unknown): void {
    if (this.inputs.size === 0 && this.#stops.length === 0) {
      this.attempt++;
      return;
    }
    const outcome = failure(reason ?? cancellation());
    const cells: Cell[] = [this];
    for (const cell of cells) {
      cell.attempt++;
      for (const edge of cell.inputs) {
        const { source, cancels } = edge;
        source.waiters.delete(edge);
        if (source.outcome || source === this || cancels === 'never') continue;
        if (cancels === 'if-last-waiter' && source.waiters.size > 0) continue;
        source.outcome = outcome;
        cells.push(source);
      }
      cell.inputs.clear();
    }
    // From the head of the chain down, the way that any other failure goes.
    for (const cell of cells.reverse()) {
      for (const stop of cell.#stops.splice(0)) postJob(() => stop(outcome.result));
      if (cell !== this) cell.#announce(outcome);
    }
  }

  #announce(outcome: Outcome): void {
    for (const hook of this.#hooks.splice(0)) postJob(() => hook(outcome));
    this.#deliverSoon(outcome);
  }

  #deliverSoon(outcome: Outcome): void {
    if (this.#delivering) return;
    this.#delivering = true;
    postJob(() => {
      if (this.scheduler && this.waiters.size > 0) this.scheduler.schedule(() => runJobs(() => this.#deliver(outcome)));
      else this.#deliver(outcome);
    });
  }

  #deliver(outcome: Outcome): void {
    for (const waiter of this.waiters) {
      this.waiters.delete(waiter);
      this.observe();
      try {
        waiter.hear(outcome);
      } catch (error) {
        // A subscriber's teardown threw; the other waiters must still hear.
        reportUnhandled(error);
      }
    }
    this.#delivering = false;
    if (outcome.status !== 'rejected' || this.#observed) return;
    // A whole turn of the event loop, because even `await deferred` subscribes only in a later microtask.
    this.#report ??= asyncScheduler.schedule(() => {
      if (outcome.reported) return;
      outcome.reported = true;
      reportUnhandled(outcome.result);
    });
  }
}
