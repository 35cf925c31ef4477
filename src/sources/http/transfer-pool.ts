import { checkFunction, checkLimit } from '../../core/arguments.js';
import { WireError } from '../../core/wire-error.js';
import { DEFAULT_MAX_QUEUE } from '../../flow/queue-options.js';
import type { FetchArguments } from './abortable-request.js';
import { HostSlots } from './host-slots.js';
import { Transfer } from './transfer.js';

/** Options of a {@link TransferPool}. */
export interface TransferPoolOptions {
  /** How many transfers may run at once. No limit by default. */
  concurrency?: number;
  /** How many may run at once for one host and port. No limit by default. */
  concurrencyPerHost?: number;
  /** How many may wait for a slot before `add` throws `ENOSPC`. 100,000 by default. */
  maxQueue?: number;
  /**
   * Sends a request, and must honour its `signal`. The platform's `fetch` by default. `init` comes only if `add` got
   * options that a `Request` cannot be trusted to carry, such as `dispatcher`, `proxy` or `referrer`.
   */
  fetch?: (request: Request, init?: RequestInit) => Promise<Response>;
}

/**
 * Runs many `fetch` transfers, within limits in total and by host. A transfer counts until its body ends, so read or
 * cancel every body.
 *
 * @example
 * const pool = new TransferPool({ concurrency: 8, concurrencyPerHost: 2 });
 * const pages = await Deferred.all(urls.map((url) => pool.add(url).chain((response) => response.text())));
 */
export class TransferPool {
  readonly #slots = new HostSlots<Transfer>();
  readonly #maxQueue: number;
  readonly #fetch: (...given: FetchArguments) => Promise<Response>;
  #closed = false;

  constructor({
    concurrency = Infinity,
    concurrencyPerHost = Infinity,
    maxQueue = DEFAULT_MAX_QUEUE,
    fetch = (...given) => globalThis.fetch(...given),
  }: TransferPoolOptions = {}) {
    this.#maxQueue = checkLimit('maxQueue', maxQueue);
    this.#fetch = checkFunction('fetch', fetch);
    this.concurrency = concurrency;
    this.concurrencyPerHost = concurrencyPerHost;
  }

  /** The limit in total. Raising it starts waiting transfers at once; lowering it stops none that run. */
  get concurrency(): number {
    return this.#slots.total;
  }

  set concurrency(limit: number) {
    this.#slots.total = checkLimit('concurrency', limit, 1);
    this.#startWaiting();
  }

  /** The limit for each host and port, changeable as `concurrency` is. */
  get concurrencyPerHost(): number {
    return this.#slots.perHost;
  }

  set concurrencyPerHost(limit: number) {
    this.#slots.perHost = checkLimit('concurrencyPerHost', limit, 1);
    this.#startWaiting();
  }

  /** The transfers that wait or run, oldest first, as a copy. */
  get transfers(): Transfer[] {
    return this.#slots.jobs;
  }

  /** Whether `close` has been called. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * Sends a request as soon as there is a slot; the arguments are those of `fetch`. An HTTP 4xx or 5xx is a response,
   * and a network failure a rejection. Throws `EPIPE` if the pool is closed, and `ENOSPC` if its queue is full.
   */
  add(request: string | URL | Request, init?: RequestInit): Transfer {
    if (this.#closed) throw new WireError('EPIPE', 'The pool is closed, and takes no more transfers');
    const transfer = new Transfer(request, init, (done) => {
      this.#slots.remove(done);
      // Not at once: when many are cancelled together, none of them may be sent in a slot that another has just left.
      queueMicrotask(() => this.#startWaiting());
    });
    if (transfer.phase === 'done') return transfer;
    const { host } = new URL(transfer.request.url);
    if (this.#slots.waiting >= this.#maxQueue && !this.#slots.hasRoomFor(host)) {
      transfer.cancel();
      throw new WireError(
        'ENOSPC',
        `${this.#maxQueue} transfers are waiting; raise maxQueue, or add them with paced()`,
      );
    }
    this.#slots.add(transfer, host);
    this.#startWaiting();
    return transfer;
  }

  /** Cancels every transfer, waiting or running, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const transfer of this.transfers) transfer.cancel();
  }

  #startWaiting(): void {
    while (!this.#closed) {
      const transfer = this.#slots.take();
      if (!transfer) return;
      void transfer.send(this.#fetch);
    }
  }
}
