// @vitest-environment jsdom
import '@angular/compiler';
import {
  Component,
  computed,
  createEnvironmentInjector,
  EnvironmentInjector,
  effect,
  PLATFORM_ID,
  signal,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { NEVER } from 'rxjs';
import { connectWebSocket, jsonLine, line, paced, webSocketMessage } from 'rxwire';
import { injectConnection, injectWebSocket, provideConnectionSource } from 'rxwire/angular';
import { marbles, VirtualPeer, VirtualWebSocketServer } from 'rxwire/testing';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { observe, thrownBy } from '../support/observe.js';
import { startTestBed, tick } from './any-version.js';

startTestBed();

const RETRY = { minDelay: 100, jitter: 0 };
const BY_ID = { id: (message) => message.id };
let server: VirtualWebSocketServer;

const connected = (options = {}, url = '/feed') =>
  TestBed.runInInjectionContext(() =>
    injectWebSocket(url, { WebSocket: server.WebSocket, reconnect: RETRY, ...options }),
  );
const taken = () => server.received.map((text) => JSON.parse(text));

beforeEach(() => {
  server = new VirtualWebSocketServer();
  vi.useFakeTimers();
});
afterEach(() => {
  TestBed.resetTestingModule();
  vi.useRealTimers();
});

it('reads and writes one JSON value a text message', () => {
  const feed = connected({ initialValue: 'none' }, new URL('wss://a/feed'));
  const seen = observe(feed.values);
  expect([feed.status(), feed.value(), server.urls]).toEqual(['connected', 'none', ['wss://a/feed']]);
  server.send({ é: 1 });
  server.send(null);
  feed.send({ on: true });
  expect([feed.value(), seen.values, server.received]).toEqual([null, [{ é: 1 }, null], ['{"on":true}']]);
});

it('takes another codec, of messages or of bytes', () => {
  const text = connected({ codec: webSocketMessage() });
  server.send('plain');
  const bytes = connected({ codec: jsonLine(), messages: false });
  for (const piece of ['[1', ']\n']) server.send(piece);
  expect([text.value(), bytes.value()]).toEqual(['plain', [1]]);
});

it('queues through a drop, and sends set-up, subscriptions and what waited, each once', () => {
  const feed = connected({ setUp: (c) => c.write(webSocketMessage(), '"hello"') });
  observe(feed.channel({ subscribe: 'join' }));
  feed.send(1);
  server.send('"kept"');
  server.close(1012, 'restart');
  expect([feed.status(), feed.value(), feed.error().closeCode]).toEqual(['waiting', 'kept', 1012]);
  feed.send(2);
  feed.send(3);
  vi.advanceTimersByTime(100);
  expect([feed.status(), feed.error(), taken()]).toEqual(['connected', undefined, ['hello', 'join', 2, 3]]);
});

it('plays in marbles', () => {
  vi.useRealTimers();
  marbles(({ webSocketServer, expectObservable, expectWritten }) => {
    server = webSocketServer(['--^a#', '-^b'], { a: 1, b: 2 });
    const feed = connected({ reconnect: { minDelay: 2, jitter: 0 } });
    feed.send('early');
    expectObservable(feed.values).toBe('---a----b', { a: 1, b: 2 });
    expectWritten(server).toBe(['--e', ''], { e: '"early"' });
  });
});

it('shows a message that is no JSON as the error of that attempt', () => {
  const feed = connected();
  server.send('<html>');
  expect([feed.status(), feed.error().code]).toEqual(['waiting', 'EBADMSG']);
});

it('bounds what waits, and throws what the codec refuses', () => {
  server.refuse();
  const feed = connected({ maxQueue: 1 });
  expect(() => feed.send(undefined)).toThrow('JSON');
  feed.send(1);
  expect(thrownBy(() => feed.send(2)).code).toBe('ENOSPC');
});

it('calls and streams by id, and keeps their replies out of the value', async () => {
  const feed = connected(BY_ID);
  const reply = feed.call((id) => ({ id })).then((answer) => answer);
  const parts = observe(feed.stream((id) => ({ id }), { last: ({ done }) => done }));
  for (const message of [{ id: 2 }, { news: 1 }, { id: 1 }, { id: 2, done: true }]) server.send(message);
  expect([await reply, parts.values.length, parts.end, feed.value()]).toEqual([{ id: 1 }, 2, 'complete', { news: 1 }]);
});

it('never sends a call that is cancelled while it waits', () => {
  const feed = connected(BY_ID);
  server.reset();
  observe(feed.call({ id: 1 })).subscription.unsubscribe();
  vi.advanceTimersByTime(100);
  expect([feed.status(), taken()]).toEqual(['connected', []]);
});

it('lets a slow subscriber of the values hold the connection', () => {
  const feed = connected();
  observe(feed.values.pipe(paced(() => NEVER)));
  for (const value of [1, 2, 3]) server.send(value);
  expect(feed.value()).toBe(1);
});

it.each([
  ['a URL', '/feed'],
  ['a function', () => '/feed'],
])('queues what a component sends in its constructor and ngOnInit, given %s', (_, url) => {
  const Panel = Component({ template: '{{ feed.status() }}' })(
    class {
      feed = injectWebSocket(url, { WebSocket: server.WebSocket, reconnect: RETRY });
      constructor() {
        this.feed.send(1);
      }
      ngOnInit() {
        this.feed.send(2);
      }
      ngOnDestroy() {
        this.feed.send(3);
      }
    },
  );
  server.refuse();
  const fixture = TestBed.createComponent(Panel);
  fixture.detectChanges();
  server.accept();
  vi.advanceTimersByTime(100);
  fixture.destroy();
  expect([taken(), server.closeCode]).toEqual([[1, 2, 3], 1000]);
});

describe('a URL that is made of signals', () => {
  function inRoom(first, options = {}) {
    const room = signal(first);
    const url = () => {
      if (room() === 'logged out') throw new Error('no token');
      return room() && new URL(`wss://a/${room().toLowerCase()}`);
    };
    const feed = connected({ initialValue: 'none', ...options }, url);
    tick();
    return { feed, room };
  }

  it('redials only when it is different', () => {
    const { feed, room } = inRoom('a');
    server.send(1);
    room.set('A');
    tick();
    expect([feed.value(), server.urls]).toEqual([1, ['wss://a/a']]);
    room.set('b');
    expect([feed.status(), feed.value(), server.connected]).toEqual(['connecting', 'none', false]);
    tick();
    expect([feed.status(), server.urls]).toEqual(['connected', ['wss://a/a', 'wss://a/b']]);
  });

  it('sends to the new URL what is sent right after the change', () => {
    const { feed, room } = inRoom('a');
    room.set('b');
    feed.send('for b');
    expect(taken()).toEqual([]);
    tick();
    expect([server.urls.at(-1), taken()]).toEqual(['wss://a/b', ['for b']]);
  });

  it('drops what waited for another URL, dialled or not, and cancels its calls', () => {
    const { feed, room } = inRoom('a', BY_ID);
    server.reset();
    feed.send('for a');
    const call = observe(feed.call({ id: 1 }));
    room.set('b');
    feed.send('for b');
    room.set('c');
    tick();
    vi.runAllTimers();
    expect([server.urls, taken(), call.end]).toEqual([['wss://a/a', 'wss://a/c'], [], 'ECANCELED']);
  });

  it('is idle without one, and keeps what it is sent for the first', () => {
    const heard = [];
    const { feed, room } = inRoom(undefined, { reconnect: { status: ({ state }) => heard.push(state) } });
    feed.send('early');
    feed.reload();
    expect([feed.status(), server.urls, heard]).toEqual(['idle', [], []]);
    room.set('a');
    tick();
    expect([taken(), heard]).toEqual([['early'], ['connecting', 'connected']]);
  });

  it('fails while the function throws, and refuses to send', () => {
    const { feed, room } = inRoom('a');
    room.set('logged out');
    expect(() => feed.send(1)).toThrow('no token');
    expect(observe(feed.call(1)).error.message).toBe('no token');
    expect([feed.status(), feed.error().message, server.connected]).toEqual(['failed', 'no token', false]);
    room.set('b');
    tick();
    expect([feed.status(), feed.error(), taken()]).toEqual(['connected', undefined, []]);
  });

  it('moves a channel along, with one subscribe for all its subscribers, and nothing late from the old URL', () => {
    const { feed, room } = inRoom('a');
    const odd$ = feed.channel({ subscribe: 'join', unsubscribe: 'leave', filter: (number) => number % 2 === 1 });
    const [first, second] = [observe(odd$), observe(odd$)];
    for (const number of [1, 2]) server.send(number);
    room.set('b');
    server.send(3);
    tick();
    server.send(5);
    first.subscription.unsubscribe();
    second.subscription.unsubscribe();
    expect([first.values, second.values, taken()]).toEqual([
      [1, 5],
      [1, 5],
      ['join', 'leave'],
    ]);
  });

  it('does not make an effect that sends depend on it', () => {
    const { feed, room } = inRoom('a');
    const run = vi.fn(() => feed.send(1));
    const online = computed(() => feed.status() === 'connected');
    TestBed.runInInjectionContext(() => effect(run));
    tick();
    room.set('b');
    expect(online()).toBe(false);
    tick();
    expect([online(), run.mock.calls.length]).toEqual([true, 1]);
  });
});

describe('reload', () => {
  it('replaces a live connection, and keeps the value and the channels', () => {
    const feed = connected();
    observe(feed.channel({ subscribe: 'join' }));
    server.send(1);
    feed.reload();
    expect([feed.status(), feed.value(), server.urls.length, taken()]).toEqual(['connected', 1, 2, ['join']]);
  });

  it('cuts a wait short, and keeps what is queued', () => {
    const feed = connected();
    server.reset();
    feed.send('waited');
    feed.reload();
    expect([feed.status(), taken()]).toEqual(['connected', ['waited']]);
    vi.runAllTimers();
    expect(server.urls).toHaveLength(2);
  });

  it('starts a slow handshake again, and keeps what is queued', () => {
    vi.useRealTimers();
    marbles(({ webSocketServer, cold, expectWritten }) => {
      server = webSocketServer(['1s ^', '-^']);
      const feed = connected();
      feed.send(1);
      cold('--r').subscribe(() => feed.reload());
      expectWritten(server).toBe('---a', { a: 1 });
    });
  });

  it.each([
    ['closed', () => server.close()],
    ['failed', () => server.reset()],
  ])('starts again once it has %s, with its channels', (status, end) => {
    const feed = connected({ reconnect: false });
    const [values, channel] = [observe(feed.values), observe(feed.channel({ subscribe: 'join' }))];
    end();
    expect([feed.status(), thrownBy(() => feed.send(1)).code]).toEqual([status, 'EPIPE']);
    feed.reload();
    server.send(2);
    expect([feed.status(), values.values, channel.values, taken()]).toEqual(['connected', [2], [2], ['join']]);
  });
});

it('fails a channel whose subscribe cannot be written', () => {
  expect(observe(connected().channel({ subscribe: () => undefined })).error.message).toContain('JSON');
});

it('fails with what `when` throws, until a reload', () => {
  server.refuse();
  const feed = connected({ reconnect: { when: () => JSON.parse('{') } });
  expect([feed.status(), feed.error().name]).toEqual(['failed', 'SyntaxError']);
  server.accept();
  feed.reload();
  expect(feed.status()).toBe('connected');
});

it.each([
  ['connected', () => {}],
  ['waiting', () => server.reset()],
])('leaves nothing behind when its injector is destroyed while %s', (status, prepare) => {
  const injector = createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));
  const feed = injectWebSocket('/feed', { WebSocket: server.WebSocket, injector });
  prepare();
  const streams = [feed.values, feed.channel({ subscribe: 1 }), feed.call(2)].map((each) => observe(each));
  expect(feed.status()).toBe(status);
  injector.destroy();
  feed.reload();
  expect(streams.map(({ end }) => end)).toEqual(['complete', 'complete', 'ECANCELED']);
  expect([feed.status(), server.connected, server.urls.length, vi.getTimerCount()]).toEqual(['closed', false, 1, 0]);
});

