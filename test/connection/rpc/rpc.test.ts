import { lastValueFrom, NEVER, take, toArray } from 'rxjs';
import { jsonLine, line, paced, rpc } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';

/** Messages are lines such as `1 text`; those that start with `!` are pushed. */
const byId = { id: (message) => message.split(' ')[0] };
const inOrder = { isPush: (message) => message.startsWith('!') };

function client(options) {
  const { c, peer } = fakeConnection();
  const remote = rpc(c, line(), options);
  return { c, peer, remote, call: (text) => observe(remote.call((id) => `${id} ${text}`)) };
}

describe('rpc by id', () => {
  it('matches replies that come out of order, and keeps the rest for a later subscriber of pushes', () => {
    const { peer, remote, call } = client(byId);
    const calls = [call('a'), call('b')];
    peer.send('! news\n2 B\n1 A\n1 again\n');
    expect([peer.written, ...calls.map(({ values }) => values)]).toEqual(['1 a\n2 b\n', ['1 A'], ['2 B']]);
    expect(observe(remote.pushes).values).toEqual(['! news', '1 again']);
  });

  it('tells the peer of a cancel, frees the slot, and discards the late reply', () => {
    const { peer, remote, call } = client({ ...byId, maxInFlight: 1, cancel: (message) => `cancel ${message}` });
    const pushes = observe(remote.pushes);
    const [first, second] = [call('a'), call('b')];
    first.subscription.unsubscribe();
    peer.send('1 late\n2 B\n');
    expect([peer.written, second.values, pushes.values]).toEqual(['1 a\ncancel 1 a\n2 b\n', ['2 B'], []]);
  });

  it('fails only the call that cannot be sent', () => {
    const { peer, remote, call } = client(byId);
    const calls = [call('a'), observe(remote.call('1 twin')), call('two\nlines'), call('c')];
    peer.send('1 A\n3 C\n');
    expect(calls.map(({ end }) => end)).toEqual(['complete', 'EALREADY', 'EBADMSG', 'complete']);
  });
});

describe('rpc in order', () => {
  it('sorts pushes from replies, and a cancelled call keeps its place', () => {
    const { peer, remote, call } = client(inOrder);
    const pushes = observe(remote.pushes);
    const calls = [call('a'), call('bad\nline'), call('c')];
    calls[0].subscription.unsubscribe();
    peer.send('!1\nA\n!2\nC\nstray\n');
    expect([calls[2].values, pushes.values]).toEqual([['C'], ['!1', '!2', 'stray']]);
  });
});

describe.each([
  ['by id', byId],
  ['in order', inOrder],
])('rpc %s', (_name, mode) => {
  it('bounds the calls in flight and in waiting, and never sends one that was cancelled unsent', () => {
    const { peer, call } = client({ ...mode, maxInFlight: 1, maxQueue: 2 });
    const calls = ['a', 'b', 'c', 'd'].map(call);
    expect([peer.written, calls[3].end]).toEqual(['1 a\n', 'ENOSPC']);
    calls[1].subscription.unsubscribe();
    peer.send('1 A\n');
    expect(peer.written).toBe('1 a\n2 c\n');
  });

  it.each([
    ['ends', ({ peer }) => peer.sink.end(), 'EPIPE', 'complete'],
    ['fails', ({ peer }) => peer.sink.error(new RangeError('reset')), 'RangeError', 'RangeError'],
    ['sends junk', ({ peer }) => peer.send('\xff\n'), 'EBADMSG', 'EBADMSG'],
    ['is left', ({ remote }) => remote.unsubscribe(), 'ECANCELED', 'complete'],
  ])('fails sent, waiting and later calls when the connection %s', (_how, stop, callEnd, pushesEnd) => {
    const setUp = client({ ...mode, maxInFlight: 1 });
    const calls = [setUp.call('a'), setUp.call('b')];
    setUp.peer.send('! last\n');
    stop(setUp);
    expect([...calls, setUp.call('c')].map(({ end }) => end)).toEqual(Array(3).fill(callEnd));
    expect(observe(setUp.remote.pushes)).toMatchObject({ values: ['! last'], end: pushesEnd });
  });

  it('holds the connection for a slow subscriber only while no call is in flight', () => {
    const { c, peer, remote, call } = client(mode);
    observe(remote.pushes.pipe(paced(() => NEVER)));
    peer.send('! a\n! b\n');
    expect(c.readBuffered).toBe(4);
    const pending = call('q');
    peer.send('1 A\n! c\n');
    expect([pending.values, c.readBuffered]).toEqual([['1 A'], 4]);
  });

  it('says what to do when pushes pile up with no subscriber', () => {
    const { peer, call } = client({ ...mode, maxQueue: 1 });
    const pending = call('q');
    peer.send('! a\n! b\n');
    expect(pending.error.message).toContain('subscribe to pushes');
  });
});

it('bounds in bytes the pushes that a call in flight lets past a slow subscriber', () => {
  const { c, peer } = fakeConnection({ maxReadBuffer: 10 });
  const remote = rpc(c, line(), inOrder);
  observe(remote.pushes.pipe(paced(() => NEVER)));
  const pending = observe(remote.call('PING'));
  peer.send('!one\n', '!two\n', '!new\n');
  expect(pending.end).toBeUndefined();
  peer.send('!\n');
  expect(pending.error.message).toMatch(/maxReadBuffer.*subscriber is slow/);
});

it('lets a paced handler of pushes await a call, over a real socket, while 20 more pushes come first', async () => {
  const { c, peer } = await socketPair();
  const remote = rpc(c, jsonLine(), { id: (message) => message.id });
  peer.write('{"push":0}\n');
  peer.once('data', () => peer.write(`${'{"push":1}\n'.repeat(20)}{"id":1,"result":"done"}\n`));
  const handle = async ({ push }) => (push === 0 ? (await remote.call((id) => ({ id }))).result : push);
  expect(await lastValueFrom(remote.pushes.pipe(paced(handle), take(21), toArray()))).toEqual([
    'done',
    ...Array(20).fill(1),
  ]);
});
