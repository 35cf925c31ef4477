import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { concat, finalize, firstValueFrom, NEVER, of, range, take, throwError } from 'rxjs';
import { fromIterable, serve } from 'rxwire';
import { verifyCodec } from 'rxwire/testing';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { connectNest } from '../../examples/nest/client.js';
import { frame } from '../../examples/nest/protocol.js';
import { answerNest } from '../../examples/nest/server.js';
import { startServer } from '../support/sockets.js';
import { all } from './support/observables.js';
import { freePort, outputOf, start, startScript } from './support/processes.js';

const PEERS = fileURLToPath(new URL('../../examples/nest/peers/', import.meta.url));
const TOUR = 'Grüß dich, 世界 👋\nn\né\n😀\n';
/** Many reads long, so that some are cut inside a character. */
const LONG = 'aé世😀#'.repeat(100_000);

const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);

beforeAll(() => void execFileSync('npm', ['run', '--silent', 'set-up'], { cwd: PEERS }), 300_000);

const startPeer = (name, port) =>
  start(process.execPath, ['--import', 'tsx', PEERS + name, port], { TSX_TSCONFIG_PATH: `${PEERS}tsconfig.json` });

describe('the frame of NestJS', () => {
  it('counts UTF-16 units, however the bytes are cut', () => {
    verifyCodec(frame, [
      { bytes: '2#{}0#3#1#2', frames: ['{}', '', '1#2'] },
      { bytes: '1#é1#世2#😀10#"aé世😀😀b"', frames: ['é', '世', '😀', '"aé世😀😀b"'] },
      { bytes: '1#a1#😀', frames: ['a'], error: 'EBADMSG' },
      { bytes: Uint8Array.of(0x31, 0x23, 0xff, 0xff, 0xff, 0xff), frames: [], error: 'EBADMSG' },
      { bytes: 'GET / HTTP/1.1', frames: [], error: 'EBADMSG' },
      { bytes: '#', frames: [], error: 'EBADMSG' },
      { bytes: '0'.repeat(17), frames: [], error: 'EBADMSG' },
      { bytes: '16777217', frames: [], error: 'EMSGSIZE' },
      { bytes: '3#é世', frames: [], error: 'EPIPE' },
    ]);
  });
});

describe('the Nest client against a NestJS microservice', () => {
  async function startService(port) {
    const address = { host: '127.0.0.1', port: port ?? (await freePort()) };
    const service = await startPeer('service.ts', address.port);
    await service.printed(/Listening/);
    return { ...service, address };
  }

  it('gets single and streamed responses and errors, side by side', async () => {
    const { address } = await startService();
    const nest = connectNest(address);
    onTestFinished(() => nest.close());
    const beforeError = [];
    const results = await Promise.all([
      all(nest.send('spell', 'a😀é')),
      all(nest.send('spell', 'cancelled').pipe(take(1))),
      all(nest.send('greet', LONG)),
      all(nest.send({ cmd: 'count' }, { to: 5000 })),
      all(nest.send({ cmd: 'count' }, { to: 0 })),
      nest
        .send({ cmd: 'count' }, { to: 2, fail: 'zu groß' })
        .forEach((n) => void beforeError.push(n))
        .catch((error) => error),
      all(nest.send('unknown', 1)).catch((error) => error),
    ]);
    expect(results).toEqual([
      ['a', '😀', 'é'],
      ['c'],
      [`Grüß dich, ${LONG} 👋`],
      numbers(5000),
      [],
      { status: 'error', message: 'zu groß' },
      expect.stringContaining('no matching message handler'),
    ]);
    expect(beforeError).toEqual([1, 2]);
  });

  it('runs as an example, started before the service', async () => {
    const port = await freePort();
    const tour = await startScript('examples/nest/main.ts', port);
    const service = await startService(port);
    expect(await outputOf(tour)).toBe(TOUR);
    await service.printed(/Visited \/café\n/);
  });
});

describe('the Nest server against the ClientProxy of NestJS', () => {
  async function proxyTo(handlers) {
    const { address } = await startServer(
      { host: '127.0.0.1' },
      serve((c) => answerNest(c, handlers)),
    );
    const { ClientProxyFactory, Transport } = await import(
      pathToFileURL(createRequire(PEERS).resolve('@nestjs/microservices')).href
    );
    const proxy = ClientProxyFactory.create({
      transport: Transport.TCP,
      options: { host: address.host, port: address.port },
    });
    onTestFinished(() => proxy.close());
    return proxy;
  }

  it('gives single and streamed responses and errors, side by side', async () => {
    const proxy = await proxyTo({
      echo: async (text) => text,
      '{"cmd":"count"}': (to) => fromIterable(numbers(to)),
      fail: (message) =>
        concat(
          range(1, 2),
          throwError(() => new Error(message)),
        ),
    });
    const beforeError = [];
    const results = await Promise.all([
      all(proxy.send({ cmd: 'count' }, 50_000)),
      all(proxy.send('echo', LONG)),
      all(proxy.send({ cmd: 'count' }, 0)),
      proxy
        .send('fail', 'zu groß')
        .forEach((n) => void beforeError.push(n))
        .catch((error) => error),
      all(proxy.send('toString', 1)).catch(({ message }) => message),
    ]);
    expect(results).toEqual([
      numbers(50_000),
      [LONG],
      [],
      { status: 'error', message: 'zu groß' },
      'There is no handler for toString',
    ]);
    expect(beforeError).toEqual([1, 2]);
  });

  it('stops an endless stream when its caller hangs up', async () => {
    let onStopped;
    const stopped = new Promise((resolve) => (onStopped = resolve));
    const proxy = await proxyTo({ watch: () => concat(of('now'), NEVER).pipe(finalize(() => onStopped('stopped'))) });
    expect(await firstValueFrom(proxy.send('watch', 1))).toBe('now');
    proxy.close();
    expect(await stopped).toBe('stopped');
  });

  it('runs as an example', async () => {
    const server = await startScript('examples/nest/serve.ts', 0);
    const [, port] = await server.printed(/port (\d+)\n/);
    expect(await outputOf(await startPeer('caller.ts', port))).toBe(TOUR);
    await server.printed(/Visited \/café\n/);
  });
});
