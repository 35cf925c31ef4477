import { Observable, type Observer, Subject, type Subscription } from 'rxjs';
import type { Failure } from '../../core/callbacks.js';
import { Backlog } from '../../flow/backlog.js';
import { announceHotValve, withValve } from '../../flow/call-stack.js';
import { Holds } from '../../flow/holds.js';
import { Valve } from '../../flow/valve.js';
import type { ReadQueue } from '../reading/read-queue.js';

/** The messages that answer no call. They wait here while nobody subscribes, or a subscriber is full. */
export class Pushes<T> {
  readonly stream: Observable<T>;
  readonly valve = new Valve(() => this.#backlog.flush());
  /** The size on the wire of the messages that wait. */
  waitingBytes = 0;
  readonly #subject = new Subject<T>();
  readonly #backlog: Backlog<{ message: T; size: number }>;
  readonly #holds = new Holds({ name: 'rpc', output: this.valve, hasRoom: () => !this.valve.held });
  #told = false;

  /** A subscriber that is full holds the connection through this. */
  constructor(reads: ReadQueue) {
    this.#backlog = new Backlog({
      isOpen: () => this.#subject.observed && !this.valve.held,
      next: ({ message, size }) => {
        this.waitingBytes -= size;
        withValve(this.valve, () => this.#subject.next(message));
      },
      afterFlush: () => (this.valve.held ? this.#holds.add(reads.valve) : this.#holds.release()),
    });
    const stream = new Observable<T>((subscriber) => {
      if (this.#told) return reads.turnAway(() => this.#subject.subscribe(subscriber));
      announceHotValve(this.valve, subscriber);
      this.#subject.subscribe(subscriber);
      this.#backlog.flush();
    });
    this.stream = Object.assign(stream, { valves: [this.valve] });
  }

  get waiting(): number {
    return this.#backlog.length;
  }

  /** Becomes the standing reader until `owner` ends, and lets go of the connection then. */
  read(owner: Subscription, messages: Observable<T>, observer: Observer<T>): void {
    this.#holds.follow(owner, messages, observer);
  }

  push(message: T, size: number): void {
    this.waitingBytes += size;
    this.#backlog.push({ message, size });
  }

  end(failure: Failure | undefined): void {
    this.#backlog.end(() => {
      if (this.#told) return;
      this.#told = true;
      if (failure) this.#subject.error(failure.error);
      else this.#subject.complete();
    });
  }
}
