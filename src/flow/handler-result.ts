import { from, type Observable, type ObservableInput } from 'rxjs';
import { describe } from '../core/arguments.js';

/** As `from`, for what a handler returned. It refuses a string, which `from` would emit letter by letter. */
export function fromProjected<T>(result: ObservableInput<T>): Observable<T> {
  if (Object(result) === result) return from(result);
  const cure = 'make it async, or return of(value) or EMPTY';
  throw new TypeError(`The handler returned ${describe(result)}, not an Observable, a promise or an array; ${cure}`);
}
