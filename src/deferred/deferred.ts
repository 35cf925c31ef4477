// biome-ignore-all lint/complexity/noThisInStatic: the factories make instances of the subclass they are called on
import { isObservable, type Observable } from 'rxjs';
import { checkFunction, checkHook, describe } from '../core/arguments.js';
import { WireError } from '../core/wire-error.js';
import { signalOf } from './abort.js';
import { adopt, adoptInput, adoptResultOf, cycleError, discard, handleOf } from './adopt.js';
import { Cell } from './cell.js';
import { checkMembers, linkTo, waitForAll, waitForFirst } from './combine.js';
import { postJob, runJobs } from './jobs.js';
import { type DeferredLeak, tracking, trackLeak } from './leaks.js';
import { applyOptions, checkOptions, type DeferredOptions } from './options.js';
import { failure } from './outcome.js';
import { ReadonlyDeferred } from './readonly-deferred.js';
import { unhandled } from './unhandled.js';

/** Does the work of a Deferred. `signal` aborts if the result is no longer wanted; a late one is then ignored. */
export type DeferredExecutor<T> = (
  resolve: (value: T | PromiseLike<T>) => void,
  reject: (reason: unknown) => void,
  signal: AbortSignal,
) => void;

/** What a member of `all` or `race` gives. */
type ValueOf<Member> = Member extends Observable<infer Value> ? Awaited<Value> : Awaited<Member>;
type ValuesOf<Members> = { -readonly [Index in keyof Members]: ValueOf<Members[Index]> };

/**
 * A `Single` that is settled from outside and remembers its result. Subscribers and `chain` links hear of it
 * synchronously; `then` and `await` are asynchronous, as Promises/A+ requires. Unsubscribing does not cancel it.
 */
export class Deferred<T = unknown> extends ReadonlyDeferred<T> {
  readonly #cell: Cell;
  #given = false;
  #task: ((signal: AbortSignal) => unknown) | undefined;
  #unstarted: Deferred<unknown>[] | undefined;
  #promise: ReadonlyDeferred<T> | undefined;

  /** Runs `executor` at once, if there is one. What it throws becomes the rejection. */
  constructor(executor?: DeferredExecutor<T>, options: DeferredOptions<T> = {}) {
    checkHook('executor', executor);
    checkOptions(options);
    const cell = new Cell();
    super(cell, true);
    this.#cell = cell;
    if (tracking.pending) trackLeak(this, cell, new Error('A pending Deferred was made here'));
    runJobs(() => applyOptions(cell, options));
    if (executor && !cell.outcome) this.#execute(executor);
  }

  /** Hears, once, of each rejection that nobody has observed by the next turn of the event loop. Warns by default. */
  static get onUnhandled(): (error: unknown) => void {
    return unhandled.handler;
  }

  static set onUnhandled(handler: (error: unknown) => void) {
    unhandled.handler = checkFunction('onUnhandled', handler);
  }

  /** While true, each new Deferred is noted for {@link Deferred.leaks}. For debugging: it takes a stack trace each. */
  static get trackLeaks(): boolean {
    return tracking.pending !== undefined;
  }

  static set trackLeaks(on: boolean) {
    tracking.pending = on ? (tracking.pending ?? new Set()) : undefined;
  }

  /** The Deferreds made since `trackLeaks` was switched on that are still pending, with where each was made. */
  static leaks(): DeferredLeak[] {
    return [...(tracking.pending ?? [])];
  }

  /** A Deferred of `value`, which it adopts as `resolve` does. */
  static resolved(): Deferred<void>;
  static resolved<T>(value: T): Deferred<Awaited<T>>;
  static resolved(value?: unknown): Deferred<unknown> | Deferred<void> {
    const deferred = Deferred.#make<unknown>(this);
    deferred.resolve(value);
    return deferred;
  }

  /** A Deferred that has failed with `reason`. */
  static rejected<T = never>(reason: unknown): Deferred<T> {
    const deferred = Deferred.#make<T>(this);
    deferred.reject(reason);
    return deferred;
  }

  /** Follows a promise or thenable, or subscribes now for the first value of an Observable; a cancel unsubscribes. */
  static from<T>(input: Observable<T> | PromiseLike<T>, options?: DeferredOptions<T>): Deferred<T> {
    if (!isObservable(input) && !('then' in Object(input))) {
      throw new TypeError(`input must be a promise or an Observable, not ${describe(input)}; see Deferred.resolved`);
    }
    return Deferred.#make(this, options, (cell) => adoptInput(cell, input));
  }

  /** A Deferred of what `task` returns or throws. The task runs only at `start()`, not when it is awaited. */
  static lazy<T>(task: (signal: AbortSignal) => T | PromiseLike<T>, options?: DeferredOptions<T>): Deferred<T> {
    checkFunction('task', task);
    const deferred = Deferred.#make(this, options);
    deferred.#task = task;
    return deferred;
  }

  /** The values of all members in order, or the first failure. Cancelling it cancels the members still pending. */
  static all<Members extends readonly unknown[] | []>(
    members: Members,
    options?: DeferredOptions<ValuesOf<Members>>,
  ): Deferred<ValuesOf<Members>> {
    checkMembers(members, 0);
    return Deferred.#make(this, options, (cell) => waitForAll(cell, members)).#startsAlso(members);
  }

  /** The result of the first member to settle. Cancelling it cancels the members still pending. */
  static race<Members extends readonly unknown[] | []>(
    members: Members,
    options?: DeferredOptions<ValueOf<Members[number]>>,
  ): Deferred<ValueOf<Members[number]>> {
    checkMembers(members, 1);
    return Deferred.#make(this, options, (cell) => waitForFirst(cell, members)).#startsAlso(members);
  }

