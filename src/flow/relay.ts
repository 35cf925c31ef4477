import type { Observable } from 'rxjs';
import { Backlog } from './backlog.js';
import { withValve } from './call-stack.js';
import { type Consumer, Holds } from './holds.js';
import type { Outlet } from './pausable-source.js';

/** The queue of an operator that passes values on while its outlet is open, with the source's ending behind them. */
export class Relay<T> extends Backlog<T> {
  readonly #outlet: Outlet<T>;
  readonly #holds: Holds;

  /** `hasMore` tells of values that the operator has taken and not yet pushed. */
  constructor(outlet: Outlet<T>, consumer: Consumer, hasMore = (): boolean => false) {
    super({
      isOpen: () => !outlet.held && !outlet.closed,
      next: (value) => outlet.next(value),
      afterFlush: () => {
        this.#holds.setBusy(this.length > 0 || hasMore());
        this.#holds.release();
      },
    });
    this.#outlet = outlet;
    this.#holds = new Holds({ ...consumer, output: outlet.valve });
    outlet.onChange = () => this.flush();
  }

  /** What `accept` throws fails the stream at once. `beforeEnd` may push what is left. */
  subscribe<V>(source: Observable<V>, accept: (value: V) => void, beforeEnd?: () => void): void {
    const outlet = this.#outlet;
    const endWith = (ending: () => void): void => {
      beforeEnd?.();
      // Operators such as `toArray` emit at the end, and a hold on that value must not get past this one either.
      this.end(() => withValve(outlet.valve.enclosing, ending));
    };
    this.#holds.subscribe(outlet, source, {
      next(value) {
        try {
          accept(value);
        } catch (error) {
          outlet.error(error);
        }
      },
      error: (error) => endWith(() => outlet.error(error)),
      complete: () => endWith(() => outlet.complete()),
    });
  }
}
