// What must work wherever JavaScript runs.

import { from, of, tap } from 'rxjs';
import * as rxwire from 'rxwire';
import { hex, marbles, VirtualPeer, verifyCodec } from 'rxwire/testing';
import { collect, failure, same } from './assert.js';
import { slowClock } from './slow-clock.js';

const { connectWebSocket, decode, encode, fromIterable, iterate, line, lines, open, paced, textLines } = rxwire;
const byteByByte = (chunks) => from(chunks.flatMap((chunk) => [...chunk].map((byte) => Uint8Array.of(byte))));

export const portable = {
  async 'codecs read what they write, whole and byte by byte'() {
    const texts = ['a', 'é🙂', 'ü'.repeat(2000)];
    const framed = [rxwire.netstring(), rxwire.packstring('n'), rxwire.contentLengthFrame()].map((c) => rxwire.text(c));
    for (const codec of [line(), rxwire.jsonLine(), ...framed]) {
      const chunks = await collect(from(texts).pipe(encode(codec)));
      same(await collect(from(chunks).pipe(decode(codec))), texts);
      same(await collect(byteByByte(chunks).pipe(decode(codec))), texts);
    }
  },

  async 'bad and cut input are errors'() {
    same((await failure(collect(of(hex('ff 0a')).pipe(lines())))).code, 'EBADMSG');
    same((await failure(collect(of('5:ab').pipe(rxwire.netstrings())))).code, 'EPIPE');
  },

  async 'textLines reads other encodings, and replaces on request'() {
    same(await collect(of('a\r\nb').pipe(textLines())), ['a', 'b']);
    same(await collect(of(hex('ff fe e9 00 0a 00')).pipe(textLines())), ['é']);
    same(await collect(of(hex('80 0a')).pipe(textLines({ encoding: 'windows-1252' }))), ['€']);
    same(await collect(of(hex('ff 0a')).pipe(textLines({ invalid: 'replace' }))), ['\uFFFD']);
  },

  async 'paced and iterate hold their source'() {
    const steps = [];
    const source = fromIterable([1, 2, 3]).pipe(tap((n) => steps.push(`made ${n}`)));
    const slowly = paced((n) => Promise.resolve(n).finally(() => steps.push(`took ${n}`)));
    for await (const _ of iterate(source.pipe(slowly)));
    same(steps, ['made 1', 'took 1', 'made 2', 'took 2', 'made 3', 'took 3']);
  },

  async 'the testing kit works'() {
    const peer = new VirtualPeer();
    const c = await open(peer);
    c.write('é\n');
    await c.drained();
    same(peer.writtenText, 'é\n');
    c.destroy();
    verifyCodec(line(), [{ bytes: 'é\n', frames: ['é'] }]);
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('a-b|', { a: 'h', b: 'i\n' }).pipe(lines())).toBe('--x|', { x: 'hi' });
    });
  },

  async 'a WebSocket echoes, and closes cleanly'({ echoUrl, WebSocket }) {
    const c = await open(connectWebSocket(echoUrl, { WebSocket, scheduler: slowClock }));
    const long = 'é'.repeat(200_000);
    same(await c.request('ping\n', line()), 'ping');
    same((await c.request(`${long}\n`, line())) === long, true);
    c.close();
    await c.closed;
    same(c.closeCode, 1000);
  },

  async 'a WebSocket tells the code that its peer closed with'({ echoUrl, WebSocket }) {
    const c = await open(connectWebSocket(echoUrl, { WebSocket }));
    same((await failure(c.request('quit\n', line()))).closeCode, 4000);
  },
};
