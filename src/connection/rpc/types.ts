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
  /** How many calls may be in flight; further ones wait their turn, unsent. Default 1,024. */
  maxInFlight?: number;
  /** How many calls, and how many pushed messages, may wait; more is `ENOSPC`. Default 100,000. */
  maxQueue?: number;
}

/** Calls and pushed messages over one connection. See `rpc`. */
export interface Rpc<T, Written = T> {
  /**
   * Sends a message, when subscribed to or awaited, and gives its reply. A function is given a fresh id, counted from
   * 1. Unsubscribing cancels the call: its reply is discarded, and if it is still unsent it never goes out.
   */
  call(message: Written | ((id: number) => Written)): Single<T>;
  /** The messages that answer no call. They wait for a subscriber, and it ends the way the input does. */
  readonly pushes: Observable<T>;
  /** Stops reading, and fails the pending calls with `ECANCELED`. The connection stays open. */
  unsubscribe(): void;
}
