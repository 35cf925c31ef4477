import type { Observable, SchedulerLike } from 'rxjs';
import { pausableSource } from '../../flow/pausable-source.js';
import { Relay } from '../../flow/relay.js';
import { PauseLog } from '../shared/timeline.js';

/**
 * Makes a source obey holds: what falls due while it is held waits, and the end behind it. Each subscription adds a log
 * to `pauses`.
 */
export function makePausable<T>(source: Observable<T>, pauses: PauseLog[], clock: SchedulerLike): Observable<T> {
  return pausableSource((outlet) => {
    const log = new PauseLog();
    const relay = new Relay(outlet, { name: 'pausable', hasRoom: () => true });
    pauses.push(log);
    outlet.onChange = () => {
      log.note(clock.now(), outlet.held);
      relay.flush();
    };
    relay.subscribe(source, (value) => relay.push(value));
  });
}
