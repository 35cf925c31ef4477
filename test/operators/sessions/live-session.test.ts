import { readFileSync } from 'node:fs';
import { createConnection } from 'node:net';
import {
  connect,
  count,
  delay,
  EMPTY,
  filter,
  lastValueFrom,
  map,
  merge,
  mergeMap,
  NEVER,
  of,
  Subject,
  share,
  tap,
  throwError,
  timer,
  toArray,
} from 'rxjs';
import {
  across,
  batch,
  decouple,
  fromIterable,
  iterate,
  line,
  lines,
  paced,
  pauseWhile,
  reconnect,
  rpc,
  serve,
  session,
  writeTo,
} from 'rxwire';
import { fromFile } from 'rxwire/node';
import { describe, expect, it } from 'vitest';
import { observe } from '../../support/observe.js';
import { readAll, socketPair, startServer, until } from '../../support/sockets.js';
import { timedConnection } from '../../support/virtual-clock.js';

const bothKinds = (frames) => merge(...['a', 'b'].map((kind) => frames.pipe(filter((text) => text.startsWith(kind)))));

describe('frames that are buffered after a handshake reach every branch', () => {
  it.each([
    ['of share()', (c) => bothKinds(c.pipe(lines(), share()))],
    ['of pushes', (c) => bothKinds(rpc(c, line()).pushes)],
  ])('%s in a session', async (_name, branches) => {
    const { c, peer } = await socketPair();
    peer.once('data', () => peer.end('OK\na1\nb1\na2\nb2\n'));
    const project = async () => {
      await c.request('HELLO\n', line());
      return branches(c);
    };
    expect(await lastValueFrom(of(c).pipe(session(project), toArray()))).toEqual(['a1', 'b1', 'a2', 'b2']);
  });

  it('outside a session, in the form that the EBUSY message gives', () => {
    const { c, peer } = timedConnection();
    peer.send('a1\nb1\na2\n');
    expect(observe(c.pipe(lines(), connect(bothKinds))).values).toEqual(['a1', 'b1', 'a2']);
    expect(observe(c).error.message).toContain('connect((frames) => merge(');
  });
});

it('gives every value of a project that returns an array', () => {
  const seen = observe(of(timedConnection().c).pipe(session(() => ['a', 'b'])));
  expect(seen.values).toEqual(['a', 'b']);
});

describe('a failure', () => {
  it('and its status come at once, though the peer keeps sending', () => {
    const { c, peer, clock } = timedConnection();
    const states = [];
    const options = { attempts: 0, scheduler: clock.scheduler, status: ({ state }) => states.push(state) };
    const seen = observe(of(c).pipe(session(lines()), reconnect(options)));
    peer.send('\xff\ngood\n');
    expect([seen.end, states.at(-1), peer.ended, peer.destroyed]).toEqual(['EBADMSG', 'failed', true, false]);
  });

  function failingWithLastWords() {
    const setUp = timedConnection();
    const failures = [];
    setUp.peer.stalled = true;
    const project = (c) => {
      c.write('ERR');
      return throwError(() => 'mine');
    };
    const served = observe(of(setUp.c).pipe(serve(project, { onError: (error) => failures.push(error) })));
    return { ...setUp, failures, served };
  }

  it('waits until the last words are out, and is told once; the server still waits for the close', () => {
    const { peer, clock, failures, served } = failingWithLastWords();
    expect(failures).toEqual([]);
    peer.unstall();
    expect([failures, served.end]).toEqual([['mine'], undefined]);
    peer.sink.end();
    expect([failures, served.end, clock.timers]).toEqual([['mine'], 'complete', 0]);
  });

  it('waits one second at most for a peer that does not read', () => {
    const { clock, failures } = failingWithLastWords();
    clock.advance(999);
    expect(failures).toEqual([]);
    clock.advance(1);
    expect(failures).toEqual(['mine']);
  });

  it('is not replaced by one of the close', () => {
    const { peer, failures } = failingWithLastWords();
    peer.sink.error(new Error('reset'));
    expect(failures).toEqual(['mine']);
  });
});

