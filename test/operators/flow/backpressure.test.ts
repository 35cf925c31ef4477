import { once } from 'node:events';
import { createConnection } from 'node:net';
import {
  asapScheduler,
  BehaviorSubject,
  bufferCount,
  concat,
  concatMap,
  EMPTY,
  filter,
  groupBy,
  lastValueFrom,
  map,
  merge,
  mergeAll,
  NEVER,
  observeOn,
  of,
  range,
  retry,
  Subject,
  share,
  switchMap,
  take,
  tap,
  throwError,
  toArray,
} from 'rxjs';
import {
  chunk,
  fromIterable,
  heartbeat,
  iterate,
  line,
  lines,
  paced,
  pauseWhile,
  serve,
  session,
  text,
  toReadableStream,
  writeTo,
} from 'rxwire';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { socketPair, startServer, until } from '../../support/sockets.js';

import { virtualClock } from '../../support/virtual-clock.js';

const nextTurn = () => new Promise(setImmediate);

/** An endless pausable source that counts what has been pulled from it. */
function counter() {
  const state = { pulled: 0, closed: false };
  function* numbers() {
    try {
      while (true) yield state.pulled++;
    } finally {
      state.closed = true;
    }
  }
  return Object.assign(state, { source: fromIterable(numbers()) });
}

/** A handler whose runs the test ends by hand. */
function gate() {
  const runs = [];
  const started = [];
  const project = (value) => {
    started.push(value);
    runs.push(new Subject());
    return runs.at(-1);
  };
  return { project, started, finish: () => runs.shift().complete() };
}

describe('a hold', () => {
  const between = {
    'map and filter': [map((value) => value), filter(() => true)],
    share: [share()],
    retry: [retry()],
    switchMap: [switchMap((value) => of(value))],
    groupBy: [groupBy((value) => value.length), mergeAll()],
    bufferCount: [bufferCount(1)],
  };

  it.each(Object.keys(between))('reaches a real socket through %s', async (name) => {
    const { c, peer } = await socketPair();
    peer.end('some line\n'.repeat(30_000));
    let mostAhead = 0;
    let emitted = 0;
    const handle = async (_line, index) => {
      mostAhead = Math.max(mostAhead, emitted - index - 1);
      if (index % 500 === 0) await nextTurn();
    };
    const counted = tap(() => emitted++);
    await lastValueFrom(c.pipe(lines(), counted, ...between[name], paced(handle, { highWaterMark: 16 })));
    expect([emitted, mostAhead]).toEqual([30_000, 15]);
  });

  it('lets merged sources take turns', () => {
    const { project, started, finish } = gate();
    observe(merge(fromIterable('aaaa'), fromIterable('bbbb')).pipe(paced(project)));
    for (let count = 0; count < 5; count++) finish();
    expect(started.join('')).toBe('ababab');
  });

  it('passes through decode and a chain of paced to the source', () => {
    const numbers = counter();
    const { project, finish } = gate();
    const twoLines = map((value) => `${value}\n${value}\n`);
    observe(
      numbers.source.pipe(
        twoLines,
        lines(),
        paced((value) => of(value)),
        paced(project),
      ),
    );
    finish();
    expect(numbers.pulled).toBe(1);
    finish();
    expect(numbers.pulled).toBe(2);
  });

  it('reaches a pausable source that a handler returns', () => {
    const numbers = counter();
    const { project, finish } = gate();
    observe(
      of(1).pipe(
        paced(() => numbers.source),
        paced(project),
      ),
    );
    finish();
    expect(numbers.pulled).toBe(2);
  });

  it('is not taken on the outer source by a consumer inside a handler', () => {
    const inner = new Subject();
    observe(inner.pipe(paced(() => NEVER)));
    const forward = (value) => {
      inner.next(value);
      return of(value);
    };
    expect(observe(fromIterable([1, 2, 3]).pipe(paced(forward))).values).toEqual([1, 2, 3]);
  });

  it('is not left on a source by user code that throws', () => {
    const failing = fromIterable([1]).pipe(
      paced(() => {
        throw new RangeError('mine');
      }),
    );
    expect(observe(failing).end).toBe('RangeError');
    expect(observe(range(0, 3).pipe(paced(() => NEVER, { maxQueue: 1 }))).end).toBe('ENOSPC');
  });

  it('is released on unsubscribe, with no frame lost', () => {
    const { c, peer } = fakeConnection();
    const first = observe(
      c.pipe(
        lines(),
        paced(() => NEVER),
      ),
    );
    peer.send('a\nb\n');
    first.subscription.unsubscribe();
    expect(observe(c.pipe(lines())).values).toEqual(['b']);
  });

  it('ends with its upstream, so that a handler can become the next reader', () => {
    const { c, peer } = fakeConnection();
    const seen = observe(
      c.pipe(
        lines(),
        take(1),
        paced(() => c.pipe(lines())),
      ),
    );
    peer.send('a\nb\nc\n');
    expect(seen.values).toEqual(['b', 'c']);
  });

  it.each([
    ['one frame', (value) => of(`${value}\n`).pipe(lines()), 3],
    ['two frames', (value) => of(`${value}\n${value}\n`).pipe(lines()), 2],
    ['a frame at its end', (value) => of(`${value}`).pipe(lines({ tail: 'emit' })), 3],
  ])('reaches the outer source through an inner stream that decodes %s', (_name, inner, pulled) => {
    const numbers = counter();
    const { project, started, finish } = gate();
    observe(numbers.source.pipe(take(100), concatMap(inner), paced(project)));
    finish();
    finish();
    expect([started.length, numbers.pulled]).toEqual([3, pulled]);
  });

  it('reaches the connection of a session that is named as { source }', async () => {
    const { c, peer } = fakeConnection();
    const frames = of(c).pipe(session(lines()));
    observe(
      frames.pipe(
        observeOn(asapScheduler),
        paced(() => NEVER, { source: frames }),
      ),
    );
    peer.send('a\n');
    await nextTurn();
    peer.send('b\n');
    expect(c.readBuffered).toBe(2);
  });

  it('keeps stale heartbeats from piling up', () => {
    const { scheduler, advance } = virtualClock();
    const { project, started, finish } = gate();
    observe(
      NEVER.pipe(
        heartbeat(10, () => scheduler.now(), { scheduler }),
        paced(project),
      ),
    );
    advance(55);
    finish();
    advance(5);
    expect(started).toEqual([10, 60]);
  });

  it('needs { source } across an asynchronous operator, and the error says so', async () => {
    const run = (withSource) => {
      const { c, peer } = fakeConnection({ highWaterMark: 8 });
      const handled = c.pipe(
        lines(),
        observeOn(asapScheduler),
        paced(() => NEVER, { maxQueue: 10, source: withSource ? c : undefined }),
      );
      return { peer, seen: observe(handled) };
    };
    const [without, named] = [run(false), run(true)];
    for (let count = 0; count < 20; count++) {
      for (const { peer } of [without, named]) if (!peer.paused) peer.send('a\n');
      await nextTurn();
    }
    expect(without.seen.error.message).toContain('{ source }');
    expect([named.seen.end, named.peer.paused]).toEqual([undefined, true]);
    expect(() => paced(() => EMPTY, { source: NEVER })).toThrow(TypeError);
  });
});

