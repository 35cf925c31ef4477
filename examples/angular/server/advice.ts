// Answers a question word by word, as a language model would, in server-sent events.

import type { IncomingMessage, ServerResponse } from 'node:http';
import { concatMap, delay, first, mergeMap, of } from 'rxjs';
import { type Address, encode, jsonLines, serverSentEvent, session } from 'rxwire';
import { connect, toWritable } from 'rxwire/node';
import { AUTHORIZATION, type Reading, type Report } from '../src/protocol.js';

const MS_A_WORD = 80;

function adviceOn({ temperature, target }: Reading): string {
  const verdict = Math.abs(target - temperature) < 10 ? 'Yes, put it in.' : 'Not yet, give it a moment.';
  return `The oven is at ${Math.round(temperature)} °C, and is set to ${target} °C. ${verdict}`;
}

export function advise(request: IncomingMessage, response: ServerResponse, oven: Address): void {
  if (request.headers.authorization !== AUTHORIZATION) {
    response.writeHead(401).end('Who is asking?');
    return;
  }
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  connect(oven)
    .pipe(
      session(jsonLines<Report>()),
      first((report) => report.type === 'reading'),
      mergeMap((reading) => adviceOn(reading).split(/(?= )/)),
      concatMap((data) => of({ data }).pipe(delay(MS_A_WORD))),
      encode(serverSentEvent()),
      toWritable(response),
    )
    .subscribe({ error: (error) => console.error(`An answer broke off: ${error}`) });
}
