import { once } from 'node:events';
import { createConnection } from 'node:net';
import {
  catchError,
  defer,
  EMPTY,
  filter,
  firstValueFrom,
  lastValueFrom,
  map,
  merge,
  of,
  Subject,
  take,
  takeUntil,
  tap,
  throwError,
  timer,
  toArray,
} from 'rxjs';
import { line, lines, netstrings, open, reconnect, serve, session, writeTo } from 'rxwire';
import { connect } from 'rxwire/node';
import { describe, expect, it, vi } from 'vitest';
import { latin1 } from '../../support/bytes.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { readAll, shout, startServer, until } from '../../support/sockets.js';
import { timedConnection, virtualClock } from '../../support/virtual-clock.js';

describe('session', () => {
  it.each([
    [() => EMPTY, undefined, 'complete'],
    [() => throwError(() => new RangeError('mine')), 'RangeError', 'RangeError'],
    [() => JSON.parse('{'), 'SyntaxError', 'SyntaxError'],
  ])('closes gracefully, and ends the way its project did: a failure at once', (project, whileClosing, end) => {
    const { c, peer } = timedConnection();
    const seen = observe(of(c).pipe(session(project)));
    expect([peer.ended, seen.end]).toEqual([true, whileClosing]);
    peer.sink.end();
    expect(seen.end).toBe(end);
  });

  it('runs the Observable that an async project returns', async () => {
    const { c, peer } = timedConnection();
    peer.send('HELLO\na\nb\n');
    peer.sink.end();
    const project = async () => {
      await c.read(line());
      return c.pipe(lines());
    };
    expect(await lastValueFrom(of(c).pipe(session(project), toArray()))).toEqual(['a', 'b']);
  });

  it('does not let a failed project see its input complete', () => {
    const { c, peer } = timedConnection();
    const failures = new Subject();
    const committed = [];
    const commit = tap((batch) => committed.push(batch));
    const seen = observe(of(c).pipe(session(() => merge(c.pipe(lines(), toArray(), commit), failures))));
    peer.send('1\n2\n');
    failures.error(new RangeError('mine'));
    peer.sink.end();
    expect([committed, seen.end]).toEqual([[], 'RangeError']);
  });

  it('fails when the close loses data, but not for a failure that the project has handled', () => {
    const lossy = timedConnection({ linger: 10 });
    lossy.peer.stalled = true;
    const writing = observe(of(lossy.c).pipe(session((c) => of(c.write('a')))));
    lossy.clock.advance(10);
    const handled = timedConnection();
    const reading = observe(of(handled.c).pipe(session((c) => c.pipe(catchError(() => EMPTY)))));
    handled.peer.sink.error(new Error('reset'));
    expect([writing.end, reading.end]).toEqual(['ETIMEDOUT', 'complete']);
  });
});

describe('serve', () => {
  it('answers a client that half-closes, over a real socket', async () => {
    const { address } = await startServer({}, serve(shout));
    const client = createConnection({ ...address, allowHalfOpen: true }).end('a\nb\n');
    expect(await readAll(client)).toBe('A\nB\n');
  });

  it("keeps one client's failure from the others, and sends what came before it", async () => {
    const failures = [];
    const { address } = await startServer(
      {},
      serve(shout, { onError: (error, c) => failures.push([error.code, c.remoteAddress.host]) }),
    );
    const good = await open(connect(address));
    expect(await readAll(createConnection(address).end(Buffer.from('ok\n\xff\n', 'latin1')))).toBe('OK\n');
    await until(() => failures.length > 0);
    expect([await good.request('b\n', line()), failures]).toEqual(['B', [['EBADMSG', '127.0.0.1']]]);
    good.close();
  });

  it('logs a failure by default', () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    const { c, peer } = fakeConnection();
    const failure = new Error('reset');
    const seen = observe(of(c).pipe(serve(shout)));
    peer.sink.error(failure);
    expect([seen.end, log.mock.calls[0][1]]).toEqual(['complete', failure]);
    log.mockRestore();
  });

  it('stops accepting at takeUntil, and lets live sessions finish', async () => {
    const stop = new Subject();
    const { address, subscription } = await startServer({}, takeUntil(stop), serve(shout));
    const live = await open(connect(address));
    await live.request('a\n', line());
    stop.next();
    await expect(open(connect(address))).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    expect([await live.request('b\n', line()), subscription.closed]).toEqual(['B', false]);
    live.close();
    await new Promise((resolve) => subscription.add(resolve));
  });

  it('closes live sessions when unsubscribed', async () => {
    const { address, subscription } = await startServer({}, serve(shout));
    const client = createConnection(address);
    client.write('a\n');
    await once(client, 'data');
    subscription.unsubscribe();
    expect(await readAll(client)).toBe('');
  });
});

