import { BehaviorSubject, take, VirtualTimeScheduler } from 'rxjs';
import { line, lines, pauseWhile, reconnect, session } from 'rxwire';
import { VirtualPeer } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { observe } from '../../support/observe.js';

const readLines = session((c) => c.pipe(lines()));

describe('VirtualPeer', () => {
  it('gives a connection at each subscription, and delivers what it sends at once', () => {
    const peer = new VirtualPeer();
    expect([peer.dials, peer.connected]).toEqual([0, false]);
    const seen = observe(peer.pipe(readLines));
    peer.send('a\nb');
    expect([seen.values, peer.dials, peer.connected]).toEqual([['a'], 1, true]);
    peer.send(Uint8Array.of(10));
    peer.end();
    expect([seen.values, seen.end, peer.connected]).toEqual([['a', 'b'], 'complete', false]);
  });

  it('shows what was written, and takes nothing while it stalls', () => {
    const peer = new VirtualPeer();
    const c = peer.connect();
    c.write('é');
    peer.stall();
    c.write('b');
    c.write('c');
    expect([peer.writtenText, c.writeBuffered]).toEqual(['é', 2]);
    peer.resume();
    expect([[...peer.written], c.writeBuffered]).toEqual([[0xc3, 0xa9, 98, 99], 0]);
  });

  it('can be reset, refuse dials and accept them again under reconnect', () => {
    const scheduler = new VirtualTimeScheduler(undefined, 0);
    const advanceTo = (frame) => Object.assign(scheduler, { maxFrames: frame }).flush();
    const peer = new VirtualPeer({ scheduler });
    const errors = [];
    const status = ({ error }) => error && errors.push(error.code);
    const seen = observe(peer.pipe(readLines, reconnect({ minDelay: 10, jitter: 0, scheduler, status })));
    peer.send('one\ntw');
    peer.refuse();
    peer.reset();
    advanceTo(10);
    peer.accept();
    advanceTo(30);
    peer.send('three\n');
    expect([seen.values, errors, peer.dials]).toEqual([['one', 'three'], ['ECONNRESET', 'ECONNREFUSED'], 3]);
    seen.subscription.unsubscribe();
    expect([peer.connected, scheduler.actions.length]).toEqual([false, 0]);
  });

  it('keeps what it sends, and its end, while the connection is paused', () => {
    const peer = new VirtualPeer();
    const c = peer.connect();
    const paused = new BehaviorSubject(true);
    const seen = observe(c.pipe(pauseWhile(paused), lines()));
    peer.send('a\n');
    peer.end();
    expect([peer.paused, c.bytesRead, seen.end]).toEqual([true, 0, undefined]);
    paused.next(false);
    expect([peer.paused, seen.values, seen.end]).toEqual([false, ['a'], 'complete']);
  });

  it('ends when we do, so that a session leaves no timer behind', () => {
    const peer = new VirtualPeer();
    const seen = observe(peer.pipe(session((c) => c.pipe(lines(), take(1)))));
    peer.send('a\n');
    expect([seen.end, peer.connected]).toEqual(['complete', false]);
  });

  it('can answer after our half-close with allowHalfOpen', async () => {
    const peer = new VirtualPeer({ allowHalfOpen: true });
    const c = peer.connect();
    c.end();
    peer.send('late\n');
    expect(await c.read(line())).toBe('late');
  });

  it('throws at a command that cannot reach a connection', () => {
    const peer = new VirtualPeer();
    expect(() => peer.send('a')).toThrow('nothing has connected');
    const c = peer.connect();
    peer.end();
    expect(() => peer.send('a')).toThrow('it has ended');
    c.destroy();
    expect(() => peer.stall()).toThrow('its latest connection is closed');
    peer.refuse();
    expect(() => peer.connect()).toThrow('ECONNREFUSED');
    expect(() => new VirtualPeer({ highWaterMark: -1 })).toThrow(RangeError);
  });
});
