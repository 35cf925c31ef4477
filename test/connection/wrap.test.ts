import { line, lines } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../support/fake-transport.js';
import { observe } from '../support/observe.js';

const swapCase = (data) => data.map((byte) => (byte >= 0x41 ? byte ^ 0x20 : byte));

const caseLayer = (inner) => ({
  start: (sink) =>
    inner.start({
      data: (data) => sink.data(swapCase(data)),
      end: () => sink.end(),
      error: (error) => sink.error(error),
      close: () => sink.close(),
    }),
  write: (data, done) => inner.write(swapCase(data), done),
  pause: () => inner.pause(),
  resume: () => inner.resume(),
  end: (done) => inner.end(done),
  destroy: () => inner.destroy(),
});

describe('wrap', () => {
  it('filters the input from the first unread byte, under a standing reader, twice over', () => {
    const { c, peer } = fakeConnection();
    const seen = observe(c.pipe(lines()), (value) => /^go$/i.test(value) && c.wrap(caseLayer));
    peer.send('a\ngo\nb\ngo\nc', '\n');
    expect([seen.values, c.bytesRead]).toEqual([['a', 'go', 'B', 'GO', 'c'], 12]);
  });

  it('does not filter output that was queued before it, and keeps the order', () => {
    const { c, peer } = fakeConnection();
    peer.stalled = true;
    c.write('a');
    c.write('b');
    c.wrap((inner) => {
      inner.write(Uint8Array.of(0x21), () => {});
      return caseLayer(inner);
    });
    c.write('c');
    c.end();
    peer.unstall();
    expect([peer.written, peer.ended]).toEqual(['ab!C', true]);
  });

  it('replays an end that had already arrived, and resumes a paused transport', () => {
    const { c, peer } = fakeConnection({ highWaterMark: 2 });
    peer.send('a\nb\n');
    peer.sink.end();
    observe(c.read(line()));
    c.wrap(caseLayer);
    expect(observe(c.pipe(lines()))).toMatchObject({ values: ['B'], end: 'complete' });
  });

  it('filters what is written from a callback that its own resume sets off', () => {
    const { c, peer } = fakeConnection({ highWaterMark: 1 });
    peer.stalled = true;
    peer.resume = () => peer.unstall();
    peer.send('unread');
    c.write('a');
    observe(c.drained(), () => c.write('b'));
    c.wrap(caseLayer);
    expect(peer.written).toBe('aB');
  });

  it('fails the connection when the layer throws', () => {
    const { c, peer } = fakeConnection();
    const failure = new Error('no layer');
    const broken = () => {
      throw failure;
    };
    expect(() => c.wrap(broken)).toThrow(failure);
    expect([observe(c.closed).error, peer.destroyed]).toEqual([failure, true]);
  });
});
