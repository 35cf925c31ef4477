// @vitest-environment jsdom
import '@angular/compiler';
import {
  ApplicationRef,
  computed,
  createEnvironmentInjector,
  EnvironmentInjector,
  effect,
  isSignal,
  PLATFORM_ID,
  signal,
  untracked,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { defer, NEVER, repeat, Subject, take } from 'rxjs';
import { connectWebSocket, jsonLine, line, lines } from 'rxwire';
import { injectConnection, provideConnectionSource } from 'rxwire/angular';
import { VirtualPeer } from 'rxwire/testing';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { observe, thrownBy } from '../support/observe.js';
import { IDLE_RESOURCE, resourceOf, startTestBed, tick } from './any-version.js';

startTestBed();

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
    tick();
  };
  choose(undefined);
  expect(feed.status()).toBe('idle');
  choose(peer);
  peer.send('a\n');
  tick();
  expect([feed.value(), peer.dials]).toEqual(['a', 1]);
  choose(other);
  expect([feed.value(), peer.connected, other.connected]).toEqual(['none', false, true]);
  choose(undefined);
  expect([feed.status(), other.connected]).toEqual(['idle', false]);
});

describe('between a change of signals and change detection', () => {
  function inRoomA(options = {}) {
    const rooms = { a: peer, b: new VirtualPeer() };
    const room = signal('a');
    const choose = () => {
      if (room() === 'logged out') throw new Error('no token');
      return room() === 'a URL' ? 'ws://127.0.0.1' : rooms[room()];
    };
    const feed = connected({ initialValue: 'none', ...options }, choose);
    tick();
    peer.send('from a\n');
    return { feed, room, rooms };
  }

  it('sends nothing to the old source', () => {
    const { feed, room, rooms } = inRoomA();
    room.set('b');
    expect(thrownBy(() => feed.send('for b')).message).toContain("'connecting'");
    tick();
    feed.send('again');
    expect([rooms.a.writtenText, rooms.a.connected, rooms.b.writtenText]).toEqual(['', false, 'again']);
  });

  it.each([
    ['status', 'b', 'connecting'],
    ['status', 'nowhere', 'idle'],
    ['status', 'logged out', 'failed'],
    ['value', 'b', 'none'],
    ['error', 'logged out', new Error('no token')],
  ])('shows the new %s for %s, and dials nothing yet', (member, next, expected) => {
    const { feed, room, rooms } = inRoomA();
    room.set(next);
    expect([feed[member](), rooms.b.dials]).toEqual([expected, 0]);
    expect(isSignal(feed[member])).toBe(true);
  });

  it('updates a computed of the status', () => {
    const { feed, room } = inRoomA();
    const online = computed(() => feed.status() === 'connected');
    expect(online()).toBe(true);
    room.set('b');
    expect(online()).toBe(false);
  });

  it('emits no more of the old source, even from the same chunk', () => {
    const { feed, room } = inRoomA();
    const seen = observe(feed.values);
    feed.values.subscribe(() => room.set('b'));
    peer.send('moved\nlate\n');
    expect(seen.values).toEqual(['moved']);
  });

  it('does not dial the old source again', () => {
    const { room } = inRoomA({ reconnect: { minDelay: 0, scheduler: { now: () => 0, schedule } } });
    let redial;
    function schedule(work) {
      redial = () => work.call({ unsubscribe() {} });
      return { unsubscribe() {} };
    }
    peer.reset();
    room.set('b');
    redial();
    expect(peer.dials).toBe(1);
  });

  it('keeps the connection if the signals change back unseen, and dials again if they were seen', () => {
    const { feed, room } = inRoomA();
    room.set('b');
    room.set('a');
    tick();
    expect([feed.value(), peer.dials]).toEqual(['from a', 1]);
    room.set('b');
    feed.status();
    room.set('a');
    tick();
    expect([feed.status(), peer.dials]).toEqual(['connected', 2]);
  });

  it.each([
    ['logged out', 'no token'],
    ['a URL', 'connectWebSocket(url)'],
  ])('closes and fails when the function is given %s, until the next change', (bad, message) => {
    const { feed, room, rooms } = inRoomA();
    room.set(bad);
    tick();
    expect(peer.connected).toBe(false);
    expect([feed.status(), feed.value(), feed.error().message]).toEqual([
      'failed',
      'none',
      expect.stringContaining(message),
    ]);
    room.set('b');
    tick();
    expect([feed.status(), feed.error(), rooms.b.connected]).toEqual(['connected', undefined, true]);
  });

  it('lets the function read the state, also through a computed', () => {
    const token = signal(1);
    const cursor = computed(() => feed.value());
    const seen = [];
    const feed = connected({}, () => {
      seen.push([token(), untracked(cursor), untracked(feed.status)]);
      return defer(() => peer);
    });
    tick();
    peer.send('7\n');
    token.set(2);
    expect(feed.status()).toBe('connecting');
    expect(seen).toEqual([
      [1, undefined, 'idle'],
      [2, '7', 'connected'],
    ]);
  });
});

