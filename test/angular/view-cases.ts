// A bootstrapped app on a real socket. Nothing here runs change detection by hand.

import '@angular/compiler';
import { once } from 'node:events';
import { ChangeDetectionStrategy, Component, InjectionToken, inject, NgZone, PLATFORM_ID } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { throwError } from 'rxjs';
import { connectWebSocket, line } from 'rxwire';
import { injectConnection, injectWebSocket } from 'rxwire/angular';
import { expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { webSocketServer } from '../sources/web-socket/web-socket-server.js';
import { noImageChecks } from './no-image-checks.js';

const FEED = new InjectionToken('makes the feed');
const App = Component({
  selector: 'test-app',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `<p>{{ feed.status() }}:{{ feed.value() }}</p><button (click)="feed.send('go')"></button>`,
})(
  class {
    feed = inject(FEED)();
  },
);

async function startApp(providers, { minDelay = 1, sourceOf = (source$) => source$, urlOf = undefined } = {}) {
  const { server, url } = await webSocketServer();
  const peers = [];
  server.on('connection', (peer) => peers.push(peer));
  vi.spyOn(console, 'log').mockImplementation(() => {});
  const dials = vi.fn();
  class CountedWebSocket extends WebSocket {
    constructor(...args) {
      super(...args);
      dials(NgZone.isInAngularZone());
    }
  }
  // The timeout keeps a timer pending for as long as the connection lives, and `send` starts the second one.
  const socket = { WebSocket: CountedWebSocket, readTimeout: 600_000, writeTimeout: 600_000 };
  const options = { read: line(), write: line(), reconnect: { minDelay, maxDelay: 1e6 } };
  const makeFeed = urlOf
    ? () => injectWebSocket(urlOf(url), { ...socket, codec: line(), messages: false, reconnect: options.reconnect })
    : () => injectConnection(sourceOf(connectWebSocket(url, socket)), options);
  const feed = { provide: FEED, useValue: makeFeed };
  document.body.innerHTML = '<test-app></test-app>';
  const app = await bootstrapApplication(App, { providers: [...providers, feed, noImageChecks] });
  onTestFinished(() => app.destroyed || app.destroy());
  return { app, peers, dials };
}

const shows = (text) => expect.poll(() => document.querySelector('p').textContent).toBe(text);

/** Declares the tests for one kind of change detection. */
export function testViews(provider) {
  it.each([
    ['a source', {}],
    ['a function', { sourceOf: (source$) => () => source$ }],
    ['a URL', { urlOf: (url) => url }],
    ['a function for the URL', { urlOf: (url) => () => url }],
  ])('updates the view, sends, reconnects, is stable throughout and closes, given %s', async (_, options) => {
    const { app, peers, dials } = await startApp([provider], options);
    await shows('connected:');
    await app.whenStable();
    peers[0].send('<b>one</b>\n');
    await shows('connected:<b>one</b>');

    document.querySelector('button').click();
    expect(String((await once(peers[0], 'message'))[0])).toBe('go\n');
    await app.whenStable();

    peers[0].terminate();
    await expect.poll(() => peers.length).toBe(2);
    peers[1].send('two\n');
    await shows('connected:two');
    await app.whenStable();
    expect(dials.mock.calls).toEqual([[false], [false]]);

    app.destroy();
    expect((await once(peers[1], 'close'))[0]).toBe(1000);
  });

  it('is stable while it waits to reconnect', async () => {
    // Refused at once, so the timer starts in whatever zone the dial was made in.
    const sourceOf = () => throwError(() => new Error('refused'));
    const { app } = await startApp([provider], { minDelay: 600_000, sourceOf });
    await shows('waiting:');
    await app.whenStable();
  });

  it('calls, joins a channel and reloads from inside the zone, and stays stable', async () => {
    const { app, peers, dials } = await startApp([provider], { urlOf: (url) => url });
    const { feed } = app.components[0].instance;
    const inZone = (work) => app.injector.get(NgZone).run(work);
    await shows('connected:');
    inZone(() => feed.reload());
    await expect.poll(() => peers.length).toBe(2);
    peers[1].once('message', (data) => peers[1].send(data));
    expect(await inZone(() => feed.call('echo').then())).toBe('echo');
    inZone(() => feed.channel({ subscribe: 'join', unsubscribe: 'leave' }).subscribe().unsubscribe());
    await app.whenStable();
    expect(dials.mock.calls).toEqual([[false], [false]]);
  });

  it('renders on the server without dialling', async () => {
    const { app, dials } = await startApp([provider, { provide: PLATFORM_ID, useValue: 'server' }]);
    await app.whenStable();
    await shows('idle:');
    expect(dials).not.toHaveBeenCalled();
  });
}