  /** `Class` is undefined when a factory is passed as a callback. */
  static #make<T>(Class: unknown, options: DeferredOptions<T> = {}, connect?: (cell: Cell) => void): Deferred<T> {
    checkOptions(options);
    const deferred = new ((Class ?? Deferred) as typeof Deferred)<T>();
    runJobs(() => {
      connect?.(deferred.#cell);
      applyOptions(deferred.#cell, options);
    });
    return deferred;
  }

  /** Whether `resolve` or `reject` would still take effect: neither has been called, and there is no result. */
  get inProgress(): boolean {
    return !this.#given && !this.#cell.outcome;
  }

  /** The side to hand to callers: they can subscribe, await and look, but not settle or cancel. */
  get promise(): ReadonlyDeferred<T> {
    this.#promise ??= new ReadonlyDeferred(this.#cell);
    return this.#promise;
  }

  /**
   * Settles with `value`, or as it does if it is a Deferred, a `Single` or a thenable. Work that was to settle this
   * Deferred is cancelled. Throws `EALREADY` for a second result, but does nothing after a cancel.
   */
  resolve(value: T | PromiseLike<T>): void {
    this.#resolve(value, true);
  }

  /** Fails with `reason`; otherwise as `resolve`. */
  reject(reason: unknown): void {
    this.#give(true, () => this.#cell.settle(failure(reason)));
  }

  /** If pending, fails with `ECANCELED`, aborts the task's signal, and cancels what only this Deferred waits for. */
  cancel(): void {
    runJobs(() => this.#cell.cancel());
  }

  /** Runs, once, the lazy task of this Deferred, or the lazy tasks that its chain, `all` or `race` waits for. */
  start(): this {
    const pending: Deferred<unknown>[] = [this as Deferred<unknown>];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next.inProgress) for (const before of next.#unstarted?.reverse() ?? []) pending.push(before);
      next.#unstarted = undefined;
      next.#runTask();
    }
    return this;
  }

  /**
   * The next link of a synchronous callback chain, as a new Deferred of the same class. A throw moves to the error
   * side, a handled error moves back, and a returned Deferred or thenable pauses the chain until it settles.
   */
  chain<Value = T, Recovered = never>(
    onValue?: ((value: T) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Deferred<Value | Recovered> {
    if (onValue != null) checkFunction('onValue', onValue);
    if (onError != null) checkFunction('onError', onError);
    const Class = (this.constructor as { [Symbol.species]?: unknown })[Symbol.species] ?? this.constructor;
    const { scheduler } = this.#cell;
    const link = Deferred.#make<Value | Recovered>(Class, { scheduler }, (cell) =>
      linkTo(cell, this.#cell, onValue, onError),
    );
    return link.#startsAlso([this]);
  }

  /** Adds a hook that runs with the value before any subscriber, link or `await` sees it; at once if it is in. */
  onSuccess(hook: (value: T) => void): this {
    checkFunction('hook', hook);
    runJobs(() => applyOptions(this.#cell, { onSuccess: hook }));
    return this;
  }

  /** As `onSuccess`, for a rejection or a cancel. The rejection then counts as observed. */
  onFailure(hook: (error: unknown) => void): this {
    checkFunction('hook', hook);
    runJobs(() => applyOptions(this.#cell, { onFailure: hook }));
    return this;
  }

  #runTask(): void {
    const task = this.#task;
    this.#task = undefined;
    if (!task) return;
    const run = (): void => {
      if (this.inProgress) adoptResultOf(this.#cell, () => task(signalOf(this.#cell)));
    };
    runJobs(() => postJob(run));
  }

  /** Notes only those of `inputs` that `start` would have work for, so that an ordinary link retains nothing. */
  #startsAlso(inputs: readonly unknown[]): this {
    const isUnstarted = (input: unknown): input is Deferred<unknown> =>
      input instanceof Deferred && (input.#task ?? input.#unstarted) !== undefined;
    const unstarted = inputs.filter(isUnstarted);
    if (unstarted.length === 0) return this;
    this.#unstarted = unstarted;
    // A chain that was started at its head never gets a `start` here, and its tail would keep every link.
    runJobs(() => this.#cell.addHook(() => (this.#unstarted = undefined)));
    return this;
  }

  #execute(executor: DeferredExecutor<T>): void {
    const cell = this.#cell;
    const { attempt } = cell;
    const resolve = (value: unknown): void =>
      cell.attempt === attempt ? this.#resolve(value, false) : runJobs(() => discard(value));
    const reject = (reason: unknown): void => {
      if (cell.attempt === attempt) this.#give(false, () => cell.settle(failure(reason)));
    };
    try {
      executor(resolve, reject, signalOf(cell));
    } catch (error) {
      // Once there is a result, only the caller is left to tell.
      if (this.#given) throw error;
      reject(error);
    }
  }

  #resolve(value: unknown, fromOutside: boolean): void {
    if (handleOf(value)?.cell === this.#cell) throw cycleError();
    if (this.status === 'cancelled') runJobs(() => discard(value));
    else this.#give(fromOutside, () => adopt(this.#cell, value));
  }

  #give(fromOutside: boolean, settle: () => void): void {
    if (this.status === 'cancelled') return;
    if (!this.inProgress) throw new WireError('EALREADY', 'The Deferred already has a result; check inProgress first');
    this.#given = true;
    runJobs(() => {
      if (fromOutside) this.#cell.giveUp();
      settle();
    });
  }
}
