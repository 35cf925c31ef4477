// @vitest-environment jsdom
import '@angular/compiler';
import { createEnvironmentInjector, EnvironmentInjector, effect, PLATFORM_ID, signal } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { BrowserTestingModule, platformBrowserTesting } from '@angular/platform-browser/testing';
import { Subject, take } from 'rxjs';
import { connectWebSocket, jsonLine, line, lines } from 'rxwire';
import { injectConnection, provideConnectionSource } from 'rxwire/angular';
import { VirtualPeer } from 'rxwire/testing';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { observe, thrownBy } from '../support/observe.js';

TestBed.initTestEnvironment(BrowserTestingModule, platformBrowserTesting());

const RETRY = { minDelay: 100, jitter: 0 };
let peer: VirtualPeer;

const connected = (options = {}, source = peer) =>
  TestBed.runInInjectionContext(() => injectConnection(source, { read: line(), reconnect: RETRY, ...options }));

beforeEach(() => {
  peer = new VirtualPeer();
  vi.useFakeTimers();
});
afterEach(() => {
  TestBed.resetTestingModule();
  vi.useRealTimers();
});

it('shows the latest value, and emits every one', () => {
  const feed = connected({ initialValue: 'none' });
  const seen = observe(feed.values);
  expect([feed.status(), feed.value(), feed.error()]).toEqual(['connected', 'none', undefined]);
  peer.send('a\nb\nc');
  expect([feed.value(), seen.values]).toEqual(['b', ['a', 'b']]);
});

it('sends through the codec, or as it is without one', () => {
  expect(connected({ write: jsonLine() }).send({ on: true })).toBe(true);
  expect(peer.writtenText).toBe('{"on":true}\n');
  connected().send('raw');
  expect(peer.writtenText).toMatch(/raw$/);
});

it('returns false from send above the high water mark', () => {
  const feed = connected();
  peer.stall();
  expect(feed.send(new Uint8Array(100_000))).toBe(false);
});

it('reconnects, shows the error meanwhile, and keeps no write for later', () => {
  const feed = connected();
  peer.send('a\nhalf');
  peer.reset();
  expect([feed.status(), feed.value(), feed.error().code]).toEqual(['waiting', 'a', 'ECONNRESET']);
  expect(thrownBy(() => feed.send('lost'))).toMatchObject({
    code: 'EPIPE',
    message: expect.stringContaining('waiting'),
  });
  vi.advanceTimersByTime(100);
  peer.send('b\n');
  expect([feed.status(), feed.value(), feed.error(), peer.writtenText]).toEqual(['connected', 'b', undefined, '']);
});

it("also tells the user's own status function or observer", () => {
  const states = [];
  const status$ = new Subject();
  const seen = observe(status$);
  connected({ reconnect: { status: ({ state }) => states.push(state) } });
  connected({ reconnect: { status: status$ } });
  expect(states).toEqual(['connecting', 'connected']);
  expect(seen.values.map(({ state }) => state)).toEqual(states);
});

it('fails for good when the attempts are used up', () => {
  peer.refuse();
  const feed = connected({ reconnect: { ...RETRY, attempts: 1 } });
  vi.runAllTimers();
  expect([feed.status(), feed.error().code, peer.dials]).toEqual(['failed', 'ECONNREFUSED', 2]);
});

it('fails with what `when` throws', () => {
  const feed = connected({ reconnect: { when: () => JSON.parse('{') } });
  peer.reset();
  expect([feed.status(), feed.error().name]).toEqual(['failed', 'SyntaxError']);
});

it('takes a function as `read`, and is closed after it with reconnect: false', () => {
  const feed = connected({ read: (c) => c.pipe(lines(), take(1)), reconnect: false });
  peer.send('a\nb\n');
  vi.runAllTimers();
  expect([feed.status(), feed.value(), peer.dials, peer.connected]).toEqual(['closed', 'a', 1, false]);
});

it.each([
  ['connected', () => {}],
  ['waiting', () => peer.reset()],
])('leaves nothing behind when its injector is destroyed while %s', (status, prepare) => {
  const injector = createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));
  const feed = injectConnection(peer, { read: line(), injector });
  const seen = observe(feed.values);
  prepare();
  expect(feed.status()).toBe(status);
  injector.destroy();
  expect([feed.status(), seen.end, peer.connected, vi.getTimerCount()]).toEqual(['closed', 'complete', false, 0]);
  expect(thrownBy(() => feed.send('x')).code).toBe('EPIPE');
});

it('follows a source that is made of signals', () => {
  const other = new VirtualPeer();
  const chosen = signal(undefined);
  const feed = connected({ initialValue: 'none' }, () => chosen());
  const choose = (source) => {
    chosen.set(source);
    TestBed.tick();
  };
  choose(undefined);
  expect(feed.status()).toBe('idle');
  choose(peer);
  peer.send('a\n');
  TestBed.tick();
  expect([feed.value(), peer.dials]).toEqual(['a', 1]);
  choose(other);
  expect([feed.value(), peer.connected, other.connected]).toEqual(['none', false, true]);
  choose(undefined);
  expect([feed.status(), other.connected]).toEqual(['idle', false]);
});

it('does not make an effect that sends depend on the status', () => {
  const feed = connected();
  const run = vi.fn(() => feed.send('x'));
  TestBed.runInInjectionContext(() => effect(run));
  TestBed.tick();
  peer.reset();
  TestBed.tick();
  expect(run).toHaveBeenCalledOnce();
});

it('stays idle on the server, and does not even make the source', () => {
  TestBed.configureTestingModule({ providers: [{ provide: PLATFORM_ID, useValue: 'server' }] });
  const make = vi.fn(() => peer);
  const feeds = [connected(), connected({}, make)];
  TestBed.tick();
  expect([...feeds.map((feed) => feed.status()), peer.dials]).toEqual(['idle', 'idle', 0]);
  expect(make).not.toHaveBeenCalled();
});

describe('provideConnectionSource', () => {
  it('puts the virtual peer in the place of a WebSocket', () => {
    const WebSocket = vi.fn();
    TestBed.configureTestingModule({ providers: [provideConnectionSource(peer)] });
    const feed = connected({}, connectWebSocket('ws://127.0.0.1', { WebSocket }));
    peer.send('virtual\n');
    expect(feed.value()).toBe('virtual');
    expect(WebSocket).not.toHaveBeenCalled();
  });

  it('prefers the provider that has the name', () => {
    const [chat, rest] = [new VirtualPeer(), new VirtualPeer()];
    const providers = [provideConnectionSource(chat, 'chat'), provideConnectionSource(rest)];
    TestBed.configureTestingModule({ providers });
    for (const name of ['chat', 'prices', undefined]) connected({ name });
    expect([chat.dials, rest.dials, peer.dials]).toEqual([1, 2, 0]);
  });

  it('leaves other names alone', () => {
    TestBed.configureTestingModule({ providers: [provideConnectionSource(new VirtualPeer(), 'chat')] });
    connected();
    expect(peer.dials).toBe(1);
  });
});

it('refuses bad arguments at once', () => {
  expect(() => injectConnection(peer, { read: line() })).toThrow('injection context');
  expect(() => connected({}, 'ws://127.0.0.1')).toThrow('connectWebSocket(url)');
  expect(() => connected({ read: undefined })).toThrow('codec');
  expect(() => connected({ write: line })).toThrow('codec');
  expect(() => connected({ reconnect: { status: 5 } })).toThrow('status must');
  expect(() => provideConnectionSource({})).toThrow(TypeError);
  expect(peer.dials).toBe(0);
});
