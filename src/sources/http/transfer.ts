import { checkSignal, onAbort } from '../../deferred/abort.js';
import { Deferred, type DeferredExecutor } from '../../deferred/deferred.js';
import { cancellation } from '../../deferred/outcome.js';
import { abortableRequest, type FetchArguments } from './abortable-request.js';
import { watchBody } from './watch-body.js';

/** How far a transfer has come: waiting for a slot, waiting for the response, receiving the body, or over. */
export type TransferPhase = 'queued' | 'requesting' | 'receiving' | 'done';

/** One request of a `TransferPool`: a Deferred of the response, which can still be aborted while the body arrives. */
export class Transfer extends Deferred<Response> {
  /** What is sent. */
  readonly request: Request;
  readonly #fetchArguments: FetchArguments;
  readonly #wire = new AbortController();
  readonly #respond: (response: Response) => void;
  readonly #onDone: (transfer: Transfer) => void;
  #phase: TransferPhase = 'queued';
  /** The caller's input is kept too: in Node, the signal of a `Request` stops working once that is collected. */
  #caller: { input: unknown; stopListening: () => void } | undefined;

  /** @internal */
  constructor(input: string | URL | Request, init: RequestInit | undefined, onDone: (transfer: Transfer) => void) {
    let given!: Parameters<DeferredExecutor<Response>>;
    super((...parameters) => {
      given = parameters;
    });
    const [respond, , unwanted] = given;
    this.#respond = respond;
    this.#onDone = onDone;
    const signal = init?.signal === undefined ? (input as Partial<Request>)?.signal : init.signal;
    try {
      if (signal != null) checkSignal(signal);
      this.#fetchArguments = abortableRequest(input, init, this.#wire.signal);
      this.request = this.#fetchArguments[0];
    } catch (error) {
      // Nobody will ever see this Deferred, so it must not stay pending as a leak.
      super.cancel();
      throw error;
    }
    onAbort(unwanted, (reason) => this.#abort(reason));
    if (signal) this.#caller = { input, stopListening: onAbort(signal, (reason) => this.fail(cancellation(reason))) };
  }

  /** @internal A link of a transfer's chain is no transfer. */
  static get [Symbol.species](): typeof Deferred {
    return Deferred;
  }

  /** Unlike `status`, this goes on past the arrival of the response, to the end of its body. */
  get phase(): TransferPhase {
    return this.#phase;
  }

  /** As `fail`, with `ECANCELED`. */
  override cancel(): void {
    if (this.#phase === 'done') super.cancel();
    else this.fail(cancellation());
  }

  /** Aborts the transfer on the wire. It rejects with `reason`, or its body does if the response is already in. */
  fail(reason: unknown): void {
    if (this.#phase === 'done') return;
    this.#abort(reason);
    if (this.inProgress) this.reject(reason);
  }

  /** @internal Sends the request. Never rejects. */
  async send(fetch: (...given: FetchArguments) => Promise<Response>): Promise<void> {
    this.#phase = 'requesting';
    try {
      const response = await fetch(...this.#fetchArguments);
      if (this.#phase === 'requesting') this.#phase = 'receiving';
      this.#respond(watchBody(response, this.#wire.signal, () => this.#finish()));
    } catch (error) {
      this.fail(error);
    }
  }

  #abort(reason: unknown): void {
    this.#wire.abort(reason);
    this.#finish();
  }

  #finish(): void {
    if (this.#phase === 'done') return;
    this.#phase = 'done';
    this.#caller?.stopListening();
    this.#caller = undefined;
    this.#onDone(this);
  }
}
