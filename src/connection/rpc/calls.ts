// How the calls in flight are matched to their replies.

import { badArgument, describe } from '../../core/arguments.js';
import { Queue } from '../../core/queue.js';
import { WireError } from '../../core/wire-error.js';

export interface Call<T> {
  resolve(reply: T): void;
  reject(error: unknown): void;
  /** Settled or cancelled. */
  done: boolean;
  id?: unknown;
}

export interface Calls<T, Written> {
  /** How many take up a slot. */
  readonly size: number;
  /** Notes a call that is about to be sent, or throws. */
  add(call: Call<T>, message: Written): void;
  /** Takes back the latest `add`, as its message could not be sent. */
  retract(call: Call<T>): void;
  abandon(call: Call<T>): void;
  /** Removes and returns the call that a message answers, if any. */
  take(message: T): Call<T> | undefined;
  takeAll(): Call<T>[];
}

/** Each reply answers the oldest call, so a cancelled call keeps its place. */
export class CallsInOrder<T, Written> implements Calls<T, Written> {
  readonly #calls = new Queue<Call<T>>();

  get size(): number {
    return this.#calls.length;
  }

  add(call: Call<T>): void {
    this.#calls.push(call);
  }

  retract(): void {
    this.#calls.pop();
  }

  abandon(): void {}

  take(): Call<T> | undefined {
    return this.#calls.length > 0 ? this.#calls.shift() : undefined;
  }

  takeAll(): Call<T>[] {
    return Array.from({ length: this.size }, () => this.#calls.shift());
  }
}

/** A peer may never answer a cancelled call, so only the latest ones are remembered. */
const REMEMBERED_CANCELS = 10_000;

export class CallsById<T, Written> implements Calls<T, Written> {
  readonly #calls = new Map<unknown, Call<T>>();
  // Two generations, because dropping the oldest entry of one Map again and again takes more than constant time.
  #cancelled = new Map<unknown, Call<T>>();
  #cancelledBefore = new Map<unknown, Call<T>>();
  readonly #idOf: (message: T | Written) => unknown;

  constructor(idOf: (message: T | Written) => unknown) {
    this.#idOf = idOf;
  }

  get size(): number {
    return this.#calls.size;
  }

  add(call: Call<T>, message: Written): void {
    const id = this.#idOf(message);
    if (id === undefined || Object(id) === id || id === null) {
      throw badArgument('The id of a call', 'a number, string or bigint', id);
    }
    if (this.#calls.has(id)) throw new WireError('EALREADY', `A call with the id ${describe(id)} is in flight already`);
    call.id = id;
    this.#calls.set(id, call);
  }

  retract(call: Call<T>): void {
    this.#calls.delete(call.id);
  }

  abandon(call: Call<T>): void {
    this.retract(call);
    if (this.#cancelled.size >= REMEMBERED_CANCELS)
      [this.#cancelledBefore, this.#cancelled] = [this.#cancelled, new Map()];
    this.#cancelled.set(call.id, call);
  }

  take(message: T): Call<T> | undefined {
    const id = this.#idOf(message);
    return remove(this.#calls, id) ?? remove(this.#cancelled, id) ?? remove(this.#cancelledBefore, id);
  }

  takeAll(): Call<T>[] {
    const calls = [...this.#calls.values()];
    this.#calls.clear();
    return calls;
  }
}

function remove<V>(map: Map<unknown, V>, key: unknown): V | undefined {
  const value = map.get(key);
  map.delete(key);
  return value;
}
