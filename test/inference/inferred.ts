// Compiled, never run: each line states a type that users get without an annotation.

import type { Socket } from 'node:net';
import { map, type Observable, of } from 'rxjs';
import {
  type Connection,
  chunk,
  decode,
  encode,
  field,
  idleTimeout,
  jsonLine,
  jsonLines,
  line,
  lines,
  mapCodec,
  netstring,
  open,
  paced,
  parser,
  reconnect,
  rpc,
  serve,
  session,
  text,
  writeTo,
} from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { expectTypeOf } from 'vitest';

declare const c: Connection;

const sized = parser(function* () {
  const name = yield* field(line());
  return { name, body: yield* field(chunk(name.length)) };
});
expectTypeOf(c.pipe(decode(sized))).toEqualTypeOf<Observable<{ name: string; body: Uint8Array }>>();
expectTypeOf(await c.read(mapCodec(text(netstring()), { decode: (digits) => Number(digits) }))).toBeNumber();
expectTypeOf(c.pipe(jsonLines())).toEqualTypeOf<Observable<unknown>>();
expectTypeOf(c.pipe(jsonLines({ parse: (source) => source.length }))).toEqualTypeOf<Observable<number>>();
expectTypeOf((await open(connect({ port: 1 }))).handle).toEqualTypeOf<Socket>();
expectTypeOf(await rpc(c, jsonLine<{ id: number }>(), { id: ({ id }) => id }).call((id) => ({ id }))).toEqualTypeOf<{
  id: number;
}>();

expectTypeOf(
  connect({ port: 1 }).pipe(
    session((each) => each.pipe(idleTimeout(1), jsonLines<{ size: number }>())),
    reconnect(),
    paced(async (tick) => tick.size),
  ),
).toEqualTypeOf<Observable<number>>();

expectTypeOf(connect({ port: 1 }).pipe(session(async (each) => each.pipe(lines())))).toEqualTypeOf<
  Observable<string>
>();
expectTypeOf(connect({ port: 1 }).pipe(session((each) => each.read(line())))).toEqualTypeOf<Observable<string>>();
expectTypeOf(connect({ port: 1 }).pipe(session(async () => 1 + 1))).toEqualTypeOf<Observable<number>>();

listen({ port: 1 }).pipe(
  serve(
    (each) =>
      each.pipe(
        lines(),
        map((each) => each.toUpperCase()),
        encode(line()),
        writeTo(each),
      ),
    {
      onError: (_error, each) => expectTypeOf(each.handle).toEqualTypeOf<Socket>(),
    },
  ),
);

c.write(mapCodec(line(), { decode: Number, encode: (value: number) => String(value) }), 1);
// @ts-expect-error a line is a string
c.write(line(), 1);
// @ts-expect-error a parser without `encode` only reads
encode(sized);
// @ts-expect-error framing takes bytes or strings
of(1).pipe(lines());
