// Compiled, never run: the types that layouts give without an annotation, and the mistakes that they catch.

import { type Observable, of } from 'rxjs';
import { type Codec, type Connection, decode, encode, field, jsonLine, line, parser, rpc } from 'rxwire';
import {
  array,
  bounded,
  bytes,
  checksummed,
  constant,
  convert,
  crc32,
  decimal,
  enumOf,
  flag,
  float,
  type Infer,
  int,
  type Layout,
  type NeedsField,
  nullable,
  oneOf,
  recursive,
  sized,
  string,
  struct,
  uint,
  variant,
  varint,
  when,
} from 'rxwire/layout';
import { randomCases } from 'rxwire/testing';
import {
  memcachedRequest,
  modbusRtuResponse,
  mqtt,
  postgresBackend,
  type Resp,
  resp,
  ubx,
} from '../codecs/layout/protocols.js';

/** True only for identical types: not for `any`, an intersection, or a key that is optional on one side. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(same: Same<Actual, Expected>): void };
declare function valueIn<L>(layout: L): { is<Expected>(same: Same<Infer<L>, Expected>): void };
declare const c: Connection;

typeOf(uint(53)).is<Layout<number>>(true);
typeOf(int(64, 'little')).is<Layout<bigint>>(true);
typeOf(array(float(32), { count: varint() })).is<Layout<number[]>>(true);
typeOf(nullable('-', string({ size: uint(64) }))).is<Layout<string | null>>(true);
typeOf(enumOf(uint(8), ['off', 'on'])).is<Layout<'off' | 'on'>>(true);
typeOf(enumOf(string({ size: 1 }), { idle: 'I', busy: 'B' })).is<Layout<'idle' | 'busy'>>(true);
typeOf(convert(uint(32), { decode: (ms) => new Date(ms), encode: (date) => date.getTime() })).is<Layout<Date>>(true);
typeOf(bounded(resp, { maxDepth: 3 })).is<Layout<Resp>>(true);
typeOf(bytes({ size: 'length' })).is<NeedsField<'length', Uint8Array>>(true);

const flat = struct(
  constant('RX'),
  { version: constant(uint(8), 1), urgent: flag(), count: uint(7) },
  checksummed(sized(uint(16), struct({ names: array(line(), { count: 'count' }) })), uint(32), crc32),
  { inner: struct({ code: when('urgent', [true], decimal({ end: ' ' })) }), extra: jsonLine() },
  when('count', [0], struct({ reason: string({ end: 0 }) })),
  jsonLine<{ merged: boolean }>(),
);
typeOf(flat).is<
  Layout<{
    urgent: boolean;
    count: number;
    names: string[];
    inner: { code?: number };
    extra: unknown;
    reason?: string;
    merged: boolean;
  }>
>(true);

const point = { x: int(8), label: string({ size: 'n' }) };
type Point = { x: number; label: string };
typeOf(sized(uint(8), { x: int(8) })).is<Layout<{ x: number }>>(true);
typeOf(sized('length', point)).is<NeedsField<'length' | 'n', Point>>(true);
typeOf(checksummed({ n: uint(8), ...point }, uint(32), crc32)).is<Layout<{ n: number; x: number; label: string }>>(
  true,
);
typeOf(struct({ n: uint(8) }, when('n', [1], point))).is<Layout<{ n: number; x?: number; label?: string }>>(true);
typeOf(array(point, { count: 2 })).is<NeedsField<'n', Point[]>>(true);
typeOf(nullable(0, point)).is<NeedsField<'n', Point | null>>(true);
typeOf(bounded(point, { maxBytes: 9 })).is<NeedsField<'n', Point>>(true);
typeOf(convert({ x: int(8) }, { decode: ({ x }) => x, encode: (x) => ({ x }) })).is<Layout<number>>(true);

const command = variant('type', uint(8), { ping: [1], move: [2, { x: int(16) }] }, { otherwise: { rest: line() } });
valueIn(command).is<{ type: 'ping' } | { type: 'move'; x: number } | { type: 'unknown'; tag: number; rest: string }>(
  true,
);

const onOpcode = variant('type', 'op', { ping: [1], move: [2, { x: int(16) }] }, { otherwise: { rest: line() } });
valueIn(struct({ op: uint(8) }, sized(uint(8), onOpcode))).is<
  { op: number; type: 'ping' } | { op: number; type: 'move'; x: number } | { op: number; type: 'unknown'; rest: string }
>(true);
typeOf(variant('type', 'op', { ping: [1] })).is<NeedsField<'op', { type: 'ping' }>>(true);

const asNumber = convert(command, {
  decode: (each) => (each.type === 'move' ? each.x : 0),
  encode: (x) => (x === 0 ? { type: 'ping' } : { type: 'move', x }),
});
typeOf(asNumber).is<Layout<number>>(true);
typeOf(struct({ a: flag() }, convert(uint(7), { decode: () => undefined, encode: () => 0 }))).is<
  Layout<{ a: boolean }>
>(true);

const bare = oneOf(uint(8), [
  [0, uint(8), (value) => typeof value === 'number'],
  [1, array(line(), { count: 2 }), Array.isArray],
]);
typeOf(bare).is<Layout<number | string[]>>(true);

type Tree = { children: Tree[] };
typeOf(recursive<Tree>((self) => struct({ children: array(self, { count: uint(8) }) }))).is<Layout<Tree>>(true);

/** A helper of the user's own keeps the type that passes through it. */
const framed = <T>(inner: Layout<T>): Layout<T[]> => sized(uint(16), array(inner));
typeOf(framed(flag())).is<Layout<boolean[]>>(true);

