import type { ReadCodec } from '../../core/codec.js';
import type { Valve } from '../../flow/valve.js';

/** One queued read. */
export class WaitingRead<T = unknown> {
  previous: WaitingRead | undefined;
  next: WaitingRead | undefined;
  listed = false;
  /** Grows along the list. */
  place = 0;
  /** Set if it reads a part of a reply: makes the codec that passes over what is left of that part. */
  rest: (() => ReadCodec<unknown>) | undefined;

  constructor(
    public kind: 'read' | 'request' | 'peek' | 'skip',
    public codec: ReadCodec<unknown>,
    public resolve: { bivariant(frame: T): void }['bivariant'],
    public reject: (error: unknown) => void,
    /** A hold on this stops the queue at this read. */
    public valve?: Valve,
  ) {}

  skipInstead(codec: ReadCodec<unknown>): void {
    this.kind = 'skip';
    this.codec = codec;
    this.valve = undefined;
  }
}

/** The queued reads in order: a linked list, so that cancelling any of them takes constant time. */
export class WaitingList {
  first: WaitingRead | undefined;
  length = 0;
  /** How many are replies that the peer owes. */
  requests = 0;
  #last: WaitingRead | undefined;
  #placeOfLastRequest = 0;

  add(read: WaitingRead, atFront: boolean): void {
    read.previous = atFront ? undefined : this.#last;
    read.next = atFront ? this.first : undefined;
    read.place = read.next ? read.next.place - 1 : (read.previous?.place ?? 0) + 1;
    if (read.kind === 'request') this.#placeOfLastRequest = read.place;
    if (read.previous) read.previous.next = read;
    else this.first = read;
    if (read.next) read.next.previous = read;
    else this.#last = read;
    this.#count(read, 1);
  }

  remove(read: WaitingRead): void {
    if (!read.listed) return;
    if (read.kind === 'request' && read.place === this.#placeOfLastRequest) this.#findLastRequest(read.previous);
    if (read.previous) read.previous.next = read.next;
    else this.first = read.next;
    if (read.next) read.next.previous = read.previous;
    else this.#last = read.previous;
    read.previous = undefined;
    read.next = undefined;
    this.#count(read, -1);
  }

  hasRequestBehind(read: WaitingRead): boolean {
    return this.requests > 0 && this.#placeOfLastRequest > read.place;
  }

  toArray(): WaitingRead[] {
    const reads: WaitingRead[] = [];
    for (let read = this.first; read; read = read.next) reads.push(read);
    return reads;
  }

  /** A request leaves from behind others only if it could not be sent. */
  #findLastRequest(from: WaitingRead | undefined): void {
    let read = from;
    while (read && read.kind !== 'request') read = read.previous;
    if (read) this.#placeOfLastRequest = read.place;
  }

  #count(read: WaitingRead, change: 1 | -1): void {
    read.listed = change > 0;
    this.length += change;
    if (read.kind === 'request') this.requests += change;
  }
}
