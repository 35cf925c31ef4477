import { Backlog } from '../../flow/backlog.js';
import { subscribing } from '../../flow/call-stack.js';
import { Holds } from '../../flow/holds.js';
import type { Valve } from '../../flow/valve.js';
import { Workload } from '../../flow/workload.js';
import type { Demand, Held } from './demand.js';

/** Takes a message that is meant for one of the recipient's subscribers only. */
export type Addressee<T> = (message: T) => void;

/** Where the messages of a mailbox go. */
export interface Recipient<T> {
  readonly valve: Valve;
  isOpen(): boolean;
  next(message: T, to: Addressee<T> | undefined): void;
}

/** Pushed messages, or the replies of one stream. While their consumer is full they wait here, and hold the connection. */
export class Mailbox<T> implements Held {
  busySince = Infinity;
  readonly #valve: Valve;
  readonly #demand: Demand;
  readonly #backlog: Backlog<{ message: T; size: number; to: Addressee<T> | undefined }>;
  /** The size on the wire of the messages that wait. */
  #bytes = 0;
  /** When the present hold began. */
  #heldSince: number | undefined;
  #source: Valve | undefined;
  #holds: Holds | undefined;

  constructor({ valve, isOpen, next }: Recipient<T>, demand: Demand) {
    this.#valve = valve;
    this.#demand = demand;
    // This tells whether a handler is running, but only once the operators behind the valve have shown that they report
    // to it. Those of `stream.pipe(batch(…), paced(…))` do not, and must not be taken for idle.
    let reported = false;
    const workload = new Workload(() => {
      reported = true;
    });
    valve.workload = subscribing()?.workload ?? workload;
    this.#backlog = new Backlog({
      isOpen,
      next: ({ message, size, to }) => {
        this.#bytes -= size;
        if (this.busySince === Infinity || (reported && workload.quiet)) this.busySince = demand.now;
        next(message, to);
      },
      afterFlush: () => this.#passHoldOn(),
    });
  }

  /** From now on a full consumer holds `source`, the valve of the connection. */
  attach(source: Valve): void {
    const output = this.#valve;
    output.workload = source.workload ?? output.workload;
    this.#source = source;
    this.#holds = new Holds({ name: 'rpc', output, hasRoom: () => !output.held });
    this.#passHoldOn();
  }

  /** No more comes from that connection, so it need not wait. */
  detach(): void {
    const holds = this.#holds;
    this.#source = this.#holds = undefined;
    this.#demand.held.delete(this);
    this.#demand.update();
    holds?.unsubscribe();
  }

  get empty(): boolean {
    return this.#backlog.length === 0;
  }

  get attached(): boolean {
    return this.#source !== undefined;
  }

  push(message: T, size: number, to?: Addressee<T>): void {
    this.#bytes += size;
    this.#backlog.push({ message, size, to });
  }

  /** Names the bound that the waiting messages exceed, if they do. */
  excess(maxQueue: number, maxReadBuffer: number): string | undefined {
    if (this.#backlog.length > maxQueue) return `${maxQueue} (maxQueue)`;
    return this.#bytes > maxReadBuffer ? `${maxReadBuffer} bytes (maxReadBuffer) of` : undefined;
  }

  /** Call this when the valve has changed, or the recipient may have opened. */
  flush(): void {
    const { now } = this.#demand;
    if (this.#valve.held) {
      this.#heldSince ??= now;
      this.busySince = Math.min(this.busySince, now);
    } else if (this.#heldSince !== undefined) {
      // The handler that ran when the hold began has finished. The next may have started already, so this is not `now`.
      this.busySince = this.#heldSince;
      this.#heldSince = undefined;
    }
    this.#backlog.flush();
  }

  /** `ending` runs whenever nothing waits. */
  end(ending: () => void): void {
    this.#backlog.end(ending);
  }

  #passHoldOn(): void {
    const holds = this.#holds;
    const { held } = this.#valve;
    if (!holds || !(held || holds.holding)) return;
    if (held) this.#demand.held.add(this);
    else this.#demand.held.delete(this);
    if (held) holds.add(this.#source);
    this.#demand.update();
    holds.release();
  }
}
