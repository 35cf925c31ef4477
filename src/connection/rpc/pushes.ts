import { Observable, Subject } from 'rxjs';
import type { Failure } from '../../core/callbacks.js';
import { announceHotValve, withValve } from '../../flow/call-stack.js';
import { Valve } from '../../flow/valve.js';
import type { Demand } from './demand.js';
import { type Addressee, Mailbox } from './mailbox.js';

/** The messages that answer no call, for any number of subscribers. */
export class Pushes<T> {
  readonly stream: Observable<T>;
  readonly valve = new Valve(() => this.mailbox.flush());
  readonly mailbox: Mailbox<T>;
  readonly #subject = new Subject<T>();
  #told = false;

  /** What nobody hears waits for a subscriber if `keepsUnheard`, and is dropped otherwise. */
  constructor(demand: Demand, keepsUnheard: boolean, turnAway: (tell: () => void) => void) {
    const { valve } = this;
    const subject = this.#subject;
    const isOpen = (): boolean => !valve.held && (subject.observed || !keepsUnheard);
    const next = (message: T, to?: Addressee<T>): void =>
      withValve(valve, () => (to ? to(message) : subject.next(message)));
    this.mailbox = new Mailbox({ valve, isOpen, next }, demand);
    const stream = new Observable<T>((subscriber) => {
      if (this.#told) return turnAway(() => subject.subscribe(subscriber));
      announceHotValve(valve, subscriber);
      subject.subscribe(subscriber);
      this.mailbox.flush();
    });
    this.stream = Object.assign(stream, { valves: [valve] });
  }

  end(failure: Failure | undefined): void {
    this.mailbox.end(() => {
      if (this.#told) return;
      this.#told = true;
      if (failure) this.#subject.error(failure.error);
      else this.#subject.complete();
    });
  }
}
