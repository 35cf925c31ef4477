import { switchMap } from 'rxjs';
import { chunk, line, lines, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';

const bodies = {
  stream: (c, size) => c.stream(size, { first: true }),
  read: (c, size) => c.read(chunk(size), { first: true }),
};

describe.each(Object.keys(bodies))('the body of a reply, whose %s is cancelled,', (kind) => {
  function halfRead(sent) {
    const { c, peer } = fakeConnection();
    const first = observe(c.request('1', line()).pipe(switchMap((size) => bodies[kind](c, Number(size)))));
    return { c, peer, first, arrive: () => peer.send(`10\n${sent}`) };
  }

  it.each(['', 'abc\n'])('does not reach the request behind it, after %j', (sent) => {
    const { c, peer, first, arrive } = halfRead(sent);
    const second = observe(c.request('2', line()));
    arrive();
    first.subscription.unsubscribe();
    peer.send(...'abc\ndef\ngh'.slice(sent.length), 'second\n');
    expect(second.values).toEqual(['second']);
  });

  it('stays readable with no request behind it', () => {
    const { c, peer, first, arrive } = halfRead('');
    arrive();
    first.subscription.unsubscribe();
    peer.send('abc\n');
    expect(observe(c.pipe(lines())).values).toEqual(['abc']);
  });

  it('goes to a reader that asks for it again', () => {
    const { c, peer, first, arrive } = halfRead('');
    const second = observe(c.request('2', line()));
    arrive();
    first.subscription.unsubscribe();
    const again = observe(c.read(text(chunk(10)), { first: true }));
    peer.send('0123456789second\n');
    expect([again.values, second.values]).toEqual([['0123456789'], ['second']]);
  });
});

it('leaves the bytes of a cancelled stream that has requests only in front of it', () => {
  const { c, peer } = fakeConnection({ maxWriteBuffer: 4 });
  const request = observe(c.request('1', line()));
  const stream = observe(c.stream(4));
  expect(observe(c.request('too long', line())).end).toBe('ENOSPC');
  stream.subscription.unsubscribe();
  peer.send('one\nabc\n');
  expect([request.values, observe(c.pipe(lines())).values]).toEqual([['one'], ['abc']]);
});

it('still knows of the request behind a stream when a later one could not be sent', () => {
  const { c, peer } = fakeConnection({ maxWriteBuffer: 4 });
  const stream = observe(c.stream(4));
  const request = observe(c.request('1', line()));
  observe(c.request('too long', line()));
  stream.subscription.unsubscribe();
  peer.send('abc\none\n');
  expect(request.values).toEqual(['one']);
});

it('pauses the transport when the reader that wanted more than the high water mark leaves', () => {
  const { c, peer } = fakeConnection({ highWaterMark: 2 });
  const reader = observe(c.pipe(lines()));
  peer.send('no end');
  expect(peer.paused).toBe(false);
  reader.subscription.unsubscribe();
  expect(peer.paused).toBe(true);
});