it('drops what it is sent on the server, and neither dials nor makes the URL', () => {
  TestBed.configureTestingModule({ providers: [{ provide: PLATFORM_ID, useValue: 'server' }] });
  const url = vi.fn();
  for (const feed of [connected({ maxQueue: 0 }), connected({ maxQueue: 0 }, url)]) {
    feed.send(1);
    feed.reload();
    const ends = [feed.call(1), feed.stream(1, { last: () => true })].map((each) => observe(each).end);
    tick();
    expect([feed.status(), ends]).toEqual(['idle', [undefined, undefined]]);
  }
  expect([server.urls, url.mock.calls]).toEqual([[], []]);
});

describe('provideConnectionSource', () => {
  const provide = (...given) => TestBed.configureTestingModule({ providers: [provideConnectionSource(...given)] });

  it('shows a WebSocket server the URL, and keeps the options of the code under test', () => {
    provide(server, 'chat');
    const feed = connected({ WebSocket: undefined, name: 'chat', normalCodes: [4000], reconnect: false }, '/rooms/1');
    server.close(4000);
    expect([feed.status(), server.urls]).toEqual(['closed', ['/rooms/1']]);
  });

  it('does the same for injectConnection', () => {
    provide(server);
    const feed = TestBed.runInInjectionContext(() => injectConnection(connectWebSocket('/bytes'), { read: line() }));
    server.send('a\n');
    expect([feed.value(), server.urls]).toEqual(['a', ['/bytes']]);
  });

  it('takes any other source too', () => {
    const peer = new VirtualPeer();
    provide(peer);
    connected({ codec: line(), messages: false }).send('a');
    expect([peer.writtenText, server.urls]).toEqual(['a\n', []]);
  });
});

it('refuses bad arguments at once', () => {
  expect(() => injectWebSocket('/feed')).toThrow('injection context');
  expect(() => connected({}, connectWebSocket('/feed'))).toThrow('url must be');
  for (const bad of [{ codec: line }, { messages: false }, { protocols: 1 }, { setUp: 1 }, { maxQueue: -1 }]) {
    expect(() => connected(bad, () => '/feed')).toThrow(Object.keys(bad)[0]);
  }
  expect(() => connected({ reconnect: { status: 5 } })).toThrow('status must');
  expect(server.urls).toEqual([]);
  expect(() => connected().channel({})).toThrow('subscribe must');
  expect(() => connected().stream(1, {})).toThrow('last must');
});
