// A small server that redis-cli and redis-benchmark can talk to. It knows PING, ECHO, SET, GET and DEL.

import { concatAll, map, type Observable } from 'rxjs';
import { type Chunk, type Connection, decode, writeTo } from 'rxwire';
import { type Reply, resp } from './resp.js';

/** Values by key. A key is held as Latin-1, so that any bytes can be one. */
export type Store = Map<string, Uint8Array>;

const MAX_KEYS = 100_000;
const command = resp({ bulk: 'bytes', maxBytes: 1024 * 1024, maxDepth: 1 });

const latin1 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');
const bulk = (value?: Uint8Array): Chunk[] => (value ? [`$${value.length}\r\n`, value, '\r\n'] : ['$-1\r\n']);

function run(request: Reply<Uint8Array>, store: Store): Chunk[] {
  if (!Array.isArray(request) || request.length === 0 || !request.every((word) => word instanceof Uint8Array)) {
    return ['-ERR a command is an array of bulk strings\r\n'];
  }
  const [name, ...args] = request;
  switch (`${latin1(name).toUpperCase()}/${args.length}`) {
    case 'PING/0':
      return ['+PONG\r\n'];
    case 'ECHO/1':
      return bulk(args[0]);
    case 'GET/1':
      return bulk(store.get(latin1(args[0])));
    case 'DEL/1':
      return [`:${Number(store.delete(latin1(args[0])))}\r\n`];
    case 'SET/2':
      if (store.size >= MAX_KEYS && !store.has(latin1(args[0]))) return ['-OOM the store is full\r\n'];
      // A copy, because a frame is a view that would keep its whole chunk alive.
      store.set(latin1(args[0]), args[1].slice());
      return ['+OK\r\n'];
    default:
      return ['-ERR unknown command, or wrong number of arguments\r\n'];
  }
}

/** The server's side of one connection. A client that does not read its replies pauses only itself. */
export function answer(c: Connection, store: Store): Observable<never> {
  return c.pipe(
    decode(command),
    map((request) => run(request, store)),
    concatAll(),
    writeTo(c),
  );
}
