import { runInNewContext } from 'node:vm';
import { delay, interval, map, NEVER, of, retry, throwError, timer } from 'rxjs';
import { idleTimeout, line, lines, netstrings, paced, reconnect, session, WireError } from 'rxwire';
import { hex, marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { thrownBy } from '../../support/observe.js';

const failureOf = (test) => thrownBy(() => marbles(test)).message;
const readLines = session((c) => c.pipe(lines()));

function valuesMatch(expected, actual) {
  try {
    marbles(({ expectObservable }) => expectObservable(of(actual)).toBe('(a|)', { a: expected }));
    return true;
  } catch (error) {
    expect(error.message).toContain('differs from its marble');
    return false;
  }
}

function cycle(name) {
  const node = { name, self: undefined };
  return Object.assign(node, { self: node });
}

describe('hex', () => {
  it('reads pairs of digits with any white space between them', () => {
    expect(hex(' 00ff\n0A ')).toEqual(Uint8Array.of(0, 255, 10));
    expect(hex('')).toEqual(new Uint8Array(0));
  });

  it.each(['0', '0 a', 'zz', '0x00'])('refuses %j', (digits) => {
    expect(() => hex(digits)).toThrow(RangeError);
  });
});

describe('comparing values', () => {
  const error = new WireError('EPIPE', 'cut', { offset: 3 });

  it.each([
    [Buffer.from('ab'), hex('61 62')],
    [hex('61').buffer, runInNewContext('Uint8Array.of(97)')],
    ['é', hex('c3 a9')],
    [{ body: ['a'] }, { body: [Buffer.from('a')], extra: undefined }],
    [{ a: [1] }, runInNewContext('({ a: [1] })')],
    [{ a: 1 }, Object.assign(Object.create(null), { a: 1 })],
    [new Map([[1, 'a']]), new Map([[1, hex('61')]])],
    [new Date(5), new Date(5)],
    [cycle('a'), cycle('a')],
    [NaN, NaN],
    ['EPIPE', error],
    [new WireError('EPIPE', 'other words'), error],
    [{ code: 'EPIPE', offset: 3 }, error],
    [RangeError, new RangeError('a')],
    [new Error('a'), new Error('a')],
  ])('takes %o for %o', (expected, actual) => {
    expect(valuesMatch(expected, actual)).toBe(true);
  });

  it.each([
    [hex('61'), hex('61 00')],
    [hex('61'), 'a'],
    ['\ud800', hex('ef bf bd')],
    [[97], hex('61')],
    [1, '1'],
    [null, {}],
    [{}, []],
    [{ a: 1 }, { a: 1, b: 2 }],
    [{ a: 1, b: 2 }, { a: 1 }],
    [[undefined], []],
    [new Set([1]), new Set([2])],
    [new Date(5), new Date(6)],
    [/a/, /a/i],
    [new URL('a:b'), new URL('a:c')],
    [Promise.resolve(1), Promise.resolve(2)],
    [Int16Array.of(1), Int16Array.of(2)],
    [cycle('a'), cycle('b')],
    ['EBADMSG', error],
    [{ code: 'EPIPE', offset: 4 }, error],
    [{}, error],
    [TypeError, new RangeError('a')],
    [new Error('a'), new Error('b')],
  ])('tells %o from %o', (expected, actual) => {
    expect(valuesMatch(expected, actual)).toBe(false);
  });
});

describe('a failure', () => {
  it('draws both timelines, and points at the first byte that differs', () => {
    const message = failureOf(({ cold, expectObservable }) => {
      const frames = cold('-a-b|', { a: '1:a,', b: '5:hellp,' }).pipe(netstrings());
      expectObservable(frames).toBe('-x-y|', { x: 'a', y: 'hello' });
    });
    expect(`\n${message}`).toBe(`
The stream differs from its marble at frame 3

  expected  -x-y|
  actual    -x-?|
               ^

  expected  y = 'hello' at frame 3
  actual    ? = bytes 'hellp' at frame 3

Byte 4 is the first that differs (expected 5 bytes, got 5):
  expected  00000000  68 65 6c 6c 6f                                   |hello|
  actual    00000000  68 65 6c 6c 70                                   |hellp|
                                  ^^                                        ^`);
  });

  it('keeps equal frames in one column across groups and long waits', () => {
    const message = failureOf(({ cold, expectObservable }) => {
      expectObservable(cold('(ab) 96ms -c#', undefined, new WireError('EPIPE', 'cut'))).toBe('(ab) 96ms c-|');
    });
    expect(message).toContain('  expected  (ab) 96ms c-|\n  actual    (ab) 96ms -c#\n                      ^');
  });

  it('names the path to a nested difference, and dumps only the row that holds it', () => {
    const message = failureOf(({ expectObservable }) => {
      const body = new Uint8Array(100_000).fill(1, 70_001);
      expectObservable(of({ parts: [body] })).toBe('(a|)', { a: { parts: [new Uint8Array(100_000)] } });
    });
    expect(message).toMatch(/At \.parts\[0\]:.*\nByte 70001 .*\n {2}expected {2}00011170 {2}00 00/);
    expect(message.length).toBeLessThan(2000);
  });

  it('shows an unexpected error, and only the neighbourhood of a late difference', () => {
    const message = failureOf(({ cold, expectObservable }) => {
      expectObservable(cold(`${'a'.repeat(200)}#`, undefined, new WireError('EPIPE', 'cut'))).toBe('a'.repeat(300));
    });
    expect(message).toContain(`  actual    … ${'a'.repeat(12)}#\n`);
    expect(message).toContain('the error EPIPE: cut at frame 200');
  });

  it('uses the letters of the marble that failed', () => {
    const message = failureOf(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a|');
      expectObservable(source).toBe('-p|', { p: 'a' });
      expectSubscriptions([]).toBe([]);
      expectObservable(source).toBe('--q|', { q: 'a' });
    });
    expect(message).toContain('  expected  --q|\n  actual    -q|');
  });

  it.each([
    ['a missing value', ({ expectObservable }) => expectObservable(NEVER).toBe('-a'), 'actual    nothing more'],
    ['an extra value', ({ expectObservable }) => expectObservable(of(1)).toBe('-'), 'expected  nothing more'],
    ['another stream', ({ cold, expectObservable }) => expectObservable(cold('a')).toEqual(cold('b')), 'frame 0'],
    [
      'a subscription that ends late',
      ({ cold, expectObservable, expectSubscriptions }) => {
        const source = cold('---|');
        expectObservable(source).toBe('---|');
        expectSubscriptions(source.subscriptions).toBe('^-!');
      },
      '  expected  ^-!\n  actual    ^--!',
    ],
    [
      'a wrong write',
      ({ peer, expectWritten }) => {
        const remote = peer('-');
        remote.connect().write('GET\n');
        expectWritten(remote).toBe('a', { a: 'GET\r\n' });
      },
      'Byte 3 is the first that differs',
    ],
    [
      'a connection that was never made',
      ({ peer, expectWritten }) => expectWritten(peer('-')).toBe('-'),
      'Expected 1 connection(s), got 0',
    ],
    [
      'a pause that is too long',
      ({ pausable, expectPauses }) => {
        const source = pausable('-a');
        source.pipe(paced(() => timer(3))).subscribe();
        expectPauses(source).toBe('-[-]');
      },
      '  expected  -[-]-\n  actual    -[--]',
    ],
  ])('is thrown for %s', (_, test, part) => {
    expect(failureOf(test)).toContain(part);
  });
});

