// A line-based chat. A process keeps no rooms of its own: each line goes out to Redis, and comes back to every process.

import { endWith, filter, finalize, ignoreElements, map, mergeMap, type Observable, startWith, takeUntil } from 'rxjs';
import { type Connection, decode, encode, line, paced, writeTo } from 'rxwire';

/** Carries `<room> <text>` to all processes, this one included. */
export interface Bus {
  publish(message: string): Promise<unknown>;
  readonly messages: Observable<string>;
}

const typed = line({ maxBytes: 1000, invalid: 'replace', tail: 'emit' });

/** The server's side of one connection: a name and a room, then lines to say. */
export function chat(c: Connection, bus: Bus): Observable<unknown> {
  return c.request('Type your name and a room, such as: guest lobby\n', typed).pipe(
    mergeMap((answer) => {
      const [, name, room] = /^([\w-]{1,20}) ([\w-]{1,20})$/.exec(answer.trim()) ?? [];
      if (room) return join(c, bus, name, room);
      c.write('Expected two words of at most 20 letters or digits\n');
      return [];
    }),
  );
}

function join(c: Connection, bus: Bus, name: string, room: string): Observable<never> {
  const say = (text: string): Promise<unknown> => bus.publish(`${room} ${text}`);
  const speaking = c.pipe(
    decode(typed),
    map((text) => `${name}: ${text}`),
    startWith(`* ${name} joined`),
    // One line at a time, so a client is read no faster than Redis takes its lines.
    paced(say),
    // However the client leaves. If Redis is down there is nobody to tell.
    finalize(() => say(`* ${name} left`).catch(() => {})),
  );

  return bus.messages.pipe(
    filter((message) => message.startsWith(`${room} `)),
    // Control characters could forge a line, or drive the reader's terminal.
    map((message) => message.slice(room.length + 1).replace(/\p{Cc}/gu, ' ')),
    takeUntil(speaking.pipe(ignoreElements(), endWith('done'))),
    encode(line()),
    // A client that falls behind is dropped. The default, to hold the source, would stop the chat for everyone.
    writeTo(c, { overflow: 'error' }),
  );
}
