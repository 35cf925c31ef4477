import { getEventListeners, once } from 'node:events';
import { createServer } from 'node:net';
import { defer, of } from 'rxjs';
import { line, open, serve } from 'rxwire';
import { connect } from 'rxwire/node';
import { expect, onTestFinished, test } from 'vitest';
import { fakeConnection } from '../support/fake-transport.js';
import { shout, startServer } from '../support/sockets.js';
import { failure } from './node/helpers.js';

test('an abort gives up a handshake that hangs, and closes its socket', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const controller = new AbortController();
  const opening = open(connect({ host: '127.0.0.1', port: server.address().port, tls: true }), controller);
  const [peer] = await once(server, 'connection');
  const closed = new Promise((resolve) =>
    peer
      .on('error', () => {})
      .on('close', resolve)
      .resume(),
  );
  controller.abort('enough');
  expect(await failure(opening)).toMatchObject({ code: 'ECANCELED', cause: 'enough' });
  await closed;
});

test('a signal that has aborted dials nothing', async () => {
  let dials = 0;
  const source = defer(() => of(fakeConnection().c, dials++));
  expect([(await failure(open(source, { signal: AbortSignal.abort() }))).code, dials]).toEqual(['ECANCELED', 0]);
});

test('the signal is let go once the connection is open, and a later abort does nothing', async () => {
  const { address } = await startServer({}, serve(shout));
  const controller = new AbortController();
  await using c = await open(connect(address), { signal: controller.signal });
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  controller.abort();
  expect(await c.request('a\n', line())).toBe('A');
});

test('what is no signal throws at once, and the index that map passes is ignored', async () => {
  const { c } = fakeConnection();
  expect(() => open(of(c), { signal: new AbortController() })).toThrow(/signal must be an AbortSignal/);
  expect(await Promise.all([of(c), of(c)].map(open))).toEqual([c, c]);
});
