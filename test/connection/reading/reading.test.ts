import { concat, map, NEVER, Subject, share, switchMap, take, takeUntil, tap } from 'rxjs';
import { chunk, idleTimeout, jsonLine, line, lines, mapCodec, netstring, netstrings, pauseWhile, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, latin1 } from '../../support/bytes.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';

const rest = (c) => latin1(observe(c.read(chunk(c.readBuffered))).values[0]);

describe('queued reads', () => {
  it('are cold, and served in order ahead of the standing reader', () => {
    const { c, peer } = fakeConnection();
    const standing = observe(c.pipe(lines()));
    c.read(line());
    const reads = [observe(c.read(line())), observe(c.read(text(chunk(2))))];
    peer.send('a\nbcd\n');
    expect([...reads, standing].map(({ values }) => values)).toEqual([['a'], ['bc'], ['d']]);
  });

  it('run at constant stack depth when each callback queues the next', () => {
    const { c, peer } = fakeConnection();
    const depths = new Set();
    const codec = line();
    let count = 0;
    const next = () =>
      c.read(codec).subscribe(() => {
        if (++count % 20_000 === 0) depths.add(stackDepth());
        next();
      });
    next();
    peer.send('x\n'.repeat(100_000));
    expect([count, depths.size]).toEqual([100_000, 1]);
  });

  it('consume nothing when cancelled halfway', () => {
    const { c, peer } = fakeConnection();
    const first = observe(c.read(netstring()));
    peer.send('5:A');
    first.subscription.unsubscribe();
    const second = observe(c.read(line()));
    peer.send('B\n');
    expect(second.values).toEqual(['5:AB']);
  });

  it('make the standing reader start afresh when they take bytes that it had looked at', () => {
    const { c, peer } = fakeConnection();
    const standing = observe(c.pipe(lines()));
    peer.send('abcd');
    observe(c.read(chunk(3)));
    peer.send('\nefgh\n');
    expect(standing.values).toEqual(['d', 'efgh']);
  });

  it('consume nothing when cancelled before their own subscribe has returned', () => {
    const { c, peer } = fakeConnection({ highWaterMark: 1 });
    const cancel = new Subject();
    peer.send('a');
    peer.resume = () => {
      peer.resume = () => {};
      cancel.next();
      peer.send('\n');
    };
    expect([observe(c.read(line()).pipe(takeUntil(cancel))).values, c.readBuffered]).toEqual([[], 2]);
  });

  it('may be for no bytes', () => {
    expect(observe(fakeConnection().c.read(chunk(0))).values).toEqual([new Uint8Array(0)]);
  });

  it('fail with EPIPE at the end, and leave a partial frame for another format', () => {
    const { c, peer } = fakeConnection();
    peer.send('abc');
    peer.sink.end();
    expect(observe(c.read(line())).end).toBe('EPIPE');
    expect(rest(c)).toBe('abc');
    expect(observe(c.read(line())).error.message).toContain('a read was waiting');
  });

  it('leave malformed input in place, so that another format can be tried', () => {
    const { c, peer } = fakeConnection();
    peer.send('hello\n');
    expect(observe(c.read(netstring())).end).toBe('EBADMSG');
    expect(observe(c.read(line())).values).toEqual(['hello']);
  });

  it('are bounded in number', () => {
    const { c, peer } = fakeConnection({ maxQueuedReads: 1 });
    observe(c.read(line()));
    expect(observe(c.request('x', line())).error.message).toContain('maxQueuedReads');
    expect(peer.written).toBe('');
  });
});

function stackDepth() {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = Infinity;
  const depth = new Error().stack.split('\n').length;
  Error.stackTraceLimit = limit;
  return depth;
}

