import type { Observable } from 'rxjs';
import type { Single } from '../../deferred/single.js';

/** Options of `rpc`. */
export interface RpcOptions<T, Written = T> {
  /** The id of a call, or of the call that a reply answers. Without this option, replies come in order. */
  id?(message: T | Written): unknown;
  /** Whether a message is pushed. One that matches no call is pushed too, whatever this says. */
  isPush?(message: T): boolean;
  /** Makes the message that tells the peer that a call in flight is cancelled. */
  cancel?(call: Written): Written;
  /**
   * Cancels a `call` that has had no reply this many milliseconds after it was made, sent or not, and fails it with
   * `ETIMEDOUT`. The connection goes on. Streams have no such limit. Default: none.
   */
  callTimeout?: number;
  /** How many calls may be in flight; further ones wait their turn, unsent. Default 1,024. */
  maxInFlight?: number;
  /** How many calls, pushed messages, and replies of one stream may wait; more is `ENOSPC`. Default 100,000. */
  maxQueue?: number;
  /**
   * Fresh ids run from 1 to this and round again, passing over those in use. With none free, a call takes the id of the
   * oldest cancelled call, or waits. Default: no limit.
   */
  maxId?: number;
}

/** Options of the `stream` of an `rpc` or a client. */
export interface RpcStreamOptions<T> {
  /** Whether a reply is the last to its call. It is asked of a cancelled call's replies too. */
  last(reply: T): boolean;
}

/** Calls and pushed messages over one connection. See `rpc`. */
export interface Rpc<T, Written = T> {
  /**
   * Sends a message, when subscribed to or awaited, and gives its reply. A function is given a fresh id, counted from
   * 1. Unsubscribing cancels the call: its reply is discarded, and if it is still unsent it never goes out.
   */
  call(message: Written | ((id: number) => Written)): Single<T>;
  /**
   * As {@link call}, for a message with many replies. It is cold and pausable, and completes after the last reply. Held,
   * it holds the connection; while a call needs that, its replies queue, and too many fail it alone with `ENOSPC`.
   * Cancelled, it keeps its id or place, and discards replies up to the last.
   */
  stream(message: Written | ((id: number) => Written), options: RpcStreamOptions<T>): Observable<T>;
  /** The messages that answer no call. They wait for a subscriber, and it ends the way the input does. */
  readonly pushes: Observable<T>;
  /** Stops reading, and fails the pending calls with `ECANCELED`. The connection stays open. */
  unsubscribe(): void;
}