describe('marbles', () => {
  it('keeps the helpers of RxJS: hot sources, time, flush and inner streams', () => {
    marbles(({ cold, hot, time, flush, expectObservable }) => {
      expectObservable(hot('a-^-b|').pipe(delay(time('-|')))).toBe('---(b|)');
      expectObservable(cold('a|').pipe(map(() => cold('-b', { b: hex('62') })))).toBe('x|', { x: cold('-b') });
      let fired = false;
      timer(60_000).subscribe(() => {
        fired = true;
      });
      flush();
      expect(fired).toBe(true);
    });
  });

  it('stops a test that would run for ever, even under retry', () => {
    const endless = interval(1).pipe(retry());
    expect(failureOf(({ expectObservable }) => expectObservable(endless).toBe('-'))).toContain('still running');
    expect(failureOf(() => endless.subscribe())).toContain('unsubscription marble');
  });

  it('throws an error that nobody handled', () => {
    expect(failureOf(() => throwError(() => new Error('lost')).subscribe())).toBe('lost');
  });

  it('refuses an async test, and sources that keep no log', () => {
    expect(failureOf(async () => {})).toContain('cannot be async');
    expect(failureOf(({ cold, expectPauses }) => expectPauses(cold('-')).toBe('-'))).toContain('a pausable');
    expect(failureOf(({ cold, expectWritten }) => expectWritten(cold('-')).toBe('-'))).toContain('Expected a peer');
  });
});

describe('a peer with a marble', () => {
  it('plays one marble for each dial, and the last again', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer(['-a#', '-!', '--^a|'], { a: 'hi\n' });
      const client = remote.pipe(readLines, reconnect({ minDelay: 1, maxDelay: 1, attempts: 3 }));
      expectObservable(client).toBe('-x------x----x|', { x: 'hi' });
      expectWritten(remote).toBe(['-', '9ms |', '14ms |']);
    });
  });

  it('takes no writes from [ to ], and joins those of one frame', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('[--]');
      const c = remote.connect();
      for (const letter of 'abc') c.write(letter);
      expectObservable(c.drained()).toBe('---(x|)', { x: undefined });
      expectWritten(remote).toBe('---(abc)');
      expectWritten(remote).toBe('---x', { x: 'abc' });
    });
  });

  it('answers after our half-close, and ends when its marble has run out', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('---a', { a: 'late\n' });
      const c = remote.connect();
      c.end();
      expectObservable(c.pipe(lines())).toBe('---(a|)', { a: 'late' });
      expectWritten(remote).toBe('|');
    });
  });

  it('shows a connection that is dropped without a half-close as #', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('-', {}, { readTimeout: 4 });
      expectObservable(remote.connect().read(line())).toBe('----#', {}, 'ETIMEDOUT');
      expectWritten(remote).toBe('----#');
    });
  });

  it('never connects if it is unsubscribed while dialling, and stops playing when the connection is gone', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const slow = peer('---^a');
      expectObservable(slow, '-!').toBe('-');
      expectWritten(slow).toBe([]);
      expect(() => slow.connect()).toThrow('does not accept at once');
      const c = peer('-a 10m b').connect();
      expectObservable(c.pipe(idleTimeout(0))).toBe('-a-#', undefined, 'ECANCELED');
      timer(3).subscribe(() => c.destroy());
    });
  });

  it.each([
    ['-a^', 'must come first'],
    ['!a', 'nothing can follow'],
    ['#a', 'nothing can follow'],
    ['|a', 'can follow |'],
    ['-b', 'no chunk of that name'],
    [[], 'at least one marble'],
  ])('refuses the marble %j', (marble, part) => {
    expect(failureOf(({ peer }) => peer(marble, { a: 'a' }))).toContain(part);
  });
});
