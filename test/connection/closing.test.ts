import { once } from 'node:events';
import { firstValueFrom, lastValueFrom, NEVER, tap, toArray } from 'rxjs';
import { fromIterable, line, lines, serve, writeTo } from 'rxwire';
import { connect } from 'rxwire/node';
import { describe, expect, it } from 'vitest';
import { observe, thrownBy } from '../support/observe.js';
import { readAll, socketPair, startServer, until } from '../support/sockets.js';
import { timedConnection, virtualClock } from '../support/virtual-clock.js';

describe('close', () => {
  it('ends as soon as the peer does, leaving no timer', () => {
    const { c, peer, clock, closed } = timedConnection({ timeout: 500 });
    c.close();
    expect([peer.ended, closed.end]).toEqual([true, undefined]);
    peer.sink.end();
    expect([closed.end, peer.destroyed, clock.timers]).toEqual(['complete', true, 0]);
  });

  it('waits one silent second for a peer that does not end', () => {
    const { c, clock, closed } = timedConnection();
    c.close();
    clock.advance(999);
    expect(closed.end).toBeUndefined();
    clock.advance(1);
    expect([closed.end, clock.timers]).toEqual(['complete', 0]);
  });

  it('waits five seconds at most for a peer that keeps sending, and discards what it sends', () => {
    const { c, peer, clock, closed } = timedConnection();
    c.close();
    for (let elapsed = 0; elapsed < 5000; elapsed += 500) {
      expect(closed.end).toBeUndefined();
      peer.send('noise');
      clock.advance(500);
    }
    expect([closed.end, c.readBuffered]).toEqual(['complete', 0]);
  });

  it('lingers while the queue makes progress, and fails when it stops', () => {
    const { c, peer, clock, closed } = timedConnection({ linger: 100 });
    peer.stalled = true;
    c.write(new Uint8Array(200_000));
    c.close();
    clock.advance(90);
    peer.acknowledge();
    clock.advance(90);
    expect(closed.end).toBeUndefined();
    clock.advance(10);
    expect([closed.end, peer.destroyed]).toEqual(['ETIMEDOUT', true]);
  });

  it('completes the standing reader after the value in hand, cancels reads, and keeps what was buffered', () => {
    const { c, peer } = timedConnection();
    let read;
    const quit = () => {
      read = observe(c.read(line()));
      c.close();
    };
    const seen = observe(c.pipe(lines(), tap(quit)));
    peer.send('QUIT\nnext\n');
    expect([seen.values, seen.end, read.end]).toEqual([['QUIT'], 'complete', 'ECANCELED']);
    expect(observe(c.pipe(lines()))).toMatchObject({ values: ['next'], end: 'ECANCELED' });
  });
});

describe('destroy', () => {
  it.each([
    [undefined, 'ECANCELED', 'complete'],
    [new RangeError('mine'), 'RangeError', 'RangeError'],
  ])('with %o settles everything that is pending, once', (error, pendingEnd, closedEnd) => {
    const { c, peer, clock, closed } = timedConnection({ writeTimeout: 50 });
    peer.stalled = true;
    const pending = [c.request('q', line()), c.drained(), c.pipe(lines()), c.stream(5)].map((each) => observe(each));
    c.destroy(error);
    c.destroy(new Error('second'));
    peer.unstall();
    expect(pending.map(({ end }) => end)).toEqual(Array(4).fill(pendingEnd));
    expect([closed.end, peer.destroyed, clock.timers]).toEqual([closedEnd, true, 0]);
  });

  it('delivers no further frame of the chunk in hand', () => {
    const { c, peer } = timedConnection();
    const seen = observe(c.pipe(lines()), () => c.destroy());
    peer.send('wrong password\nsecret command\n');
    expect(seen).toMatchObject({ values: ['wrong password'], end: 'ECANCELED' });
  });
});

describe('ended', () => {
  it.each([
    ['ends', (peer) => peer.sink.end(), undefined],
    ['fails', (peer) => peer.sink.error(new RangeError('reset')), 'RangeError'],
  ])('resolves when the peer %s, for early and late waiters, and consumes nothing', (_how, stop, closedEnd) => {
    const { c, peer, closed } = timedConnection();
    const early = observe(c.ended);
    peer.send('a');
    expect(early.end).toBeUndefined();
    stop(peer);
    expect([early.end, observe(c.ended).end, closed.end, c.readBuffered]).toEqual([
      'complete',
      'complete',
      closedEnd,
      1,
    ]);
  });
});

