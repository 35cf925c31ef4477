// Layouts in the places where any codec goes, over real sockets.

import { filter, lastValueFrom, map, toArray } from 'rxjs';
import { chunk, decode, encode, field, open, parser, rpc, serve, writeTo } from 'rxwire';
import { constant, convert, sized, string, struct, uint, varint } from 'rxwire/layout';
import { connect } from 'rxwire/node';
import { verifyCodec } from 'rxwire/testing';
import { expect, it, onTestFinished } from 'vitest';
import { hex } from '../../support/bytes.js';
import { socketPair, startServer } from '../../support/sockets.js';
import { mqtt, postgresBackend, postgresStartup, resp } from './protocols.js';

const outcomeOf = (call) => Promise.resolve(call).catch(({ code, path }) => ({ code, path }));

it('serves and calls with one declaration', async () => {
  const acknowledge = (c) =>
    c.pipe(
      decode(mqtt),
      filter(({ cmd }) => cmd === 'publish'),
      map(({ id }) => ({ cmd: 'puback', id })),
      encode(mqtt),
      writeTo(c),
    );
  const { address } = await startServer({ host: '127.0.0.1' }, serve(acknowledge));
  const c = await open(connect(address));
  onTestFinished(() => c.destroy());
  const broker = rpc(c, mqtt, { id: ({ id }) => id });
  const publish = { cmd: 'publish', dup: false, qos: 1, retain: false, topic: 'a' };
  const sizes = [0, 200_000, 127, 20_000];
  const calls = sizes.map((size) => broker.call((id) => ({ ...publish, id, payload: new Uint8Array(size) })));
  expect(await Promise.all(calls)).toEqual([1, 2, 3, 4].map((id) => ({ cmd: 'puback', id })));
});

it('changes from one layout to another on a connection, and leaves the rest unread', async () => {
  const { c, peer } = await socketPair();
  peer.end(hex('00000009 00030000 00  3100000004  3a370d0a  ff'));
  expect(await c.peek(uint(32))).toBe(9);
  expect(await c.read(postgresStartup)).toEqual({ parameters: [] });
  expect(await c.read(postgresBackend)).toEqual({ type: 'parseComplete' });
  expect(await c.read(resp)).toBe(7);
  expect(await lastValueFrom(c.pipe(decode(uint(8)), toArray()))).toEqual([255]);
});

it('is a field of a parser, and has a parser as a field', () => {
  const squared = parser(function* () {
    const { side } = yield* field(struct(constant('S'), { side: varint() }));
    return yield* field(chunk(side * side));
  });
  const layout = struct({ id: uint(8), pixels: squared, name: string({ end: 0 }) });
  const frames = [{ id: 1, pixels: hex('01020304'), name: 'a' }];
  verifyCodec(layout, [{ bytes: hex('01 5302 01020304 6100'), frames, encoded: false }]);
});

const reply = struct(constant('R'), sized(uint(8), struct({ text: string() })), constant('\n'));
const REPLIES = hex('52 01 61 0a  52 01 ff 0a  52 01 63 0a');
const IN_STEP = [{ text: 'a' }, { code: 'EBADMSG', path: 'text' }, { text: 'c' }];

it('fails only the request whose reply has a fault inside a region', async () => {
  const { c, peer } = await socketPair();
  const outcomes = Promise.all(['a', 'b', 'c'].map((text) => outcomeOf(c.request(reply.encode({ text }), reply))));
  peer.write(REPLIES);
  expect(await outcomes).toEqual(IN_STEP);
});

it('fails only that call of an rpc too', async () => {
  const { c, peer } = await socketPair();
  const client = rpc(c, reply);
  const outcomes = Promise.all(['a', 'b', 'c'].map((text) => outcomeOf(client.call({ text }))));
  peer.write(REPLIES);
  expect(await outcomes).toEqual(IN_STEP);
});

it('does the same for what a convert throws inside a region', async () => {
  const { c, peer } = await socketPair();
  const client = rpc(c, sized(uint(8), convert(string(), { decode: BigInt, encode: String })));
  const outcomes = Promise.allSettled([1n, 2n].map((value) => client.call(value)));
  peer.write('\x01x\x012');
  expect(await outcomes).toMatchObject([{ reason: { name: 'SyntaxError' } }, { value: 2n }]);
});

it('gives no later request a reply once the frames are out of step', async () => {
  const { c, peer } = await socketPair();
  const outcomes = Promise.all(['a', 'b'].map((text) => outcomeOf(c.request(reply.encode({ text }), reply))));
  peer.write(hex('52 00 61 0a  52 01 62 0a'));
  expect((await outcomes).map(({ code }) => code)).toEqual(['EBADMSG', 'EBADMSG']);
});
