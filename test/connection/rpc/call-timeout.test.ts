import { line, rpc } from 'rxwire';
import { expect, it } from 'vitest';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';
import { timedConnection } from '../../support/virtual-clock.js';

function start(options = {}) {
  const { c, peer, clock } = timedConnection();
  const remote = rpc(c, line(), { callTimeout: 10, ...options });
  return { c, peer, clock, remote, call: (text) => observe(remote.call(text)) };
}

it('cancels a call at its own deadline, and keeps the next in step', () => {
  const { peer, clock, call } = start({ cancel: (text) => `cancel ${text}` });
  const first = call('a');
  clock.advance(9);
  const second = call('b');
  expect(first.end).toBe(undefined);
  clock.advance(1);
  expect(first.error).toMatchObject({ code: 'ETIMEDOUT', message: expect.stringMatching(/10 ms.*It was sent/) });
  peer.send('A\nB\n');
  expect([second.values, peer.written, clock.timers]).toEqual([['B'], 'a\nb\ncancel a\n', 0]);
});

it('counts the wait for a turn, and then never sends the call', () => {
  const { peer, clock, remote, call } = start({ maxInFlight: 1 });
  const stream = observe(remote.stream('list', { last: () => true }));
  const waiting = call('a');
  clock.advance(100);
  peer.send('end\n');
  expect([stream.end, waiting.end, peer.written]).toEqual(['complete', 'ETIMEDOUT', 'list\n']);
  expect(waiting.error.message).toMatch(/never sent, for want of a turn/);
});

it.each([
  ['is cancelled', ({ calls }) => calls.map(({ subscription }) => subscription.unsubscribe())],
  ['loses its connection', ({ c }) => c.destroy()],
  ['is given up', ({ remote }) => remote.unsubscribe()],
])('leaves no timer when a call, sent or not, %s', (_, end) => {
  const { c, remote, clock, call } = start({ maxInFlight: 1 });
  const calls = [call('a'), call('b')];
  expect(clock.timers).toBe(2);
  end({ c, remote, calls });
  expect(clock.timers).toBe(0);
});

it('fails an awaited call on a real socket', async () => {
  const { c } = await socketPair();
  await expect(rpc(c, line(), { callTimeout: 1 }).call('a')).rejects.toMatchObject({ code: 'ETIMEDOUT' });
});

it.each([-1, '10', Number.NaN])('refuses a callTimeout of %s', (callTimeout) => {
  expect(() => start({ callTimeout })).toThrow('callTimeout must be a number of milliseconds');
});
