import { BehaviorSubject, firstValueFrom, NEVER, Subject, timeout } from 'rxjs';
import { chunk, heartbeat, idleTimeout, line, lines, paced, pauseWhile, text, writeTo } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../support/fake-transport.js';
import { observe } from '../support/observe.js';
import { socketPair } from '../support/sockets.js';
import { timedConnection, virtualClock } from '../support/virtual-clock.js';

/** Checks that `seen` is still open after `ms - 1`, and has timed out after `ms`. */
function expectTimeoutIn(ms, clock, seen) {
  clock.advance(ms - 1);
  expect(seen.end).toBeUndefined();
  clock.advance(1);
  expect(seen.end).toBe('ETIMEDOUT');
}

describe('fatal timeouts', () => {
  it('timeout is put off by activity either way', () => {
    const { c, peer, clock, closed } = timedConnection({ timeout: 100 });
    clock.advance(90);
    peer.send('a');
    clock.advance(90);
    c.write('b');
    expectTimeoutIn(100, clock, closed);
    expect(clock.timers).toBe(0);
  });

  it('readTimeout fires despite steady writes, and names itself', () => {
    const { c, clock, closed } = timedConnection({ readTimeout: 100 });
    for (let count = 0; count < 9; count++) {
      clock.advance(10);
      c.write('a');
    }
    expectTimeoutIn(10, clock, closed);
    expect(closed.error.message).toContain('readTimeout');
  });

  it('writeTimeout runs only while unsent data makes no progress', () => {
    const { c, peer, clock, closed } = timedConnection({ writeTimeout: 100 });
    clock.advance(1000);
    peer.stalled = true;
    c.write(new Uint8Array(200_000));
    clock.advance(90);
    peer.acknowledge();
    clock.advance(50);
    c.write('more');
    expectTimeoutIn(50, clock, closed);
  });

  it('can be changed and switched off on a live connection', () => {
    const { c, clock, closed } = timedConnection({ readTimeout: 100, timeout: 50 });
    c.setTimeouts({ timeout: 0 });
    clock.advance(99);
    c.setTimeouts({ readTimeout: 300 });
    expectTimeoutIn(300, clock, closed);
  });

  it('do not blame the peer for a full buffer, a busy handler or a pause', () => {
    const { c, peer, clock, closed } = timedConnection({ readTimeout: 100, timeout: 100, highWaterMark: 4 });
    const paused = new Subject();
    const handler = new Subject();
    peer.send('abc\n');
    clock.advance(1000);
    observe(
      c.pipe(
        pauseWhile(paused),
        lines(),
        paced(() => handler),
      ),
    );
    clock.advance(1000);
    paused.next(true);
    handler.complete();
    clock.advance(1000);
    paused.next(false);
    expectTimeoutIn(100, clock, closed);
  });

  it('do blame a peer that leaves a handler waiting for its body', () => {
    const { c, peer, clock } = timedConnection({ readTimeout: 100 });
    const seen = observe(
      c.pipe(
        lines(),
        paced(() => c.read(chunk(3))),
      ),
    );
    peer.send('SET 3\n');
    expectTimeoutIn(100, clock, seen);
  });

  it('do blame a peer that holds up its own input by not reading', () => {
    const { c, peer, clock, closed } = timedConnection({ timeout: 100, highWaterMark: 1 });
    peer.stalled = true;
    observe(c.pipe(writeTo(c)));
    peer.send('abc');
    expectTimeoutIn(100, clock, closed);
  });

  it('do not wait for input from a peer that has ended', () => {
    const { peer, clock, closed } = timedConnection({ readTimeout: 100 });
    peer.sink.end();
    clock.advance(1000);
    expect(closed.end).toBeUndefined();
  });

  it('count a very long time in full', () => {
    const { clock, closed } = timedConnection({ timeout: 2 ** 33 });
    expectTimeoutIn(2 ** 33, clock, closed);
  });

  it.each([3_600_000, -3_600_000])('survive a jump of the wall clock by %i ms', (jump) => {
    const clock = virtualClock();
    let skew = 0;
    const scheduler = {
      now: () => clock.scheduler.now() + skew,
      schedule: (...args) => clock.scheduler.schedule(...args),
    };
    const { c, peer } = fakeConnection({ scheduler, readTimeout: 100 });
    const closed = observe(c.closed);
    clock.advance(50);
    skew = jump;
    peer.send('a');
    clock.advance(99);
    expect(closed.end).toBeUndefined();
    clock.advance(51);
    expect(closed.end).toBe('ETIMEDOUT');
  });
});