describe('a transport that closes by itself', () => {
  it('is a clean end, unless something was unsent', () => {
    const clean = timedConnection();
    clean.peer.sink.close();
    const lossy = timedConnection();
    lossy.peer.stalled = true;
    lossy.c.write('a');
    lossy.peer.sink.close();
    expect([clean.closed.end, observe(clean.c).end, lossy.closed.end]).toEqual(['complete', 'complete', 'EPIPE']);
  });

  it('fails a writeTo whose source is idle', () => {
    const { c, peer } = timedConnection();
    const writing = observe(NEVER.pipe(writeTo(c)));
    peer.sink.close();
    expect(writing.end).toBe('EPIPE');
  });
});

describe('over a real socket', () => {
  it('gives a late reader the bytes and then the end', async () => {
    const { c, peer } = await socketPair();
    c.end();
    peer.end('a\nb\n');
    await c.closed;
    expect(observe(c.pipe(lines()))).toMatchObject({ values: ['a', 'b'], end: 'complete' });
  });

  it('answers a peer that has half-closed', async () => {
    const { c, peer } = await socketPair();
    peer.end('q\n');
    expect(await lastValueFrom(c.pipe(lines(), toArray()))).toEqual(['q']);
    await new Promise(setImmediate);
    c.write('answer');
    c.close();
    expect(await readAll(peer)).toBe('answer');
  });

  it('gives what was buffered, and then the one error, when a write fails', async () => {
    const { c, peer } = await socketPair();
    peer.write('bye\n');
    await until(() => c.readBuffered === 4);
    peer.resetAndDestroy();
    await once(peer, 'close');
    c.write('x');
    const failure = await c.closed.catch((error) => error);
    expect(failure.code).toMatch(/^(ECONNRESET|EPIPE)$/);
    expect(observe(c.pipe(lines()))).toMatchObject({ values: ['bye'], error: failure });
  });

  it('loses nothing when it closes on unread input', async () => {
    const { c, peer } = await socketPair();
    peer.write(Buffer.alloc(4_000_000));
    await until(() => c.readBuffered >= 65_536);
    c.write(new Uint8Array(8_000_000));
    c.close();
    expect((await readAll(peer)).length).toBe(8_000_000);
    peer.end();
    await c.closed;
  });

  it('closes although the peer ignores our end and keeps sending', async () => {
    const clock = virtualClock();
    const { c, peer } = await socketPair({ scheduler: clock.scheduler });
    const closed = observe(c.closed);
    c.close();
    await readAll(peer);
    await until(() => clock.timers === 2);
    for (let elapsed = 0; elapsed < 5000; elapsed += 500) {
      const received = once(c.handle, 'data');
      peer.write('noise');
      await received;
      clock.advance(500);
    }
    expect([closed.end, c.handle.destroyed]).toEqual(['complete', true]);
  });

  it('holds 10,000 large writes back from a peer that never reads, and fails once when it dies', async () => {
    const { c, peer } = await socketPair();
    const block = new Uint8Array(65_536);
    let most = 0;
    const measure = () => {
      most = Math.max(most, c.writeBuffered);
    };
    const writing = lastValueFrom(fromIterable(Array(10_000).fill(block)).pipe(tap(measure), writeTo(c)));
    await until(() => c.handle.writableLength > 0);
    peer.resetAndDestroy();
    await expect(writing).rejects.toMatchObject({ code: expect.stringMatching(/^(ECONNRESET|EPIPE)$/) });
    expect(most).toBeLessThanOrEqual(65_536);
  });

  it('points to open() when firstValueFrom has closed the connection', async () => {
    const { address } = await startServer(
      {},
      serve((c) => c),
    );
    const c = await firstValueFrom(connect(address));
    await c.closed;
    expect(thrownBy(() => c.write('a')).message).toContain('open(');
    await expect(c.read(line())).rejects.toThrow('open(');
  });

  it('closes at the end of an await using block', async () => {
    const { c, peer } = await socketPair();
    const received = readAll(peer).finally(() => peer.end());
    {
      await using used = c;
      used.write('last words');
    }
    expect([await received, c.handle.destroyed]).toEqual(['last words', true]);
  });
});