describe('paced', () => {
  it('lets an async handler read the body that follows its line', async () => {
    const { c, peer } = await socketPair();
    peer.end('SET 3\na\nbSET 1\nc');
    const readBody = async (command) => {
      await nextTurn();
      return c.read(text(chunk(Number(command.slice(4)))));
    };
    expect(await lastValueFrom(c.pipe(lines(), paced(readBody), toArray()))).toEqual(['a\nb', 'c']);
  });

  it('finishes what is queued before an upstream error', () => {
    const { project, started, finish } = gate();
    const seen = observe(
      concat(
        of(1, 2),
        throwError(() => new RangeError('up')),
      ).pipe(paced(project)),
    );
    finish();
    expect(seen.end).toBeUndefined();
    finish();
    expect([started, seen.end]).toEqual([[1, 2], 'RangeError']);
  });

  it('keeps a flat stack for 100,000 queued synchronous handlers', () => {
    const first = new Subject();
    const seen = observe(range(0, 100_000).pipe(paced((value) => (value === 0 ? first : of(value)))));
    first.complete();
    expect([seen.values.length, seen.end]).toEqual([99_999, 'complete']);
  });

  it('takes its own output back as input', async () => {
    const work = new BehaviorSubject(0);
    const again = tap((value) => work.next(value + 1));
    expect(
      await lastValueFrom(
        work.pipe(
          paced(async (value) => value),
          again,
          take(4),
          toArray(),
        ),
      ),
    ).toEqual([0, 1, 2, 3]);
  });
});

describe('pauseWhile', () => {
  it.each([
    ['before', (paused) => [pauseWhile(paused), lines()]],
    ['after', (paused) => [lines(), pauseWhile(paused)]],
  ])('stops the transport and even queued reads, %s the framing', (_name, operators) => {
    const { c, peer } = fakeConnection();
    const paused = new Subject();
    const seen = observe(c.pipe(...operators(paused)), () => paused.next(true));
    peer.send('a\nb\nc\n');
    const read = observe(c.read(line()));
    expect([seen.values, read.values, peer.paused]).toEqual([['a'], [], true]);
    paused.next(false);
    expect([seen.values, read.values]).toEqual([['a', 'c'], ['b']]);
    seen.subscription.unsubscribe();
    expect(peer.paused).toBe(false);
  });

  it('stops a queued read before the first frame, right after the framing', () => {
    const { c, peer } = fakeConnection();
    observe(c.pipe(lines(), pauseWhile(of(true))));
    const read = observe(c.read(line()));
    peer.send('a\n');
    expect([read.values, peer.paused]).toEqual([[], true]);
  });

  it('queues, within a bound, for a source that cannot pause', () => {
    const paused = new BehaviorSubject(true);
    const seen = observe(of(1, 2).pipe(pauseWhile(paused)));
    const overflowing = observe(of(1, 2).pipe(pauseWhile(paused, { maxQueue: 1 })));
    expect([seen.values, overflowing.end]).toEqual([[], 'ENOSPC']);
    paused.next(false);
    expect(seen).toMatchObject({ values: [1, 2], end: 'complete' });
  });
});

