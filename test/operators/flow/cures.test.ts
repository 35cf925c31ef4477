// Pipelines in which holds go wrong by their nature, each beside the cure that the manual gives.

import {
  delay,
  filter,
  first,
  from,
  groupBy,
  identity,
  lastValueFrom,
  map,
  merge,
  mergeMap,
  NEVER,
  of,
  Subject,
  share,
  switchMap,
  take,
  tap,
  toArray,
} from 'rxjs';
import { decouple, fromIterable, line, lines, paced, session, writeTo } from 'rxwire';
import { connectedPair } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';
import { virtualClock } from '../../support/virtual-clock.js';

const stuck = paced(() => NEVER);

/** What `run` gives without the cure, and with it. */
const withoutAndWith = (run, cure = decouple()) => [identity, cure].map(run);

function slowness() {
  const clock = virtualClock();
  return { clock, slowly: () => paced((value) => of(value).pipe(delay(5, clock.scheduler))) };
}

describe('decouple', () => {
  it('frees a feedback loop through two paced stages', () => {
    const run = (cure) => {
      const { clock, slowly } = slowness();
      const work = new Subject();
      const spawnTwo = tap((depth) => depth < 3 && [1, 2].forEach(() => void work.next(depth + 1)));
      const seen = observe(work.pipe(cure, slowly(), slowly(), spawnTwo));
      work.next(0);
      clock.advance(1000);
      return seen.values.length;
    };
    const [without, cured] = withoutAndWith(run);
    expect([without < 15, cured]).toEqual([true, 15]);
  });

  it('keeps a stream going when a log that it taps into is stuck', () => {
    const run = (cure) => {
      const log = new Subject();
      observe(log.pipe(cure, stuck));
      return observe(fromIterable('abc').pipe(tap(log))).values.join('');
    };
    expect(withoutAndWith(run)).toEqual(['a', 'abc']);
  });

  it('keeps a broadcast going when one client does not read', () => {
    const run = (cure) => {
      const feed = new Subject();
      const [deaf, healthy] = [fakeConnection({ highWaterMark: 0 }), fakeConnection()];
      deaf.peer.stalled = true;
      for (const { c } of [deaf, healthy]) observe(feed.pipe(cure, writeTo(c)));
      fromIterable('abc').subscribe(feed);
      const before = healthy.peer.written;
      deaf.peer.unstall();
      return [before, deaf.peer.written];
    };
    expect(withoutAndWith(run)).toEqual([
      ['a', 'abc'],
      ['abc', 'abc'],
    ]);
  });

  it.each([
    ['nothing', identity, from, 'go1 go2 go3 stop1'],
    ['decouple', decouple(), from, 'go1 stop1 stop2 stop3'],
    ['fromIterable', identity, fromIterable, 'go1 stop1 stop2 stop3'],
  ])('lets a command interrupt paced steps, with %s', (_name, cure, stepsFrom, expected) => {
    const { clock, slowly } = slowness();
    const { c, peer } = fakeConnection();
    const steps = (command) => stepsFrom([1, 2, 3].map((step) => command + step)).pipe(slowly());
    const seen = observe(c.pipe(lines(), cure, switchMap(steps)));
    peer.send('go\n');
    clock.advance(7);
    peer.send('stop\n');
    clock.advance(15);
    expect(seen.values.join(' ')).toBe(expected);
  });

  it('still queues for a consumer behind an inner stream', () => {
    const errors = [];
    const inner = mergeMap((value) => of(`${value}\n`).pipe(lines()));
    const seen = observe(
      fromIterable('abcd').pipe(
        decouple({ maxQueue: 2 }),
        tap({ error: (error) => errors.push(error.code) }),
        inner,
        stuck,
      ),
    );
    expect([seen.values, errors]).toEqual([[], ['ENOSPC']]);
  });

  it('lets a handler of pushes wait for a reply on a dispatcher of its own', () => {
    const run = (cure) => {
      const { c, peer } = fakeConnection();
      const messages = c.pipe(lines(), share());
      const query = () => messages.pipe(first((text) => text === 'reply'));
      const seen = observe(
        messages.pipe(
          filter((text) => text === 'push'),
          cure,
          paced(query),
        ),
      );
      peer.send('push\nreply\n');
      return seen.values;
    };
    expect(withoutAndWith(run)).toEqual([[], ['reply']]);
  });

  it('frees two peers that both upload and acknowledge, and holdTimeout reports them without it', () => {
    const run = (cure) => {
      const { scheduler, advance } = virtualClock();
      const options = { scheduler, latency: 1, capacity: 64, highWaterMark: 64, holdTimeout: 500, readTimeout: 100 };
      const exchange = (c) => {
        const incoming = c.pipe(lines(), take(400), share());
        const acks = incoming.pipe(
          filter((text) => text === 'a'),
          map(() => `${'ok'.repeat(20)}\n`),
          cure,
          writeTo(c),
        );
        return merge(fromIterable(Array(200).fill('a\n')).pipe(writeTo(c)), acks);
      };
      const peers = connectedPair(options).map((c) => observe(of(c).pipe(session(exchange))));
      advance(5000);
      return peers[0].error?.message ?? peers[0].end;
    };
    expect(withoutAndWith(run)).toEqual([expect.stringMatching(/^writeTo\(\).*holdTimeout.*decouple/), 'complete']);
  });
});

it('keeps every value of each group when paced is inside the mergeMap', () => {
  const { clock, slowly } = slowness();
  const seen = observe(
    fromIterable('abAcB').pipe(
      groupBy((letter) => letter < 'a'),
      mergeMap(slowly()),
    ),
  );
  clock.advance(100);
  expect([seen.values.join(''), seen.end]).toEqual(['abAcB', 'complete']);
});

it('pairs two real connections with no queue, by reading from each in turn', async () => {
  const [fast, slow] = [await socketPair(), await socketPair()];
  fast.peer.end('x\n'.repeat(500_000));
  slow.peer.write('1\n');
  const pair = async (left) => {
    const right = await slow.c.read(line());
    slow.peer.write(`${Number(right) + 1}\n`);
    return left + right;
  };
  const pairs = await lastValueFrom(fast.c.pipe(lines(), paced(pair), take(50), toArray()));
  expect([pairs[0], pairs[49]]).toEqual(['x1', 'x50']);
  expect(fast.c.bytesRead).toBeLessThanOrEqual(2 * 65_536 + 100);
});
