import type { ReadCodec } from '../../core/codec.js';
import type { Valve } from '../../flow/valve.js';

/** One queued read. */
export class WaitingRead<T = unknown> {
  previous: WaitingRead | undefined;
  next: WaitingRead | undefined;
  listed = false;

  constructor(
    readonly kind: 'read' | 'request' | 'peek',
    readonly codec: ReadCodec<T>,
    public resolve: { bivariant(frame: T): void }['bivariant'],
    public reject: (error: unknown) => void,
    /** A hold on this stops the queue at this read. */
    readonly valve?: Valve,
  ) {}
}

/** The queued reads in order: a linked list, so that cancelling any of them takes constant time. */
export class WaitingList {
  first: WaitingRead | undefined;
  length = 0;
  /** How many are replies that the peer owes. */
  requests = 0;
  #last: WaitingRead | undefined;

  add(read: WaitingRead, atFront: boolean): void {
    read.previous = atFront ? undefined : this.#last;
    read.next = atFront ? this.first : undefined;
    if (read.previous) read.previous.next = read;
    else this.first = read;
    if (read.next) read.next.previous = read;
    else this.#last = read;
    this.#count(read, 1);
  }

  remove(read: WaitingRead): void {
    if (!read.listed) return;
    if (read.previous) read.previous.next = read.next;
    else this.first = read.next;
    if (read.next) read.next.previous = read.previous;
    else this.#last = read.previous;
    read.previous = undefined;
    read.next = undefined;
    this.#count(read, -1);
  }

  toArray(): WaitingRead[] {
    const reads: WaitingRead[] = [];
    for (let read = this.first; read; read = read.next) reads.push(read);
    return reads;
  }

  #count(read: WaitingRead, change: 1 | -1): void {
    read.listed = change > 0;
    this.length += change;
    if (read.kind === 'request') this.requests += change;
  }
}
