import fc from 'fast-check';
import { map, VirtualTimeScheduler } from 'rxjs';
import { encode, fromIterable, line, lines, writeTo } from 'rxwire';
import { connectedPair } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { latin1 } from '../../support/bytes.js';
import { observe } from '../../support/observe.js';

function timedPair(options) {
  const scheduler = new VirtualTimeScheduler();
  const [client, server] = connectedPair({ ...options, scheduler });
  const arrivals = (c) => observe(c.pipe(map((chunk) => `${scheduler.now()} ${latin1(chunk)}`)));
  return { scheduler, client, server, arrivals };
}

describe('connectedPair', () => {
  it('runs a client against a server in real time', async () => {
    const [client, server] = connectedPair({ latency: 1, chunkSize: 2 });
    const upper = map((text) => text.toUpperCase());
    server.pipe(lines(), upper, encode(line()), writeTo(server, { end: true })).subscribe();
    expect(await client.request('hello\n', line())).toBe('HELLO');
    client.close();
    await Promise.all([client.closed, server.closed]);
  });

  it('delays by the latency, cuts to the chunk size, and sends one capacity at a time', () => {
    const { scheduler, client, server, arrivals } = timedPair({ latency: 10, chunkSize: 2, capacity: 3 });
    const seen = arrivals(server);
    client.write('abcdefg');
    client.end();
    scheduler.flush();
    expect([seen.values.map((each) => each.split(' ')[0]), seen.end]).toEqual([
      ['10', '10', '20', '20', '30'],
      'complete',
    ]);
    expect(seen.values.map((each) => each.split(' ')[1])).toEqual(['ab', 'c', 'de', 'f', 'g']);
  });

  it('stalls the writer when the reader does not read', () => {
    const [client, server] = connectedPair({ capacity: 4, highWaterMark: 4 });
    for (let count = 0; count < 5; count++) client.write('abcd');
    expect([server.readBuffered, client.writeBuffered]).toEqual([4, 12]);
    observe(server);
    expect([server.bytesRead, client.writeBuffered]).toEqual([20, 0]);
  });

  it('resets the other end, behind the bytes on their way, when one is destroyed', () => {
    const { scheduler, client, server, arrivals } = timedPair({ latency: 5 });
    const seen = arrivals(server);
    client.write('bye');
    client.destroy();
    scheduler.flush();
    expect([seen.values, seen.end, scheduler.now()]).toEqual([['5 bye'], 'ECONNRESET', 5]);
  });

  it('resets a writer whose reader has left', () => {
    const [client, server] = connectedPair();
    client.end();
    client.destroy();
    const closed = observe(server.closed);
    expect(closed.end).toBeUndefined();
    server.write('anyone?');
    expect(closed.end).toBe('ECONNRESET');
  });

  it('echoes any bytes in order and closes cleanly, whatever its settings', () => {
    const size = fc.integer({ min: 1, max: 9 });
    const settings = fc.record({ latency: fc.nat(2), chunkSize: size, capacity: size, highWaterMark: size });
    const property = fc.property(settings, fc.array(fc.string()), (options, texts) => {
      const { scheduler, client, server } = timedPair(options);
      const seen = observe(client.pipe(map(latin1)));
      const closings = [observe(client.closed), observe(server.closed)];
      observe(server.pipe(writeTo(server, { end: true })));
      observe(fromIterable(texts).pipe(writeTo(client, { end: true })));
      scheduler.flush();
      expect(seen.values.join('')).toBe(texts.join(''));
      expect([seen, ...closings].map(({ end }) => end)).toEqual(['complete', 'complete', 'complete']);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('keeps the stack flat through a long synchronous dialogue', () => {
    const [client, server] = connectedPair();
    observe(server.pipe(writeTo(server)));
    const seen = observe(client.pipe(lines()), (count) => count < 20_000 && client.write(`${+count + 1}\n`));
    client.write('1\n');
    expect([seen.values.length, seen.end]).toEqual([20_000, undefined]);
  });

  it.each([{ latency: -1 }, { latency: Infinity }, { chunkSize: 0 }, { capacity: 0 }])('refuses %o', (options) => {
    expect(() => connectedPair(options)).toThrow(RangeError);
  });
});
