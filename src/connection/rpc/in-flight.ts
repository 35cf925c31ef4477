// How the calls in flight are matched to their replies.

import { badArgument, describe } from '../../core/arguments.js';
import { Queue } from '../../core/queue.js';
import { WireError } from '../../core/wire-error.js';
import type { Call } from './call.js';

export interface InFlight<T, Written> {
  /** How many take up a slot. */
  readonly size: number;
  /** Notes a call that is about to be sent, or throws. */
  add(call: Call<T, Written>): void;
  /** Takes back the latest `add`, as its message could not be sent. */
  retract(call: Call<T, Written>): void;
  abandon(call: Call<T, Written>): void;
  /** The call that a message answers, if any. */
  find(message: T): Call<T, Written> | undefined;
  /** Removes the call that was just found, as it has had its last reply. */
  finish(call: Call<T, Written>): void;
  takeAll(): Call<T, Written>[];
}

/** Each reply answers the oldest call, so a cancelled call keeps its place. */
export class InFlightInOrder<T, Written> implements InFlight<T, Written> {
  readonly #calls = new Queue<Call<T, Written>>();

  get size(): number {
    return this.#calls.length;
  }

  add(call: Call<T, Written>): void {
    this.#calls.push(call);
  }

  retract(): void {
    this.#calls.pop();
  }

  abandon(): void {}

  find(): Call<T, Written> | undefined {
    return this.#calls.first;
  }

  finish(call: Call<T, Written>): void {
    if (this.#calls.first === call) this.#calls.shift();
  }

  takeAll(): Call<T, Written>[] {
    return Array.from({ length: this.size }, () => this.#calls.shift());
  }
}

/** A peer may never answer a cancelled call, so only the latest ones are remembered. */
const REMEMBERED_CANCELS = 10_000;

export class InFlightById<T, Written> implements InFlight<T, Written> {
  readonly #calls = new Map<unknown, Call<T, Written>>();
  // Two generations, because dropping the oldest entry of one Map again and again takes more than constant time.
  #cancelled = new Map<unknown, Call<T, Written>>();
  #cancelledBefore = new Map<unknown, Call<T, Written>>();
  readonly #idOf: (message: T | Written) => unknown;
  readonly #onForget: (call: Call<T, Written>) => void;

  constructor(idOf: (message: T | Written) => unknown, onForget: (call: Call<T, Written>) => void) {
    this.#idOf = idOf;
    this.#onForget = onForget;
  }

  get size(): number {
    return this.#calls.size;
  }

  add(call: Call<T, Written>): void {
    const id = this.#idOf(call.message as Written);
    if (id === undefined || Object(id) === id || id === null) {
      throw badArgument('The id of a call', 'a number, string or bigint', id);
    }
    if (this.#calls.has(id)) throw new WireError('EALREADY', `A call with the id ${describe(id)} is in flight already`);
    call.id = id;
    this.#calls.set(id, call);
  }

  retract(call: Call<T, Written>): void {
    this.#calls.delete(call.id);
  }

  abandon(call: Call<T, Written>): void {
    this.retract(call);
    if (this.#cancelled.size >= REMEMBERED_CANCELS) {
      for (const forgotten of this.#cancelledBefore.values()) this.#onForget(forgotten);
      [this.#cancelledBefore, this.#cancelled] = [this.#cancelled, new Map()];
    }
    this.#cancelled.set(call.id, call);
  }

  find(message: T): Call<T, Written> | undefined {
    const id = this.#idOf(message);
    return this.#calls.get(id) ?? this.#cancelled.get(id) ?? this.#cancelledBefore.get(id);
  }

  finish({ id }: Call<T, Written>): void {
    if (!this.#calls.delete(id) && !this.#cancelled.delete(id)) this.#cancelledBefore.delete(id);
  }

  takeAll(): Call<T, Written>[] {
    const calls = [...this.#calls.values()];
    this.#calls.clear();
    return calls;
  }
}