describe('iterate, toReadableStream and fromIterable', () => {
  it('pull one value for each step of a loop, and close the source when it is left', async () => {
    const numbers = counter();
    for await (const value of iterate(numbers.source)) {
      await nextTurn();
      expect(numbers.pulled).toBe(value + 1);
      if (value === 3) break;
    }
    expect([numbers.pulled, numbers.closed]).toEqual([4, true]);
  });

  it('leave the later bytes of a real connection when a loop is left', async () => {
    const { c, peer } = await socketPair();
    peer.end('a\nb\nc\n');
    for await (const value of iterate(c.pipe(lines()))) if (value === 'b') break;
    expect(await c.read(line())).toBe('c');
  });

  it.each([iterate, toReadableStream])('give the waiting values before an error', async (adapt) => {
    const values = [];
    const read = async () => {
      for await (const value of adapt(
        concat(
          of(1, 2),
          throwError(() => new Error('up')),
        ),
      ))
        values.push(value);
    };
    await expect(read()).rejects.toThrow('up');
    expect(values).toEqual([1, 2]);
  });

  it('fail with ENOSPC, behind the values, when the source cannot be held', async () => {
    const values = iterate(range(0, 9), { maxQueue: 1 })[Symbol.asyncIterator]();
    const results = await Promise.allSettled(Array.from({ length: 5 }, () => values.next()));
    expect(results.map(({ value, reason }) => reason?.code ?? value.value)).toEqual([0, 1, 2, 'ENOSPC', undefined]);
  });

  it('unsubscribe when a web stream is cancelled during a read', async () => {
    const source = new Subject();
    const reader = toReadableStream(source).getReader();
    const pending = reader.read();
    await until(() => source.observed);
    await reader.cancel();
    expect([(await pending).done, source.observed]).toEqual([true, false]);
  });

  it('hold an async iterable, close it on unsubscribe, and pass on what it throws', async () => {
    const log = [];
    async function* letters() {
      try {
        for (const letter of 'abc') yield log.push(letter);
        throw new Error('mine');
      } finally {
        log.push('closed');
      }
    }
    const held = observe(fromIterable(letters()).pipe(paced(() => NEVER)));
    await nextTurn();
    held.subscription.unsubscribe();
    await until(() => log.includes('closed'));
    expect(log).toEqual(['a', 'closed']);
    await expect(lastValueFrom(fromIterable(letters()))).rejects.toThrow('mine');
  });
});

describe('a broadcast to 100 clients, one of which never reads,', () => {
  const MESSAGE = new Uint8Array(16_384);

  async function broadcast(overflow) {
    const feed = new Subject();
    const connections = [];
    const failures = [];
    const dropped = new Set();
    const send = (c) => {
      connections.push(c);
      return feed.pipe(writeTo(c, { overflow, onDrop: () => dropped.add(c) }));
    };
    const { address } = await startServer(
      { linger: 50 },
      serve(send, { onError: (error) => failures.push(error.code) }),
    );
    const clients = Array.from({ length: 100 }, () => createConnection(address).on('error', () => {}));
    onTestFinished(() => {
      for (const client of clients) client.destroy();
    });
    await Promise.all(clients.map((client) => once(client, 'connect')));
    await until(() => connections.length === 100);
    const readers = clients.slice(1).map((client) => client.resume());
    const stuck = connections.find((c) => c.remoteAddress.port === clients[0].localPort);
    let mostQueued = 0;
    for (let sent = 1, afterOverflow = 0; afterOverflow < 20; sent++) {
      feed.next(MESSAGE);
      await until(() => readers.every((reader) => reader.bytesRead === sent * MESSAGE.length));
      mostQueued = Math.max(mostQueued, stuck.writeBuffered);
      if (dropped.size + failures.length > 0) afterOverflow++;
    }
    return { stuck, dropped: [...dropped], failures: [...failures], mostQueued };
  }

  it('drops whole values for that one alone', async () => {
    const { stuck, dropped, failures, mostQueued } = await broadcast('drop');
    expect([dropped.length, dropped[0] === stuck, failures]).toEqual([1, true, []]);
    expect(mostQueued).toBeLessThanOrEqual(65_536 + MESSAGE.length);
    expect((stuck.bytesWritten + stuck.writeBuffered) % MESSAGE.length).toBe(0);
  });

  it('or fails that one alone', async () => {
    const { failures, mostQueued } = await broadcast('error');
    expect(failures).toEqual(['ENOSPC']);
    expect(mostQueued).toBeLessThanOrEqual(65_536 + MESSAGE.length);
  });

  it('does not take a burst that the socket keeps up with for a slow reader', async () => {
    const { c } = await socketPair({ highWaterMark: 1024 });
    const dropped = [];
    observe(
      of(...Array(500).fill('x'.repeat(32))).pipe(
        writeTo(c, { overflow: 'drop', onDrop: (value) => dropped.push(value) }),
      ),
    );
    expect(dropped).toEqual([]);
  });
});
