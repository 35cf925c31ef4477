// A simulated oven on a TCP port. It knows nothing of the web: try it with netcat.

import {
  endWith,
  ignoreElements,
  interval,
  map,
  merge,
  type Observable,
  Subject,
  share,
  startWith,
  takeUntil,
  tap,
} from 'rxjs';
import { type Address, encode, jsonLine, jsonLines, serve, writeTo } from 'rxwire';
import { listen } from 'rxwire/node';
import {
  type Command,
  type LogEntry,
  MAX_NOTE,
  MAX_TARGET,
  MIN_TARGET,
  READINGS_A_SECOND,
  type Reading,
  type Report,
} from '../src/protocol.js';

const logEntry = (text: string): LogEntry => ({ type: 'log', time: Date.now(), text });

function isCommand(value: unknown): value is Command {
  const { target, note } = Object(value);
  const inRange = typeof target === 'number' && target >= MIN_TARGET && target <= MAX_TARGET;
  return inRange && typeof note === 'string' && note.length <= MAX_NOTE;
}

export function runOven(onListening: (address: Address) => void): Observable<never> {
  const log$ = new Subject<LogEntry>();
  let target = 180;
  let temperature = 60;
  let slope = 0;

  function step(): Reading {
    slope += 0.012 * (target - temperature) - 0.12 * slope + 0.3 * (Math.random() - 0.5);
    temperature += slope;
    const power = Math.min(1, Math.max(0, 0.4 + (target - temperature) / 80));
    return { type: 'reading', temperature, target, power };
  }

  function obey(command: unknown): void {
    if (!isCommand(command)) throw new Error(`Expected { target: ${MIN_TARGET} to ${MAX_TARGET}, note }`);
    target = command.target;
    log$.next(logEntry(`Target set to ${target} °C${command.note && `: ${command.note}`}`));
  }

  const reports$: Observable<Report> = merge(interval(1000 / READINGS_A_SECOND).pipe(map(step)), log$).pipe(share());

  return listen({ port: 0, onListening }).pipe(
    serve((client) =>
      reports$.pipe(
        startWith(logEntry('Oven 1 ready')),
        encode(jsonLine<Report>()),
        // A client that falls behind misses reports, and slows nobody else.
        writeTo(client, { overflow: 'drop' }),
        takeUntil(client.pipe(jsonLines({ maxBytes: 1024 }), tap(obey), ignoreElements(), endWith('left'))),
      ),
    ),
  );
}