describe('requests', () => {
  it('keep their place when cancelled after sending', () => {
    const { c, peer } = fakeConnection();
    observe(c.request('1\n', line())).subscription.unsubscribe();
    const second = observe(c.request('2\n', line()));
    peer.send('r1\nr2\n');
    expect([peer.written, second.values]).toEqual(['1\n2\n', ['r2']]);
  });

  it('are sent once for all awaits, and anew for each subscription', async () => {
    const { c, peer } = fakeConnection();
    const request = c.request('q', line());
    request.catch(() => {});
    request.finally(() => {});
    peer.send('r\n');
    expect([await request, peer.written]).toEqual(['r', 'q']);
    observe(request);
    expect(peer.written).toBe('qq');
  });

  it('let a subscriber read on with first, ahead of the next reply', () => {
    const { c, peer } = fakeConnection();
    const first = observe(c.request('1', line()).pipe(switchMap(() => c.read(line(), { first: true }))));
    const second = observe(c.request('2', line()));
    peer.send('OK\nbody\nlater\n');
    expect([first.values, second.values]).toEqual([['body'], ['later']]);
  });

  it('queue no read when the write is refused', () => {
    const { c, peer } = fakeConnection();
    c.end();
    expect(observe(c.request('q', line())).end).toBe('EPIPE');
    peer.send('a\n');
    expect(observe(c.read(line())).values).toEqual(['a']);
  });

  it('all fail, with the connection, when a reply cannot be framed', () => {
    const { c, peer } = fakeConnection();
    const requests = [observe(c.request('1', netstring())), observe(c.request('2', line()))];
    peer.send('junk\nreply\n');
    expect([...requests, observe(c.closed)].map(({ end }) => end)).toEqual(['EBADMSG', 'EBADMSG', 'EBADMSG']);
    expect(peer.destroyed).toBe(true);
  });

  it('go on when a whole reply is merely refused', () => {
    const { c, peer } = fakeConnection();
    const reply = mapCodec(line(), { decode: (value) => BigInt(value) });
    const requests = [c.request('1', reply), c.request('2', jsonLine()), c.request('3', reply)].map((each) =>
      observe(each),
    );
    peer.send('no\n{no\n3\n');
    expect(requests.map(({ end }) => end)).toEqual(['SyntaxError', 'EBADMSG', 'complete']);
    expect(requests[2].values).toEqual([3n]);
  });

  it('get a reply that the transport gives from inside the write', () => {
    const { c, peer } = fakeConnection();
    const standing = observe(c.pipe(lines()));
    peer.write = (_data, done) => {
      peer.send('reply\n');
      done();
    };
    expect([observe(c.request('q', line())).values, standing.values]).toEqual([['reply'], []]);
  });
});

describe('the standing reader', () => {
  it.each([
    ['directly', []],
    ['through idleTimeout and pauseWhile', [idleTimeout(60_000), pauseWhile(NEVER)]],
  ])('leaves every later byte when framing is applied %s', (_name, between) => {
    const { c, peer } = fakeConnection();
    const first = observe(c.pipe(...between, lines(), take(1)));
    peer.send('a\nb\nc');
    expect([first.values, rest(c), peer.destroyed]).toEqual([['a'], 'b\nc', false]);
  });

  it('can hand over to another format from inside its last emission', () => {
    const { c, peer } = fakeConnection();
    const frames = c.pipe(netstrings(), map(latin1), take(1));
    const seen = observe(
      concat(
        c.pipe(
          lines(),
          take(1),
          switchMap(() => frames),
        ),
        c.pipe(lines()),
      ),
    );
    peer.send('go\n1:a,b\n');
    expect(seen.values).toEqual(['a', 'b']);
  });

  it('is the only one, and the error points to share()', () => {
    const { c, peer } = fakeConnection();
    const shared = c.pipe(lines(), share());
    let fromInside;
    const readers = [observe(shared), observe(shared.pipe(tap(() => (fromInside ??= observe(c)))))];
    const { error } = observe(c);
    peer.send('a\n');
    expect([error.code, fromInside.end]).toEqual(['EBUSY', 'EBUSY']);
    expect(error.message).toContain('share()');
    expect(readers.map(({ values }) => values)).toEqual([['a'], ['a']]);
  });

  it('gets raw chunks of readSize at most', () => {
    const { c, peer } = fakeConnection({ readSize: 2 });
    const seen = observe(c);
    peer.send('abc', 'd');
    expect(seen.values.map(latin1)).toEqual(['ab', 'c', 'd']);
  });

  it('gets the buffered frames before a failure, even one that followed a clean end', () => {
    const { c, peer } = fakeConnection();
    const failure = new Error('write failed');
    peer.send('bye\n');
    peer.sink.end();
    peer.stalled = true;
    c.write('x');
    peer.acknowledge(failure);
    expect(observe(c.pipe(lines()))).toMatchObject({ values: ['bye'], error: failure });
  });
});

