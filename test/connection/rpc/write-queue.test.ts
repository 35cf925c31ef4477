import { line, rpc } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';

function stalledClient(options) {
  const { c, peer } = fakeConnection({ maxWriteBuffer: 10 });
  const remote = rpc(c, line(), options);
  peer.stalled = true;
  return { c, peer, remote, call: (text) => observe(remote.call(text)) };
}

describe('an rpc call that would pass maxWriteBuffer', () => {
  it('waits, while those that fit keep their order with write', () => {
    const { c, peer, call } = stalledClient();
    const calls = [call('abc')];
    c.write('-');
    calls.push(call('éé'), call('late'));
    expect(c.writeBuffered).toBe(10);
    peer.unstall();
    peer.send('1\n2\n3\n');
    expect(Buffer.from(peer.written, 'latin1').toString()).toBe('abc\n-éé\nlate\n');
    expect(calls.map(({ values }) => values)).toEqual([['1'], ['2'], ['3']]);
  });

  it('fails if it could never fit', () => {
    const { call } = stalledClient();
    expect([call('a').end, call('far too long').end]).toEqual([undefined, 'ENOSPC']);
  });

  it('is never sent if it is cancelled meanwhile, and those behind it go on', () => {
    const { c, peer, call } = stalledClient();
    const [, large] = [call('abc'), call('large one'), call('d')];
    large.subscription.unsubscribe();
    expect(c.writeBuffered).toBe(6);
    peer.unstall();
    expect(peer.written).toBe('abc\nd\n');
  });

  it('fails with the connection', () => {
    const { peer, call } = stalledClient();
    const calls = [call('abc'), call('large one')];
    peer.sink.error(new RangeError('reset'));
    expect(calls.map(({ end }) => end)).toEqual(['RangeError', 'RangeError']);
  });

  it('lets the message that cancels another wait too, and go first', () => {
    const { peer, call } = stalledClient({ id: (text) => text[0], cancel: (text) => `-${text}` });
    const calls = [call('a long'), call('b long')];
    calls[0].subscription.unsubscribe();
    peer.unstall();
    peer.send('b\n');
    expect([peer.written, calls[1].values]).toEqual(['a long\n-a long\nb long\n', ['b']]);
  });

  it('writes nothing that waited once the rpc has given up the connection', () => {
    const { peer, remote, call } = stalledClient({ id: (text) => text[0], cancel: (text) => `-${text}` });
    call('a long').subscription.unsubscribe();
    remote.unsubscribe();
    peer.unstall();
    expect(peer.written).toBe('a long\n');
  });

  it('is answered, for 1,000 calls of 100 kB at once over a real socket', async () => {
    const { c, peer } = await socketPair();
    peer.on('data', (bytes) => {
      for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) peer.write('ok\n');
    });
    const remote = rpc(c, line());
    const message = 'x'.repeat(100_000);
    const replies = await Promise.all(Array.from({ length: 1000 }, () => remote.call(message)));
    expect([replies.length, c.bytesWritten]).toEqual([1000, 100_001_000]);
  });
});

it('fails a call in flight with ECANCELED when the connection is closed', () => {
  const { c, call } = stalledClient();
  const pending = call('a');
  c.close();
  expect([pending.end, call('b').end]).toEqual(['ECANCELED', 'ECANCELED']);
});
