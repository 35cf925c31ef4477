import type { Observable, SchedulerLike } from 'rxjs';
import { Backlog } from '../../flow/backlog.js';
import { pausableSource } from '../../flow/pausable-source.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import { PauseLog } from '../shared/timeline.js';

/**
 * Makes a source obey holds: what falls due while it is held waits, and the end behind it. Each subscription adds a log
 * to `pauses`.
 */
export function makePausable<T>(source: Observable<T>, pauses: PauseLog[], clock: SchedulerLike): Observable<T> {
  return pausableSource((outlet) => {
    const log = new PauseLog();
    const backlog = new Backlog<T>({
      isOpen: () => !outlet.held && !outlet.closed,
      next: (value) => outlet.next(value),
      afterFlush() {},
    });
    pauses.push(log);
    outlet.onChange = () => {
      log.note(clock.now(), outlet.held);
      backlog.flush();
    };
    subscribeFor(outlet, source, {
      next: (value) => backlog.push(value),
      error: (error) => backlog.end(() => outlet.error(error)),
      complete: () => backlog.end(() => outlet.complete()),
    });
  });
}