describe('idle', () => {
  it('emits at each silence of its direction, and completes with the connection', () => {
    const { c, peer, clock } = timedConnection();
    const [read, write, both] = ['read', 'write', 'both'].map((direction) => observe(c.idle(100, direction)));
    for (let count = 0; count < 5; count++) {
      clock.advance(50);
      peer.send('a');
    }
    expect([read, write, both].map(({ values }) => values.length)).toEqual([0, 2, 0]);
    c.destroy();
    expect([write.end, clock.timers]).toEqual(['complete', 0]);
  });
});

describe('idleTimeout', () => {
  it('on a connection counts bytes, fails the reader alone, and consumes nothing', () => {
    const { c, peer, clock, closed } = timedConnection();
    const seen = observe(c.pipe(idleTimeout(100), lines()));
    clock.advance(90);
    peer.send('par');
    expectTimeoutIn(100, clock, seen);
    expect([closed.end, c.readBuffered, clock.timers]).toEqual([undefined, 3, 0]);
  });

  it('on a connection also frees a handler that waits for its body', () => {
    const { c, peer, clock } = timedConnection();
    const seen = observe(
      c.pipe(
        idleTimeout(100),
        lines(),
        paced(() => c.read(chunk(3))),
      ),
    );
    peer.send('SET 3\n');
    expectTimeoutIn(100, clock, seen);
  });

  it('stops its clock for a pause that began before any value, and goes on from where it stopped', () => {
    const { scheduler, advance } = virtualClock();
    const paused = new BehaviorSubject(false);
    const seen = observe(NEVER.pipe(pauseWhile(paused), lines(), idleTimeout(100, { scheduler })));
    advance(30);
    paused.next(true);
    advance(1000);
    paused.next(false);
    expectTimeoutIn(70, { advance }, seen);
  });

  it('behind paced sees a handler that hangs', () => {
    const { c, peer, clock } = timedConnection();
    const seen = observe(
      c.pipe(
        lines(),
        paced(() => NEVER),
        idleTimeout(100, { scheduler: clock.scheduler }),
      ),
    );
    peer.send('a\n');
    expectTimeoutIn(100, clock, seen);
  });
});

describe('over a real socket', () => {
  it('gives I/O a turn after the event loop was blocked past the timeout', async () => {
    const { c, peer } = await socketPair();
    await new Promise(setImmediate);
    c.setTimeouts({ readTimeout: 20 });
    const reply = c.read(line()).finally(() => c.setTimeouts({ readTimeout: 0 }));
    peer.write('reply\n');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 80);
    expect(await reply).toBe('reply');
  });

  it('starts the next read at the first byte after one has timed out', async () => {
    const { c, peer } = await socketPair();
    await expect(firstValueFrom(c.read(line()).pipe(timeout(5)))).rejects.toThrow('Timeout');
    peer.write('A', () => peer.write('B'));
    expect(await c.read(text(chunk(2)))).toBe('AB');
  });

  it.each([Infinity, 2 ** 31])('does not fire a timeout of %d at once', async (ms) => {
    const { c } = await socketPair({ timeout: ms, readTimeout: ms });
    const seen = observe(
      c.pipe(
        idleTimeout(ms),
        heartbeat(ms, () => 'beat'),
      ),
    );
    await firstValueFrom(c.idle(20));
    expect([seen.end, seen.values]).toEqual([undefined, []]);
    seen.subscription.unsubscribe();
  });

  it('fires readTimeout while heartbeats go out to a silent peer', async () => {
    const { c, peer } = await socketPair();
    const writing = firstValueFrom(
      NEVER.pipe(
        heartbeat(5, () => 'ping\n'),
        writeTo(c),
      ),
    );
    peer.once('data', () => c.setTimeouts({ readTimeout: 50 }));
    await expect(writing).rejects.toThrow('readTimeout');
  });

  it('fires writeTimeout when the peer never reads', async () => {
    const { c } = await socketPair({ writeTimeout: 50 });
    c.write(new Uint8Array(40_000_000));
    await expect(c.drained()).rejects.toThrow('writeTimeout');
  });
});
