import { of } from 'rxjs';
import { Connection, encode, line, packstring, writeTo } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, latin1, seededRandom } from '../../support/bytes.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe, thrownBy } from '../../support/observe.js';

function stalledConnection(options) {
  const pair = fakeConnection(options);
  pair.peer.stalled = true;
  return pair;
}

describe('write', () => {
  it('sends a lone write at once, and gathers a burst behind it', () => {
    const { c, peer } = stalledConnection();
    for (const data of ['a', 'b', bytes('c'), 'é']) c.write(data);
    expect(peer.written).toBe('a');
    peer.unstall();
    expect([peer.writes.map(latin1), c.bytesWritten, c.writeBuffered]).toEqual([['a', 'bcÃ©'], 5, 0]);
  });

  it('keeps the order of small and large writes', () => {
    const { c, peer } = stalledConnection();
    const random = seededRandom(1);
    const pieces = Array.from({ length: 400 }, (_, index) => `${index},`.repeat(Math.floor(random() ** 8 * 40_000)));
    for (const [index, piece] of pieces.entries()) c.write(index % 2 ? piece : Buffer.from(piece));
    peer.unstall();
    expect(peer.written === pieces.join('')).toBe(true);
  });

  it('returns false above the high mark, and drained settles at the low one', () => {
    const { c, peer } = stalledConnection({ highWaterMark: 4, lowWaterMark: 2 });
    expect(observe(c.drained()).end).toBe('complete');
    expect(['abc', 'd', 'e'].map((data) => c.write(data))).toEqual([true, true, false]);
    const drained = observe(c.drained());
    expect(drained.end).toBeUndefined();
    peer.acknowledge();
    expect([drained.end, c.writeBuffered]).toEqual(['complete', 2]);
  });

  it('counts gathered text in bytes, against both the mark and the bound', () => {
    const { c, peer } = stalledConnection({ highWaterMark: 40, maxWriteBuffer: 61 });
    c.write('a');
    expect(Array.from({ length: 20 }, () => c.write('€')).indexOf(false)).toBe(13);
    expect([thrownBy(() => c.write('b')).code, c.writeBuffered]).toEqual(['ENOSPC', 61]);
    peer.unstall();
    expect(c.bytesWritten).toBe(61);
  });

  it('throws, and sends nothing, when the codec or the bound refuses', () => {
    const { c, peer } = stalledConnection({ maxWriteBuffer: 4 });
    c.write('abc');
    const refused = [[line(), 'a\nb'], [packstring('n'), new Uint8Array(65_539)], ['de'], [bytes('de')], ['\uD83D']];
    expect(refused.map((args) => thrownBy(() => c.write(...args)).code)).toEqual([
      'EBADMSG',
      'EMSGSIZE',
      'ENOSPC',
      'ENOSPC',
      'EBADMSG',
    ]);
    expect(() => c.write(42)).toThrow(TypeError);
    peer.unstall();
    expect(peer.written).toBe('abc');
  });

  it('fails drained, and later writes, with the failure of the transport', () => {
    const { c, peer } = stalledConnection();
    const failure = new Error('gone');
    c.write('a');
    const drained = observe(c.drained());
    peer.acknowledge(failure);
    expect(drained.error).toBe(failure);
    expect(thrownBy(() => c.write('b'))).toMatchObject({ code: 'EPIPE', cause: failure });
  });

  it('half-closes only after the queue, and refuses what comes later', () => {
    const { c, peer } = stalledConnection();
    c.write('a');
    c.write('b');
    c.end();
    expect([peer.ended, thrownBy(() => c.write('c')).code]).toEqual([false, 'EPIPE']);
    peer.unstall();
    expect([peer.written, peer.ended, peer.destroyed]).toEqual(['ab', true, false]);
  });
});

describe('writeTo', () => {
  it('completes when all is flushed, and half-closes only when told to', () => {
    const { c, peer } = stalledConnection();
    const first = observe(of('a').pipe(encode(line()), writeTo(c)));
    expect(first.end).toBeUndefined();
    peer.unstall();
    expect([first.end, first.values, peer.ended]).toEqual(['complete', [], false]);
    observe(of('\uD83D', '\uDE42').pipe(writeTo(c, { end: true })));
    expect([peer.written, peer.ended]).toEqual(['a\n\xf0\x9f\x99\x82', true]);
  });

  it('says what to do when it is given a source of connections', () => {
    expect(() => writeTo(of(1))).toThrow(/session\(\)/);
  });
});

describe('options', () => {
  it.each([{ highWaterMark: -1 }, { lowWaterMark: 9, highWaterMark: 8 }, { timeout: -1 }, { linger: Number.NaN }])(
    'refuses %o at once',
    (options) => expect(() => fakeConnection(options)).toThrow(RangeError),
  );

  it('refuses something that is no transport', () => {
    expect(() => new Connection({})).toThrow(TypeError);
  });
});
