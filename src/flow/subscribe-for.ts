import { Observable, type Observer } from 'rxjs';
import type { Lifetime } from './call-stack.js';

/**
 * Subscribes `observer` to `source` for as long as `owner` lives. Unlike `owner.add(source.subscribe(…))`, it links the
 * two first, so that a synchronous source stops as soon as the owner is unsubscribed.
 *
 * `afterwards` runs once the source has been let go of, however that came about: the moment to release holds on it.
 */
export function subscribeFor<T>(
  owner: Lifetime,
  source: Observable<T>,
  observer: Partial<Observer<T>>,
  afterwards?: () => void,
): void {
  new Observable<T>((inner) => {
    owner.add(inner);
    if (!inner.closed) source.subscribe(inner);
    return afterwards;
  }).subscribe(observer);
}
