import {
  BehaviorSubject,
  concatMap,
  delay,
  first,
  map,
  NEVER,
  of,
  Subject,
  share,
  take,
  takeUntil,
  tap,
  timer,
} from 'rxjs';
import {
  across,
  batch,
  fromIterable,
  idleTimeout,
  iterate,
  line,
  lines,
  paced,
  pauseWhile,
  rpc,
  writeTo,
} from 'rxwire';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';
import { virtualClock } from '../../support/virtual-clock.js';

const stuck = paced(() => NEVER);

function* repeated(value) {
  while (true) yield value;
}

function stalledWriter() {
  const { c, peer } = fakeConnection({ highWaterMark: 0 });
  peer.stalled = true;
  return writeTo(c);
}

describe('a hold ends with the subscription that caused it', () => {
  const consumers = {
    paced: (source) => observe(source.pipe(stuck)).subscription,
    'a handler of paced': (source) =>
      observe(
        of(0).pipe(
          paced(() => source),
          stuck,
        ),
      ).subscription,
    decode: (source) =>
      observe(
        source.pipe(
          map((text) => `${text}\n`),
          lines(),
          stuck,
        ),
      ).subscription,
    pauseWhile: (source) => observe(source.pipe(pauseWhile(of(true)))).subscription,
    writeTo: (source) => observe(source.pipe(stalledWriter())).subscription,
    batch: (source) => observe(source.pipe(batch({ size: 1 }), stuck)).subscription,
    across: (source) => observe(source.pipe(across(map(String)), stuck)).subscription,
    iterate(source) {
      const values = iterate(source)[Symbol.asyncIterator]();
      values.next();
      return { unsubscribe: () => values.return() };
    },
  };

  it.each(Object.keys(consumers))('for %s', (name) => {
    const { c, peer } = fakeConnection();
    const shared = c.pipe(lines(), share());
    const other = observe(shared);
    const subscription = consumers[name](shared);
    peer.send('a\nb\nc\nd\n');
    expect(other.values).not.toContain('c');
    subscription.unsubscribe();
    expect(other.values).toEqual(['a', 'b', 'c', 'd']);
  });

  it('for rpc', () => {
    const { c, peer } = fakeConnection();
    const remote = rpc(c, line());
    observe(remote.pushes.pipe(stuck));
    peer.send('a\nb\n');
    remote.unsubscribe();
    expect(observe(c.pipe(lines())).values).toEqual(['b']);
  });

  it('so that two paced stages can wait for replies on one shared stream', () => {
    const { c, peer } = fakeConnection();
    const replies = c.pipe(lines(), share({ resetOnRefCountZero: false }));
    const ask = (job) => {
      c.write(`${job}\n`);
      return replies.pipe(first((reply) => reply === `${job}!`));
    };
    const seen = observe(fromIterable('ab').pipe(paced(ask), paced(ask)));
    peer.send('a!\n', 'a!!\n', 'b!\n', 'b!!\n');
    expect([seen.values, seen.end]).toEqual([['a!!', 'b!!'], 'complete']);
  });

  it('and an inner stream keeps its outer source back until concatMap has room', () => {
    const { scheduler, advance } = virtualClock();
    const slowly = paced((value) => timer(5, scheduler).pipe(map(() => value)));
    const pulled = [[slowly], [slowly, take(1)], [slowly, lines()]].map((operators) => {
      let count = 0;
      const inner = concatMap((text) => of(text).pipe(...operators));
      observe(
        fromIterable(Array(99).fill('a\n')).pipe(
          tap(() => count++),
          inner,
        ),
      );
      advance(22);
      return count;
    });
    expect(pulled).toEqual([5, 5, 5]);
  });
});

describe('waiters take turns', () => {
  it('each writer of a connection at each drain, and each is first in turn', () => {
    const { c, peer } = fakeConnection({ highWaterMark: 2 });
    peer.stalled = true;
    for (const letter of 'abc') observe(fromIterable(repeated(letter)).pipe(writeTo(c)));
    while (peer.written.length < 20) peer.acknowledge();
    expect(peer.written.slice(0, 20)).toBe('aaabc' + 'aaabc' + 'bbbca' + 'cccab');
  });

  it('so that pings are answered during a bulk upload, over a real socket', async () => {
    const { c, peer } = await socketPair();
    const bulk = fromIterable(repeated(Buffer.alloc(65_536, '-'))).pipe(writeTo(c));
    const pongs = c.pipe(
      lines(),
      take(20),
      map(() => '!'),
      writeTo(c),
    );
    const done = new Subject();
    observe(bulk.pipe(takeUntil(done)));
    observe(pongs);
    let answered = 0;
    peer.write('PING\n');
    await new Promise((resolve) =>
      peer.on('data', (bytes) => {
        if (!bytes.includes('!')) return;
        if (++answered === 20) resolve();
        else peer.write('PING\n');
      }),
    );
    done.next();
    expect(answered).toBe(20);
  });

  it('an endless handler of paced, and the input that could start another', () => {
    const { scheduler, advance } = virtualClock();
    const handlers = fromIterable('ab').pipe(paced((letter) => fromIterable(repeated(letter)), { concurrency: 2 }));
    const seen = observe(handlers.pipe(paced((letter) => of(letter).pipe(delay(1, scheduler)))));
    advance(9);
    expect(seen.values.join('')).toMatch(/^a{1,3}bababa/);
  });
});

describe('the clock of idleTimeout', () => {
  it('stops while a source that came later is held', () => {
    const { scheduler, advance } = virtualClock();
    const sources = new Subject();
    const slowly = paced((value) => of(value).pipe(delay(30, scheduler)));
    const seen = observe(sources.pipe(concatMap(fromIterable), idleTimeout(10, { scheduler }), slowly));
    sources.next('ab');
    advance(69);
    expect([seen.values, seen.end]).toEqual([['a', 'b'], undefined]);
    advance(1);
    expect(seen.end).toBe('ETIMEDOUT');
  });

  it('stops while a source that has given nothing yet is paused, also behind another clock', () => {
    const { scheduler, advance } = virtualClock();
    const paused = new BehaviorSubject(true);
    const clock = (ms) => idleTimeout(ms, { scheduler });
    const seen = observe(NEVER.pipe(pauseWhile(paused), clock(20), clock(10)));
    advance(50);
    paused.next(false);
    advance(9);
    expect(seen.end).toBeUndefined();
    advance(1);
    expect(seen.end).toBe('ETIMEDOUT');
  });

  it('does not run on a connection that is over', () => {
    const { scheduler, advance } = virtualClock();
    const { c, peer } = fakeConnection({ scheduler });
    peer.send('a\nb\nc\n');
    peer.sink.error(Object.assign(new Error('reset'), { code: 'ECONNRESET' }));
    const seen = observe(
      c.pipe(
        idleTimeout(50),
        lines(),
        paced((value) => of(value).pipe(delay(80, scheduler))),
      ),
    );
    advance(500);
    expect([seen.values, seen.end]).toEqual([['a', 'b', 'c'], 'ECONNRESET']);
  });
});
