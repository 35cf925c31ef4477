// The protocol: a command line, and after SET and VALUE as many raw bytes as the line says.
//
//   SET <key> <size>\n<bytes>  ->  OK\n
//   GET <key>\n                ->  VALUE <size>\n<bytes>  or  MISSING\n

import { concatAll, type Observable } from 'rxjs';
import { type Chunk, type Connection, chunk, field, line, lines, paced, parser, writeTo } from 'rxwire';

/** The server's side of one connection. */
export function answer(c: Connection, store: Map<string, Uint8Array>): Observable<never> {
  async function run(command: string): Promise<Chunk[]> {
    const [verb, key, size] = command.split(' ');
    if (verb === 'SET' && /^\d{1,9}$/.test(size)) {
      // `paced` reads no further line while this runs, so the next bytes are the body.
      store.set(key, await c.read(chunk(Number(size), { copy: true })));
      return ['OK\n'];
    }
    if (verb !== 'GET') return ['ERROR expected SET <key> <size> or GET <key>\n'];
    const value = store.get(key);
    return value ? [`VALUE ${value.length}\n`, value] : ['MISSING\n'];
  }
  return c.pipe(lines(), paced(run), concatAll(), writeTo(c));
}

/** One reply, as the client reads it: its line, and its body if it has one. */
export const reply = parser(function* () {
  const status = yield* field(line());
  const body = status.startsWith('VALUE ') ? yield* field(chunk(Number(status.slice(6)))) : undefined;
  return { status, body };
});
