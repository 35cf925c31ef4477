import type { Observable } from 'rxjs';
import { describe } from '../core/arguments.js';
import { ignore } from '../core/callbacks.js';
import { type Outlet, pausableSource } from '../flow/pausable-source.js';
import { pump } from './shared/pump.js';

/**
 * A pausable source of the values of an iterable, sync or async. Unlike `from`, it asks for a value only when its
 * consumers have room, so the iterable may be endless. Unsubscribing closes the iterator.
 */
export function fromIterable<T>(values: Iterable<T> | AsyncIterable<T>): Observable<T> {
  const members = Object(values) as Iterable<T> & AsyncIterable<T>;
  if (Symbol.asyncIterator in members) {
    return pausableSource((outlet) => pullAsync(members[Symbol.asyncIterator](), outlet));
  }
  if (Symbol.iterator in Object(values)) {
    return pausableSource((outlet) => pullSync((values as Iterable<T>)[Symbol.iterator](), outlet));
  }
  throw new TypeError(`Expected an iterable, not ${describe(values)}`);
}

function pullSync<T>(iterator: Iterator<T>, outlet: Outlet<T>): void {
  let pulling = false;
  let open = true;

  function close(): void {
    // A generator cannot be closed while it runs, so an unsubscribe from inside the loop waits for the loop's end.
    if (pulling || !open) return;
    open = false;
    iterator.return?.();
  }

  function pull(): void {
    if (pulling) return;
    pulling = true;
    try {
      while (!outlet.held && !outlet.closed) {
        const result = iterator.next();
        open = !result.done;
        if (result.done) outlet.complete();
        else outlet.next(result.value);
      }
    } catch (error) {
      open = false;
      outlet.error(error);
    }
    pulling = false;
    if (outlet.closed) close();
  }

  outlet.onChange = pull;
  outlet.add(close);
  pull();
}

function pullAsync<T>(iterator: AsyncIterator<T>, outlet: Outlet<T>): void {
  let open = true;
  const end = (tell: () => void): void => {
    open = false;
    tell();
  };
  // Nobody is left to hear of a failure in the iterator's clean-up.
  outlet.add(() => open && Promise.resolve(iterator.return?.()).catch(ignore));
  pump(() => iterator.next(), outlet, {
    next: (value) => outlet.next(value),
    error: (error) => end(() => outlet.error(error)),
    complete: () => end(() => outlet.complete()),
  });
}
