import { once } from 'node:events';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { concat, lastValueFrom, NEVER, Subject, switchMap, take, tap, toArray } from 'rxjs';
import { line, lines, open, reconnect, session } from 'rxwire';
import { fromDuplex, fromReadable } from 'rxwire/node';
import { SerialPort } from 'serialport';
import { expect, onTestFinished, test } from 'vitest';
import { failure, opened } from '../sources/node/helpers.js';
import { observe } from '../support/observe.js';
import { until } from '../support/sockets.js';
import { start, tempFolder } from './support/processes.js';

/** Two pseudo-terminals joined by socat. `device` answers each chunk in upper case, and `dial` opens the other end. */
async function cable(folder = tempFolder()) {
  const [path, far] = ['near', 'far'].map((name) => join(folder, name));
  const ends = [path, far].map((link) => `pty,rawer,link=${link}`);
  const socat = await start('sh', ['-c', 'exec socat -d -d "$@" 2>&1', 'sh', ...ends]);
  await socat.printed(/starting data transfer/);
  const ports = [];
  const port = (options, callback) => {
    ports.push(new SerialPort({ path, baudRate: 115_200, ...options }, callback));
    return ports.at(-1);
  };
  const device = Object.assign(port({ path: far }), { heard: '' });
  device.on('error', () => {});
  device.on('data', (bytes) => {
    device.heard += bytes;
    device.write(`${bytes}`.toUpperCase());
  });
  await once(device, 'open');
  onTestFinished(() => Promise.all(ports.map((each) => each.isOpen && new Promise((done) => each.close(done)))));
  return { socat, device, ports, port, dial: fromDuplex(() => port()) };
}

const missing = (callback) => new SerialPort({ path: join(tempFolder(), 'none'), baudRate: 9600 }, callback);
const ask = (c) => c.request('ping\n', line());

test('a port is open when it is emitted, and flushed and free when its close is over', async () => {
  const { dial, device, port } = await cable();
  const c = await opened(dial);
  expect([c.handle.isOpen, await ask(c)]).toEqual([true, 'PING']);
  c.write('bye\n');
  c.close();
  await c.closed;
  await once(port(), 'open');
  await until(() => device.heard === 'ping\nbye\n');
});

test.each([
  ['close', (c) => c.close()],
  ['a close behind a write', (c) => [c.write('\0'.repeat(2000)), c.close()]],
  ['destroy', (c) => c.destroy()],
])('a port can be dialled again in the same turn as %s', async (_, leave) => {
  const { dial } = await cable();
  for (let round = 0; round < 3; round++) {
    const c = await open(dial);
    expect(c.handle.isOpen).toBe(true);
    leave(c);
  }
});

test('switchMap redials through another source, also while the port is still opening', async () => {
  const { port, ports } = await cable();
  const rates = new Subject();
  const talk = (c) => concat(ask(c), NEVER);
  const seen = observe(rates.pipe(switchMap((baudRate) => fromDuplex(() => port({ baudRate })).pipe(session(talk)))));
  rates.next(9600);
  await until(() => seen.values.length === 1 || seen.end);
  for (const rate of [19_200, 38_400, 57_600]) rates.next(rate);
  await until(() => seen.values.length === 2 || seen.end);
  expect(seen).toMatchObject({ values: ['PING', 'PING'], end: undefined });
  expect(ports.slice(1).map((each) => each.isOpen)).toEqual([false, false, false, true]);
  seen.subscription.unsubscribe();
  await once(ports.at(-1), 'close');
});

test('a missing port is an error of the source, also for a late subscriber', async () => {
  expect((await failure(open(fromDuplex(() => missing())))).message).toMatch(/No such file/);
  const port = missing();
  const late = fromDuplex(port);
  await until(() => !port.opening);
  expect((await failure(open(late))).message).toMatch(/No such file/);
});

test('a missing port that tells only its callback is an error too', async () => {
  expect((await failure(open(fromDuplex(() => missing(() => {}))))).message).toMatch(/none did not open/);
});

test('a port that is in use is an error, and its user keeps it', async () => {
  const { dial } = await cable();
  const c = await opened(dial);
  expect((await failure(open(dial))).message).toMatch(/Cannot lock port/);
  expect(await ask(c)).toBe('PING');
});

test('a port with autoOpen: false is left to its owner to open', async () => {
  const { port } = await cable();
  const c = await opened(fromDuplex(port({ autoOpen: false })));
  c.handle.open();
  expect(await ask(c)).toBe('PING');
  c.destroy();
  await once(c.handle, 'close');
  expect(c.handle.isOpen).toBe(false);
});

test('reconnect outlasts an unplugged cable', async () => {
  const folder = tempFolder();
  const { dial, socat, ports } = await cable(folder);
  const errors = [];
  const talk = session((c) => concat(ask(c), c.pipe(lines())));
  const seen = observe(
    dial.pipe(talk, tap({ error: (error) => errors.push(error) }), reconnect({ minDelay: 10, maxDelay: 20 })),
  );
  onTestFinished(() => seen.subscription.unsubscribe());
  await until(() => seen.values.length === 1);
  await socat.stop('SIGTERM');
  await until(() => errors.length >= 2);
  expect([errors[0].code, errors[0].cause.disconnected]).toEqual(['EPIPE', true]);
  expect(errors[1].message).toMatch(/No such file/);
  const { device } = await cable(folder);
  await until(() => ports.at(-1).isOpen);
  device.write('PING\n');
  await until(() => seen.values.length >= 2);
  expect(seen.values.slice(0, 2)).toEqual(['PING', 'PING']);
});

test.each([
  ['fromDuplex', (port) => fromDuplex(port).pipe(session(lines()))],
  ['fromReadable', (port) => fromReadable(port).pipe(lines())],
])('%s notices a cable that is unplugged between two reads', async (_, linesOf) => {
  const { port, ports, device, socat } = await cable();
  const heard = [];
  function unplug(text) {
    heard.push(text);
    socat.stop();
    // The port starts its next read once this handler has returned.
    while (isatty(ports.at(-1).port.fd));
  }
  const greeted = () => port().on('open', () => device.write('hello\n'));
  const error = await failure(lastValueFrom(linesOf(greeted).pipe(tap(unplug))));
  expect([heard, error.code, error.cause.disconnected]).toEqual([['hello'], 'EPIPE', true]);
  expect(ports.at(-1).isOpen).toBe(false);
});

test('fromReadable frees its port for the next subscription', async () => {
  const { port, device } = await cable();
  const greeted = () => port().on('open', () => device.write('hello\n'));
  const first = fromReadable(greeted).pipe(lines(), take(1));
  expect(await lastValueFrom(concat(first, first).pipe(toArray()))).toEqual(['hello', 'hello']);
});