describe('reconnect', () => {
  /** Dials fake connections on a virtual clock, and records the status. */
  function redialing(project, options) {
    const clock = virtualClock();
    const peers = [];
    const statuses = [];
    const dial = defer(() => {
      const { c, peer } = fakeConnection({ scheduler: clock.scheduler });
      peers.push(peer);
      return of(c);
    });
    const status = (each) => statuses.push(each);
    const seen = observe(dial.pipe(session(project), reconnect({ scheduler: clock.scheduler, status, ...options })));
    const drop = () => {
      peers.at(-1).sink.end();
      return statuses.at(-1).delay;
    };
    return { clock, peers, statuses, seen, drop };
  }

  it('carries nothing of one connection into the next', () => {
    const { clock, peers, seen, drop } = redialing((c) => c.pipe(netstrings(), map(latin1)));
    peers[0].send('5:ab');
    clock.advance(drop());
    peers[0].send('cde,');
    peers[0].sink.error(new Error('late'));
    peers[1].send('1:z,');
    expect([seen.values, peers.length, clock.timers]).toEqual([['z'], 2, 0]);
  });

  it('backs off to the cap and stays there when the peer greets and drops', () => {
    const { clock, peers, drop } = redialing((c) => c.pipe(lines()), { minDelay: 100, maxDelay: 5000 });
    const delays = Array.from({ length: 40 }, () => {
      peers.at(-1).send('hello\n');
      const delay = drop();
      clock.advance(delay);
      return delay;
    });
    for (const [index, delay] of delays.entries()) {
      const base = Math.min(5000, 100 * 2 ** index);
      expect(delay).toBeGreaterThanOrEqual(Math.max(100, base * 0.75));
      expect(delay).toBeLessThanOrEqual(Math.min(5000, base * 1.25));
    }
    expect(new Set(delays.slice(10)).size).toBeGreaterThan(1);
  });

  it('starts again from the least delay after a stable connection, even a silent one', () => {
    const { clock, drop } = redialing((c) => c, { minDelay: 100, jitter: 0, stableAfter: 1000 });
    const delays = [0, 999, 1000].map((lifetime) => {
      clock.advance(lifetime);
      const delay = drop();
      clock.advance(delay);
      return delay;
    });
    expect(delays).toEqual([100, 200, 100]);
  });

  it('counts a connection as stable that lasts until its source fails', () => {
    const clock = virtualClock();
    const delays = [];
    const dial = defer(() =>
      merge(of(fakeConnection().c), timer(1000, clock.scheduler).pipe(map(() => JSON.parse('{')))),
    );
    const status = ({ state, delay }) => state === 'waiting' && delays.push(delay);
    observe(
      dial.pipe(
        session(lines()),
        reconnect({ minDelay: 10, jitter: 0, stableAfter: 1000, status, scheduler: clock.scheduler }),
      ),
    );
    clock.advance(2010);
    expect(delays).toEqual([10, 10]);
  });

  it('does not count a slow close as a stable connection', () => {
    const options = { minDelay: 10, jitter: 0, stableAfter: 500, attempts: 1 };
    const { clock, peers, seen } = redialing((c) => c.pipe(netstrings(), take(1)), options);
    for (const index of [0, 1]) {
      peers[index].send('3:bye,');
      clock.advance(1010);
    }
    expect([peers.length, seen.end]).toEqual([2, 'complete']);
  });

  it('reports each state, and gives up with the last error', () => {
    const { clock, peers, statuses, seen, drop } = redialing((c) => c, { minDelay: 100, jitter: 0, attempts: 1 });
    const error = new Error('reset');
    clock.advance(drop());
    peers[1].sink.error(error);
    expect(statuses).toEqual([
      { state: 'connecting', attempt: 0 },
      { state: 'connected' },
      { state: 'waiting', attempt: 1, delay: 100, error: undefined },
      { state: 'connecting', attempt: 1 },
      { state: 'connected' },
      { state: 'failed', error },
    ]);
    expect(seen.error).toBe(error);
  });

  it('asks when, and stops dialling when unsubscribed while it waits', () => {
    const onlyErrors = redialing((c) => c, { when: (error) => error !== undefined });
    onlyErrors.drop();
    const left = redialing((c) => c);
    left.drop();
    left.seen.subscription.unsubscribe();
    left.clock.advance(60_000);
    expect([onlyErrors.seen.end, left.peers.length, left.clock.timers]).toEqual(['complete', 1, 0]);
  });

  it('resumes when a real server comes back', async () => {
    const greet = (word) => serve((c) => of(`${word}\n`).pipe(writeTo(c)));
    const { address, subscription } = await startServer({}, take(1), greet('first'));
    const status = new Subject();
    const refused = firstValueFrom(status.pipe(filter(({ error }) => error?.code === 'ECONNREFUSED')));
    const words = lastValueFrom(
      connect(address).pipe(session(lines()), reconnect({ minDelay: 5, maxDelay: 20, status }), take(2), toArray()),
    );
    await refused;
    subscription.unsubscribe();
    await startServer({ port: address.port }, greet('second'));
    expect(await words).toEqual(['first', 'second']);
  });
});