describe('the read buffer', () => {
  it('pauses the transport at the high mark with no reader, but not for a reader that needs more', () => {
    const { c, peer } = fakeConnection({ highWaterMark: 4 });
    peer.send('abc');
    expect(peer.paused).toBe(false);
    peer.send('d');
    expect(peer.paused).toBe(true);
    const read = observe(c.read(chunk(10)));
    peer.send('efghi');
    expect(peer.paused).toBe(false);
    peer.send('j');
    expect([read.values, c.bytesRead]).toEqual([[bytes('abcdefghij')], 10]);
  });

  it('fails with ENOSPC when no frame comes of maxReadBuffer bytes, but not for many small frames', () => {
    const { c, peer } = fakeConnection({ maxReadBuffer: 4 });
    const seen = observe(c.pipe(lines()));
    peer.send('a\nb\nc\n', 'defgh');
    expect(seen).toMatchObject({ values: ['a', 'b', 'c'], end: 'ENOSPC' });
  });

  it('fails with ENOSPC, behind the frames, when the transport will not pause', () => {
    const { c, peer } = fakeConnection({ highWaterMark: 2, maxReadBuffer: 4 });
    peer.send('a\n', 'b\n', 'c\n', 'd\n');
    expect(observe(c.pipe(lines()))).toMatchObject({ values: ['a', 'b', 'c'], end: 'ENOSPC' });
  });
});

describe('peek, unread and stream', () => {
  it('peek consumes nothing, not even what its codec skips', () => {
    const { c, peer } = fakeConnection();
    const peeked = observe(c.peek(jsonLine()));
    peer.send('\n', '\n[1', ']\n');
    expect([peeked.values, rest(c)]).toEqual([[[1]], '\n\n[1]\n']);
  });

  it('unread puts bytes in front of a frame that a reader is halfway through', () => {
    const { c, peer } = fakeConnection();
    const seen = observe(c.pipe(lines()));
    peer.send('a\nbcd');
    c.unread('x\ny');
    peer.send('\n');
    expect(seen.values).toEqual(['a', 'x', 'ybcd']);
  });

  it('stream gives the next bytes as they come, and then the queue moves on', () => {
    const { c, peer } = fakeConnection();
    const body = observe(c.stream(5));
    const after = observe(c.read(line()));
    peer.send('ab');
    expect(body.values).toEqual([bytes('ab')]);
    peer.send('cdef\n');
    expect([body.values.map(latin1), body.end, after.values]).toEqual([['ab', 'cde'], 'complete', ['f']]);
  });

  it('stream with first takes the body of its own pipelined request', () => {
    const { c, peer } = fakeConnection();
    const get = (name) => c.request(name, line()).pipe(switchMap((size) => c.stream(Number(size), { first: true })));
    const bodies = [observe(get('a')), observe(get('b'))];
    peer.send('1\nA2\nBB');
    expect(bodies.map(({ values }) => values.map(latin1))).toEqual([['A'], ['BB']]);
  });

  it('stream fails with EPIPE when cut short, and leaves the rest when unsubscribed', () => {
    const { c, peer } = fakeConnection({ readSize: 2 });
    peer.send('abcd');
    peer.sink.end();
    expect(observe(c.stream(9).pipe(take(1))).values).toEqual([bytes('ab')]);
    expect(observe(c.stream(9))).toMatchObject({ values: [bytes('cd')], end: 'EPIPE' });
  });
});
