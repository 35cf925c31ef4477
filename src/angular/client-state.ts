// Invariant: a message is only ever given to the client of the URL that the signals named when it was sent, or, if they
// named none, of the next one.

import { BehaviorSubject, catchError, EMPTY, filter, type Observable, share, switchMap, throwError } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import { ignore } from '../core/callbacks.js';
import type { ChannelOptions, Client, ClientOptions } from '../operators/sessions/client/types.js';
import type { Choice } from './follow-source.js';
import { StreamState } from './stream-state.js';
import { Visit } from './visit.js';

/** The signals behind a `WebSocketRef`, and one client after another that feeds them. */
export class ClientState<In, Out, Initial, C extends Connection> extends StreamState<In, Initial, string> {
  readonly #sourceFor: (url: string) => Observable<C>;
  readonly #options: ClientOptions<In, Out, C>;
  readonly #visits: BehaviorSubject<Visit<In, Out, C>>;
  #visit: Visit<In, Out, C>;
  /** The last choice. While it names no URL, the visit is still free for the next that does. */
  #choice: Choice<string> = { source: undefined };

  constructor(sourceFor: (url: string) => Observable<C>, options: ClientOptions<In, Out, C>, initialValue: Initial) {
    super(initialValue);
    this.#sourceFor = sourceFor;
    this.#options = options;
    this.#visit = new Visit(options);
    this.#visits = new BehaviorSubject(this.#visit);
  }

  /** The client to send on. */
  client(): Client<In, Out> {
    this.catchUp();
    if ('error' in this.#choice) throw this.#choice.error;
    return this.#visit.client;
  }

  dial(url: string): void {
    this.#start(this.#visit, this.#sourceFor(url));
  }

  reload(): void {
    this.catchUp();
    const visit = this.#visit;
    if (visit.closed || !visit.source) return;
    // A client that is between connections is kept, because it holds the messages that wait.
    if (this.status() !== 'failed' && visit.hurry()) return;
    this.#start(this.#replaceVisit(), visit.source);
  }

  channel(options: ChannelOptions<In, Out>): Observable<In> {
    // This only checks the options: a channel does nothing until it is subscribed to.
    this.#visit.client.channel(options);
    // A client that gives up says so in `status()`, and `reload()` may bring another.
    const unlessGivenUp = (error: unknown): Observable<never> =>
      error === this.error() ? EMPTY : throwError(() => error);
    return this.#visits.pipe(
      switchMap((visit) =>
        visit.client.channel(options).pipe(
          filter(() => this.isWanted(visit)),
          catchError(unlessGivenUp),
        ),
      ),
      share(),
    );
  }

  protected stop(next: Choice<string> | undefined): void {
    if (!next) {
      this.#visit.close();
      this.#visits.complete();
      return;
    }
    const wasFree = 'error' in this.#choice || this.#choice.source === undefined;
    this.#choice = next;
    if (!wasFree || 'error' in next) this.#replaceVisit();
  }

  #replaceVisit(): Visit<In, Out, C> {
    const [old, visit] = [this.#visit, new Visit(this.#options)];
    // First, because the close fails the pending calls, whose subscribers may send.
    this.#visit = visit;
    old.close();
    if (visit === this.#visit) this.#visits.next(visit);
    return visit;
  }

  #start(visit: Visit<In, Out, C>, source: Observable<C>): void {
    if (visit.closed) return;
    const { pushes, status } = visit.client;
    // The status has the error too.
    pushes.subscribe({ next: (message) => this.isWanted(visit) && this.emit(message), error: ignore });
    status.subscribe((report) => this.isWanted(visit) && this.show(report));
    if (!visit.closed) visit.dial(source);
  }
}