const packet = await c.read(mqtt);
if (packet.cmd === 'publish') {
  typeOf(packet).is<{
    cmd: 'publish';
    dup: boolean;
    qos: number;
    retain: boolean;
    topic: string;
    id?: number;
    payload: Uint8Array;
  }>(true);
}
if (packet.cmd === 'pingresp') typeOf(packet).is<{ cmd: 'pingresp' }>(true);

const message = await c.read(postgresBackend);
if (message.type === 'dataRow') typeOf(message.fields).is<(string | null)[]>(true);
if (message.type === 'authentication' && message.method === 'md5') typeOf(message.salt).is<Uint8Array>(true);
if (message.type === 'unknown') typeOf(message).is<{ type: 'unknown'; tag: string; data: Uint8Array }>(true);

const response = await rpc(c, modbusRtuResponse).call({ unit: 1, outcome: 'exception', failedFn: 3, code: 2 });
if (response.outcome === 'ok' && response.fn === 'readHoldingRegisters') typeOf(response.values).is<number[]>(true);

valueIn(memcachedRequest).is<
  | { opaque: number; cas: bigint; type: 'get'; key: Uint8Array }
  | { opaque: number; cas: bigint; type: 'set'; flags: number; expiry: number; key: Uint8Array; value: Uint8Array }
>(true);

typeOf(c.pipe(decode(ubx))).is<Observable<Infer<typeof ubx>>>(true);
typeOf(randomCases(command)[0].frames[0]).is<Infer<typeof command>>(true);
export const asCodec: Codec<Infer<typeof command>> = command;
of<Infer<typeof mqtt>>({ cmd: 'puback', id: 1 }).pipe(encode(mqtt));
c.write(mqtt, { cmd: 'puback', id: 1 });
const twice = parser(function* () {
  return (yield* field(uint(8))) * 2;
});
typeOf(await c.read(twice)).is<number>(true);

// @ts-expect-error the check can fail
typeOf(uint(8)).is<Layout<bigint>>(true);
// @ts-expect-error a field of another case
c.write(mqtt, { cmd: 'pingreq', id: 1 });
// @ts-expect-error a missing field
mqtt.encode({ cmd: 'puback' });
// @ts-expect-error a number has no keys to merge
struct(uint(8));
// @ts-expect-error the tag is a number
variant('type', uint(8), { ping: ['1'] });
// @ts-expect-error the field of the tag is misspelt
decode(struct({ opcode: uint(8) }, onOpcode));
// @ts-expect-error a tag is no object
variant('type', struct({ op: uint(8) }), {});
// @ts-expect-error the constant is a number
constant(uint(8), 'a');
// @ts-expect-error the sum is a bigint
checksummed(line(), uint(64), crc32);
// @ts-expect-error the layout writes numbers
convert(uint(8), { decode: String, encode: () => '' });
// @ts-expect-error a size is no string
bytes({ size: line() });
// @ts-expect-error the field comes too late
decode(struct({ data: bytes({ size: 'length' }) }, { length: uint(8) }));
// @ts-expect-error a field cannot be its own size
decode(struct({ data: bytes({ size: 'data' }) }));
// @ts-expect-error only one case has the field
decode(struct(variant('type', uint(8), { a: [1, { n: uint(8) }], b: [2] }), { data: bytes({ size: 'n' }) }));
// @ts-expect-error a field of a record is a layout
sized(uint(8), { x: 1 });
// @ts-expect-error the record names no earlier field
decode(sized(uint(8), point));
// @ts-expect-error the body is no Tree
recursive<Tree>((self) => struct({ kids: array(self, { count: uint(8) }) }));
