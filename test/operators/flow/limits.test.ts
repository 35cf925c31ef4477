// What the flow operators do at their edges: bursts, weightless values, re-entrant input and teardown.

import {
  BehaviorSubject,
  defer,
  delay,
  filter,
  ignoreElements,
  map,
  merge,
  NEVER,
  of,
  range,
  retry,
  Subject,
  share,
  timer,
} from 'rxjs';
import {
  across,
  batch,
  fromIterable,
  idleTimeout,
  line,
  lines,
  paced,
  pauseWhile,
  rpc,
  session,
  writeTo,
} from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { timedConnection, virtualClock } from '../../support/virtual-clock.js';

function* counting(state) {
  while (true) yield state.made++;
}

describe('across', () => {
  it('takes 1,024 values in one turn, none while one comes out, and as many in the next turn', () => {
    marbles(({ flush }) => {
      const state = { made: 0 };
      const exit = new Subject();
      const turns = [];
      const swallow = (values) => merge(values.pipe(ignoreElements()), exit);
      const subscription = fromIterable(counting(state)).pipe(across(swallow)).subscribe();
      turns.push(state.made);
      exit.next();
      turns.push(state.made);
      timer(0).subscribe(() => {
        turns.push(state.made);
        subscription.unsubscribe();
      });
      flush();
      expect(turns).toEqual([1024, 1024, 2048]);
    });
  });
});

describe('batch', () => {
  it('does not keep values that weigh nothing for ever', () => {
    const seen = observe(merge(range(100_001), NEVER).pipe(batch({ size: 5, weigh: () => 0 })));
    expect(seen.values.map(({ length }) => length)).toEqual([100_000]);
  });

  it('gives each batch its own time, and leaves no timer', () => {
    const clock = virtualClock();
    const source = new Subject();
    const slowly = paced((rows) => of(rows).pipe(delay(2, clock.scheduler)));
    const seen = observe(source.pipe(batch({ ms: 10, scheduler: clock.scheduler }), slowly));
    source.next('a');
    clock.advance(11);
    source.next('b');
    clock.advance(5);
    expect([seen.values, clock.timers]).toEqual([[['a']], 1]);
    seen.subscription.unsubscribe();
    expect(clock.timers).toBe(0);
  });
});

describe('paced', () => {
  it('does not let an endless queue of short handlers starve a long one', () => {
    const { scheduler, advance } = virtualClock();
    const handle = (count) => (count === 0 ? fromIterable('xyz') : of('.'));
    const handlers = fromIterable(counting({ made: 0 })).pipe(paced(handle, { concurrency: 2, highWaterMark: 2 }));
    const seen = observe(handlers.pipe(paced((value) => of(value).pipe(delay(1, scheduler)))));
    advance(8);
    expect(seen.values.join('')).toMatch(/^x\.?y\.z\.\./);
  });

  it('fails with the rejection of a promise', async () => {
    const failing = of(1).pipe(paced(() => Promise.reject(new RangeError('mine'))));
    await expect(failing.forEach(() => {})).rejects.toThrow('mine');
  });
});

describe('pauseWhile, further down,', () => {
  it.each(['before', 'after'])('stops queued reads too, when it is paused %s the first value', (when) => {
    const { c, peer } = fakeConnection();
    const paused = new BehaviorSubject(when === 'before');
    observe(c.pipe(lines(), map(String), pauseWhile(paused)));
    peer.send('a\n');
    if (when === 'after') paused.next(true);
    const read = observe(c.read(line()));
    peer.send('b\n');
    expect(read.values).toEqual([]);
    paused.next(false);
    expect(read.values).toEqual(['b']);
  });
});

describe('half a character at the end', () => {
  it.each([
    ['writeTo', () => writeTo(fakeConnection().c)],
    ['decode', () => lines({ tail: 'drop' })],
  ])('fails %s', (_name, operator) => expect(observe(of('a\uD83D').pipe(operator())).end).toBe('EBADMSG'));
});

describe('writeTo', () => {
  it('lets retry() yield on a connection whose write side alone is over', () => {
    const { c } = timedConnection();
    const state = { made: 0 };
    c.end();
    const seen = observe(defer(() => fromIterable(counting(state))).pipe(map(String), writeTo(c), retry()));
    expect([state.made < 300, seen.end]).toEqual([true, undefined]);
  });

  it('keeps a session with allowHalfOpen: false until another connection has taken what it wrote', () => {
    const { c, peer, clock } = timedConnection();
    const other = fakeConnection();
    other.peer.stalled = true;
    const seen = observe(of(c).pipe(session(() => merge(NEVER, c.pipe(writeTo(other.c))), { allowHalfOpen: false })));
    peer.send('a');
    peer.sink.end();
    clock.advance(10);
    expect(seen.end).toBeUndefined();
    other.peer.unstall();
    clock.advance(0);
    expect(seen.end).toBe('complete');
  });
});

describe('the clock of idleTimeout', () => {
  it.each([
    ['a connection', (c) => c.pipe(lines())],
    [
      'a framing operator',
      (c) =>
        c.pipe(
          map((bytes) => bytes),
          lines(),
        ),
    ],
    ['pushes', (c) => rpc(c, line()).pushes],
  ])('knows %s before its first value', (_name, frames) => {
    const { c, peer, clock } = timedConnection();
    const shared = frames(c).pipe(share());
    const seen = observe(
      shared.pipe(
        filter(() => false),
        idleTimeout(10, { scheduler: clock.scheduler }),
      ),
    );
    const other = observe(shared.pipe(paced(() => NEVER)));
    peer.send('a\n');
    clock.advance(50);
    other.subscription.unsubscribe();
    clock.advance(9);
    expect(seen.end).toBeUndefined();
    clock.advance(1);
    expect(seen.end).toBe('ETIMEDOUT');
  });
});
