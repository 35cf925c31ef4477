import { BehaviorSubject, delay, map, NEVER, of } from 'rxjs';
import { batch, iterate, line, lines, paced, pauseWhile, rpc, serve, session, textLines } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';
import { timedConnection } from '../../support/virtual-clock.js';

const stuck = paced(() => NEVER);

function held(project, options = { holdTimeout: 100 }) {
  const setUp = timedConnection(options);
  return { ...setUp, seen: observe(of(setUp.c).pipe(session((c) => project(c, setUp.clock)))) };
}

describe('holdTimeout', () => {
  it.each([
    ['paced', (c) => c.pipe(lines(), stuck)],
    [
      'paced',
      (c) =>
        c.pipe(
          map((bytes) => bytes),
          lines(),
          batch({ size: 1 }),
          stuck,
        ),
    ],
    ['paced', (c) => rpc(c, line()).pushes.pipe(stuck)],
    ['paced', (c) => c.stream(99).pipe(stuck)],
    [
      'iterate',
      (c) =>
        iterate(c.pipe(lines()))
          [Symbol.asyncIterator]()
          .next()
          .then(() => NEVER),
    ],
  ])('fails the connection and its session at once, and blames %s (%#)', (name, project) => {
    const { peer, clock, closed, seen } = held(project);
    peer.send('a\n', 'b\n', 'c\n');
    clock.advance(99);
    expect(seen.end).toBeUndefined();
    clock.advance(1);
    expect([seen.end, closed.end, peer.destroyed, clock.timers]).toEqual(['ETIMEDOUT', 'ETIMEDOUT', true, 0]);
    expect(seen.error.message).toMatch(
      new RegExp(`^${name}\\(\\) has kept input unread for 100 ms \\(holdTimeout\\).*rpc.*decouple`),
    );
  });

  it('is off by default', () => {
    const { peer, clock } = held((c) => c.pipe(lines(), stuck), {});
    peer.send('a\nb\n');
    expect(clock.timers).toBe(0);
  });

  it('counts only from when input is waiting, and more input does not put it off', () => {
    const { peer, clock, seen } = held((c) => c.pipe(lines(), stuck));
    peer.send('a\n');
    clock.advance(500);
    peer.send('b\n');
    clock.advance(99);
    peer.send('c\n');
    expect(seen.end).toBeUndefined();
    clock.advance(1);
    expect(seen.end).toBe('ETIMEDOUT');
  });

  it('leaves a slow handler alone, as each hold starts anew', () => {
    const slowly = ({ scheduler }) => paced((value) => of(value).pipe(delay(90, scheduler)));
    const { peer, clock, seen } = held((c, clock) => c.pipe(lines(), slowly(clock)));
    peer.send('a\nb\nc\nd\nhalf');
    clock.advance(1000);
    expect([seen.values.length, seen.end, clock.timers]).toEqual([4, undefined, 0]);
  });

  it('leaves a handler alone that works through what an operator in front has buffered, until it is stuck', () => {
    const save = ({ scheduler }) => paced((text) => (text === 'stuck' ? NEVER : of(text).pipe(delay(60, scheduler))));
    const { peer, clock, seen } = held((c, clock) => c.pipe(textLines(), save(clock)));
    peer.send('a\nb\nc\nd\ne\nstuck\n', 'more\n');
    clock.advance(399);
    expect([seen.values.length, seen.end]).toEqual([5, undefined]);
    clock.advance(101);
    expect(seen.end).toBe('ETIMEDOUT');
  });

  it.each([
    ['on the connection', (pause) => [pause, lines()]],
    ['behind other operators', (pause) => [lines(), paced((value) => [value]), pause]],
  ])('does not count pauseWhile %s', (_where, operators) => {
    const paused = new BehaviorSubject(true);
    const { peer, clock, seen } = held((c) => c.pipe(...operators(pauseWhile(paused))));
    peer.send('a\nb\nc\n');
    clock.advance(1000);
    paused.next(false);
    expect([seen.values, seen.end]).toEqual([['a', 'b', 'c'], undefined]);
  });

  it('ends a stuck session whose peer has gone', () => {
    const { peer, clock, seen } = held((c) => c.pipe(lines(), stuck));
    peer.send('a\nb\n');
    peer.sink.error(new Error('reset'));
    clock.advance(100);
    expect([seen.end, clock.timers]).toEqual(['ETIMEDOUT', 0]);
  });

  it('does not cut a graceful close short', () => {
    const { c, peer, clock, closed } = timedConnection({ holdTimeout: 100 });
    c.valves[0].hold({ name: 'another' });
    peer.send('a\n');
    c.close();
    clock.advance(1000);
    expect(closed.end).toBe('complete');
  });

  it('frees a real socket from a handler that never returns', async () => {
    const { c, peer } = await socketPair({ holdTimeout: 20 });
    const failures = [];
    peer.write('a\nb\n');
    const project = (c) =>
      c.pipe(
        lines(),
        paced(() => new Promise(() => {})),
      );
    await of(c)
      .pipe(serve(project, { onError: ({ code }) => failures.push(code) }))
      .forEach(() => {});
    expect([failures, c.handle.destroyed]).toEqual([['ETIMEDOUT'], true]);
  });

  it('must be a time', () => expect(() => timedConnection({ holdTimeout: -1 })).toThrow('holdTimeout must be'));
});
