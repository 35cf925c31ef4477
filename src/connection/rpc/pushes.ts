import { Observable, Subject } from 'rxjs';
import type { Failure } from '../../core/callbacks.js';
import { Backlog } from '../../flow/backlog.js';
import { announceValve, withValve } from '../../flow/call-stack.js';
import { Valve } from '../../flow/valve.js';

/** The messages that answer no call. They wait here while nobody subscribes, or a subscriber is full. */
export class Pushes<T> {
  readonly stream: Observable<T>;
  /** The size on the wire of the messages that wait. */
  waitingBytes = 0;
  readonly #subject = new Subject<T>();
  readonly #valve = new Valve(() => this.#backlog.flush());
  readonly #backlog: Backlog<{ message: T; size: number }>;

  /** `onChange` runs when `blocked` may have changed. */
  constructor(onChange: () => void) {
    this.#backlog = new Backlog({
      isOpen: () => this.#subject.observed && !this.#valve.held,
      next: ({ message, size }) => {
        this.waitingBytes -= size;
        withValve(this.#valve, () => this.#subject.next(message));
      },
      afterFlush: onChange,
    });
    const stream = new Observable<T>((subscriber) => {
      announceValve(this.#valve);
      this.#subject.subscribe(subscriber);
      this.#backlog.flush();
    });
    this.stream = Object.assign(stream, { valves: [this.#valve] });
  }

  get waiting(): number {
    return this.#backlog.length;
  }

  /** A subscriber is full. */
  get blocked(): boolean {
    return this.#valve.held;
  }

  push(message: T, size: number): void {
    this.waitingBytes += size;
    this.#backlog.push({ message, size });
  }

  end(failure: Failure | undefined): void {
    let told = false;
    this.#backlog.end(() => {
      if (told) return;
      told = true;
      if (failure) this.#subject.error(failure.error);
      else this.#subject.complete();
    });
  }
}
