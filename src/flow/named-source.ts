import type { Observable } from 'rxjs';
import { badArgument } from '../core/arguments.js';
import type { Valve } from './valve.js';

/** What lets `{ source }` name an Observable: the valves of its live subscriptions. */
export interface Pausable {
  readonly valves: Iterable<Valve>;
}

export function valvesOf(source: Observable<unknown> | undefined): Iterable<Valve> | undefined {
  return (source as Partial<Pausable> | undefined)?.valves;
}

/** Checks the `source` option of a consumer. */
export function checkSource(source: Observable<unknown> | undefined): Observable<unknown> | undefined {
  if (source === undefined || valvesOf(source)) return source;
  throw badArgument('source', 'a connection, the output of session(), or a pausable source such as fromFile()', source);
}
