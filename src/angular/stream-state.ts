import { signal, untracked, type WritableSignal } from '@angular/core';
import { Subject } from 'rxjs';
import type { ReconnectStatus } from '../operators/sessions/reconnect.js';
import type { ConnectionStatus } from './connection-ref.js';
import type { Choice } from './follow-source.js';

/** The signals behind a `ConnectionRef` or a `WebSocketRef`. A subclass dials a `Source`, and feeds them. */
export abstract class StreamState<T, Initial, Source> {
  readonly value: WritableSignal<T | Initial>;
  readonly status = signal<ConnectionStatus>('idle');
  readonly error = signal<unknown>(undefined);
  readonly values = new Subject<T>();
  /** Calls `leave` if the signals that chose the source have changed. */
  checkSource: (() => void) | undefined;
  readonly #initialValue: Initial;

  constructor(initialValue: Initial) {
    this.value = signal<T | Initial>(initialValue);
    this.#initialValue = initialValue;
  }

  abstract dial(source: Source): void;

  /** Closes the connection, and forgets what came of it. */
  leave(next: Choice<Source>): void {
    const failed = 'error' in next;
    this.status.set(failed ? 'failed' : next.source === undefined ? 'idle' : 'connecting');
    this.value.set(this.#initialValue);
    this.error.set(failed ? next.error : undefined);
    this.stop(next);
  }

  destroy(): void {
    this.checkSource = undefined;
    this.status.set('closed');
    this.stop(undefined);
    this.values.complete();
  }

  /** Takes note of what gives no notice of itself, such as a change of signals. */
  catchUp(): void {
    this.checkSource?.();
  }

  /** Closes the connection. `next` is what follows, unless the owner is destroyed. */
  protected abstract stop(next: Choice<Source> | undefined): void;

  /** Whether a dial is still the present one, once the signals have been looked at. */
  protected isWanted(dial: { readonly closed: boolean }): boolean {
    untracked(() => this.catchUp());
    return !dial.closed;
  }

  protected show(report: ReconnectStatus): void {
    if (report.state !== 'connecting') this.error.set('error' in report ? report.error : undefined);
    this.status.set(report.state === 'failed' && report.error === undefined ? 'closed' : report.state);
  }

  protected emit(value: T): void {
    this.value.set(value);
    this.values.next(value);
  }
}