describe("'connected' means that send works", () => {
  it('from the status callback, on each connection', () => {
    const status = ({ state }) => state === 'connected' && feed.send('hello');
    const feed = connected({ reconnect: { ...RETRY, status } }, () => peer);
    tick();
    expect([feed.status(), peer.writtenText]).toEqual(['connected', 'hello']);
    peer.reset();
    vi.advanceTimersByTime(100);
    expect([feed.status(), feed.error(), peer.dials]).toEqual(['connected', undefined, 2]);
  });

  it.each([
    ['the reader completes', (c) => c.pipe(lines(), take(1)), () => peer.send('a\n')],
    ['the reader fails', line(), () => peer.send(Uint8Array.of(0xff, 0x0a))],
    ['an async reader returns', async (c) => await c.read(line()), () => peer.send('a\n')],
    ['its stream completes', async (c) => c.pipe(lines(), take(1)), () => peer.send('a\n')],
    ['an async reader fails', async (c) => await c.read(line()), () => peer.send(Uint8Array.of(0xff, 0x0a))],
    ['the link is lost under a reader that goes on', () => NEVER, () => peer.reset()],
  ])('so a view hears at once when %s', async (_, read, cause) => {
    const feed = connected({ read, reconnect: { minDelay: 60_000, maxDelay: 60_000, jitter: 0 } });
    const shown = [];
    TestBed.runInInjectionContext(() => effect(() => void shown.push(feed.status())));
    tick();
    peer.stall();
    feed.send('keeps the close from finishing');
    cause();
    await vi.advanceTimersByTimeAsync(0);
    tick();
    expect(shown).toEqual(['connected', 'waiting']);
  });

  it('so it is not shown after end()', () => {
    const read = vi.fn(() => NEVER);
    const feed = connected({ read });
    expect(feed.status()).toBe('connected');
    read.mock.calls[0][0].end();
    expect(feed.status()).toBe('waiting');
  });

  it('also on the second connection of one source', () => {
    const feed = connected({}, peer.pipe(repeat(2)));
    peer.end();
    vi.runOnlyPendingTimers();
    feed.send('second');
    expect([feed.status(), peer.dials, peer.writtenText]).toEqual(['connected', 2, 'second']);
  });
});

it("lets a server render a resource that waits for a status other than 'idle'", async () => {
  vi.useRealTimers();
  TestBed.configureTestingModule({ providers: [{ provide: PLATFORM_ID, useValue: 'server' }] });
  const feed = connected();
  const params = computed(() => (feed.status() === 'idle' ? undefined : true));
  const resource = TestBed.runInInjectionContext(() => resourceOf(params, () => feed.values));
  await TestBed.inject(ApplicationRef).whenStable();
  expect(resource.status()).toBe(IDLE_RESOURCE);
});

it('feeds such a resource in the browser, and does not restart it on a reconnection', async () => {
  const feed = connected();
  const stream = vi.fn(() => feed.values);
  const params = computed(() => (feed.status() === 'idle' ? undefined : true));
  const resource = TestBed.runInInjectionContext(() => resourceOf(params, stream));
  tick();
  peer.send('a\n');
  peer.reset();
  await vi.advanceTimersByTimeAsync(0);
  tick();
  expect([resource.value(), stream.mock.calls.length]).toEqual(['a', 1]);
});

it('does not make an effect that sends depend on the status', () => {
  const feed = connected();
  const run = vi.fn(() => feed.send('x'));
  TestBed.runInInjectionContext(() => effect(run));
  tick();
  peer.reset();
  tick();
  expect(run).toHaveBeenCalledOnce();
});

it('stays idle on the server, and does not even make the source', () => {
  TestBed.configureTestingModule({ providers: [{ provide: PLATFORM_ID, useValue: 'server' }] });
  const make = vi.fn(() => peer);
  const feeds = [connected(), connected({}, make)];
  tick();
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