describe('with allowHalfOpen: false, a session', () => {
  function halfClosed(project, input = 'a\nb\n', options = { allowHalfOpen: false }) {
    const setUp = timedConnection({ highWaterMark: 4 });
    const { scheduler } = setUp.clock;
    const later = (value) => of(value).pipe(delay(10, scheduler));
    const seen = observe(of(setUp.c).pipe(session((c) => merge(NEVER, project(c, later, scheduler)), options)));
    setUp.peer.send(input);
    setUp.peer.sink.end();
    setUp.clock.advance(0);
    return { ...setUp, seen };
  }

  it('stops a quiet project when the peer ends, which by default it does not', () => {
    const quiet = halfClosed(() => NEVER, '');
    expect([quiet.seen.end, quiet.peer.destroyed, quiet.clock.timers]).toEqual(['complete', true, 0]);
    expect(halfClosed(() => NEVER, '', {}).seen.end).toBeUndefined();
  });

  it('goes on while the peer is there, or its input is unread', () => {
    const { c, peer, clock } = timedConnection();
    const seen = observe(of(c).pipe(session(() => NEVER, { allowHalfOpen: false })));
    clock.advance(10);
    peer.send('a\n');
    peer.sink.end();
    clock.advance(10);
    expect(seen.end).toBeUndefined();
    observe(c.read(line()));
    clock.advance(0);
    expect(seen.end).toBe('complete');
  });

  it.each([
    ['paced', (c, later) => c.pipe(lines(), paced(later)), 20],
    ['paced, reading ahead', (c, later) => c.pipe(lines(), paced(later, { highWaterMark: 9 })), 20],
    [
      'paced in an inner stream',
      (c, later) =>
        c.pipe(
          lines(),
          mergeMap((text) => of(text).pipe(paced(later, { concurrency: 2 }))),
        ),
      10,
    ],
    ['across', (c, _later, scheduler) => c.pipe(lines(), across(delay(15, scheduler))), 15],
    ['decouple', (c, later) => c.pipe(lines(), decouple(), paced(later)), 20],
    [
      'batch',
      (c, _later, scheduler) =>
        merge(NEVER, c.pipe(lines())).pipe(
          batch({ ms: 30, scheduler }),
          mergeMap((rows) => rows),
        ),
      30,
    ],
    ['pauseWhile', (_c, later) => of('a', 'b').pipe(pauseWhile(merge(of(true), later(false)))), 10],
  ])('waits for the work of %s', (name, project, ms) => {
    const { clock, seen } = halfClosed(project, name === 'pauseWhile' ? '' : undefined);
    clock.advance(ms - 1);
    expect(seen.end).toBeUndefined();
    clock.advance(1);
    expect([seen.values, seen.end]).toEqual([['a', 'b'], 'complete']);
  });

  it('waits for a writer that holds its source', () => {
    const { c, peer, clock } = timedConnection({ highWaterMark: 0 });
    peer.stalled = true;
    const project = () => merge(NEVER, fromIterable('abc').pipe(writeTo(c)));
    const seen = observe(of(c).pipe(session(project, { allowHalfOpen: false })));
    peer.sink.end();
    clock.advance(10);
    peer.unstall();
    clock.advance(0);
    expect([peer.written, seen.end]).toEqual(['abc', 'complete']);
  });

  it('cancels work inside stock operators', () => {
    const { seen } = halfClosed((c, later) => c.pipe(lines(), mergeMap(later)));
    expect([seen.values, seen.end]).toEqual([[], 'complete']);
  });

  it('answers a real client that half-closes, from a loop, and does not outlive it', async () => {
    const project = async (c) => {
      await c.read(line());
      for await (const text of iterate(
        c.pipe(
          map((bytes) => bytes),
          lines(),
        ),
      )) {
        await lastValueFrom(timer(5));
        c.write(text.toUpperCase());
      }
      return NEVER;
    };
    const { address } = await startServer({}, serve(project, { allowHalfOpen: false }));
    expect(await readAll(createConnection({ ...address, allowHalfOpen: true }).end('hi\na\nb\n'))).toBe('AB');
  });

  it.each([
    ['a stream', (c) => c.stream(2)],
    ['a count', (c) => c.pipe(lines(), count())],
    ['a read', (c) => c.read(line())],
  ])('waits for paced behind %s, though it is subscribed to after an await', async (_name, input) => {
    const { c, peer, clock } = timedConnection();
    const work = new Subject();
    const project = async () => {
      await c.read(line());
      await input(c)
        .pipe(paced(() => work))
        .forEach(() => {});
      return NEVER;
    };
    const seen = observe(of(c).pipe(session(project, { allowHalfOpen: false })));
    peer.send('hi\na\n');
    peer.sink.end();
    await until(() => work.observed);
    clock.advance(10);
    expect(seen.end).toBeUndefined();
    work.complete();
    clock.advance(0);
    expect(seen.end).toBe('complete');
  });

  it('is not kept by a log that it only feeds', () => {
    const log = new Subject();
    observe(log.pipe(batch({ size: 100 })));
    const { seen } = halfClosed((c) =>
      c.pipe(
        lines(),
        tap((text) => log.next(text)),
      ),
    );
    expect(seen.end).toBe('complete');
  });

  it('sends a whole file to a real client that half-closes', async () => {
    const file = new URL('../../fixtures/read.json', import.meta.url);
    const project = (c) => merge(NEVER, fromFile(file, { readSize: 1024 }).pipe(writeTo(c)));
    const { address } = await startServer({}, serve(project, { allowHalfOpen: false }));
    expect(await readAll(createConnection({ ...address, allowHalfOpen: true }).end())).toBe(
      readFileSync(file, 'latin1'),
    );
  });

  it.each([session, serve])('refuses what is no boolean (%#)', (operator) => {
    expect(() => operator(() => EMPTY, { allowHalfOpen: 0 })).toThrow('allowHalfOpen must be');
  });
});
