import type { Observable } from 'rxjs';
import { type Connection, connectSerial, line, lines, open, reconnect, session } from 'rxwire';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { observe } from '../../support/observe.js';
import { until } from '../../support/sockets.js';
import { ScriptedPort } from './scripted-port.js';

/** No timer ever fires, so nothing here can lean on the wait of a graceful close. */
const frozen = { now: () => 0, schedule: () => ({ unsubscribe() {} }) };
let port: ScriptedPort;
let serial$: Observable<Connection<ScriptedPort>>;

beforeEach(() => {
  port = new ScriptedPort();
  serial$ = connectSerial(port, { baudRate: 115_200, parity: 'even', scheduler: frozen });
});
afterEach(() => expect(port.refusals).toEqual([]));

const reading = () => until(() => port.readable?.locked);

it('is tested on a port that refuses to close while locked, or to open twice', async () => {
  const strict = new ScriptedPort();
  await strict.open({});
  strict.readable.getReader();
  await expect(strict.close()).rejects.toThrow('locked');
  await expect(strict.open({})).rejects.toThrow('already open');
});

it('opens with the settings of the line, and exchanges frames', async () => {
  const c = await open(serial$);
  expect(port.opens).toEqual([
    { baudRate: 115_200, dataBits: 8, stopBits: 1, parity: 'even', flowControl: 'none', bufferSize: 255 },
  ]);
  port.receive('O');
  port.receive('K\r\n');
  expect(await c.request('AT\r', line())).toBe('OK');
  await c.drained();
  expect([port.written, c.handle]).toEqual(['AT\r', port]);
});

it('closes during a pending read, flushes, and opens again at once', async () => {
  const { values, subscription } = observe(serial$);
  await reading();
  values[0].write('bye');
  subscription.unsubscribe();
  const c = await open(serial$);
  port.receive('again\n');
  expect([await c.read(line()), port.written, port.opens.length]).toEqual(['again', 'bye', 2]);
  c.close();
  await until(() => port.state === 'closed');
});

it('reads on after end()', async () => {
  const c = await open(serial$);
  c.end();
  await new Promise(setImmediate);
  port.receive('late\n');
  expect(await c.read(line())).toBe('late');
});

it.each(['BufferOverrunError', 'BreakError', 'FramingError', 'ParityError'])(
  'reports the gap of a %s, and joins no line across it',
  async (name) => {
    const errors = [];
    const seen = observe(
      serial$.pipe(
        session((c) => c.pipe(lines())),
        reconnect({ minDelay: 1, status: ({ error }) => error && errors.push(error.name) }),
      ),
    );
    await reading();
    port.receive('t=1\nt=2');
    await until(() => seen.values.length === 1);
    port.failRead(name);
    await until(() => port.opens.length === 2);
    await reading();
    port.receive('t=9\n');
    await until(() => seen.values.length === 2);
    seen.subscription.unsubscribe();
    expect([seen.values, errors]).toEqual([['t=1', 't=9'], [name]]);
  },
);

it('closes the port when the device is lost, and opens it when that is back', async () => {
  const c = await open(serial$);
  port.failRead('NetworkError');
  await expect(c.closed).rejects.toMatchObject({ name: 'NetworkError' });
  await expect(open(serial$)).rejects.toThrow('Failed to open');
  port.plugged = true;
  await open(serial$);
  expect(port.opens).toHaveLength(2);
});

it('closes a port whose subscriber left while it was opening, and opens none for one that left before', async () => {
  const { subscription, values } = observe(serial$);
  await Promise.resolve();
  expect(port.state).toBe('opening');
  subscription.unsubscribe();
  observe(serial$).subscription.unsubscribe();
  await open(serial$);
  expect([values, port.opens.length]).toEqual([[], 2]);
});

it('refuses a second user, and leaves the first alone', async () => {
  const c = await open(serial$);
  expect(observe(serial$).end).toBe('EBUSY');
  port.receive('mine\n');
  expect(await c.read(line())).toBe('mine');
});

it('leaves open a port that somebody else opened', async () => {
  await port.open({});
  await expect(open(serial$)).rejects.toMatchObject({ name: 'InvalidStateError' });
  expect([port.state, port.refusals.splice(0).length]).toEqual(['opened', 1]);
});

it('refuses bad arguments at once', () => {
  expect(() => connectSerial(Promise.resolve(port), { baudRate: 9600 })).toThrow('port must');
  expect(() => connectSerial(port)).toThrow('baudRate must');
  expect(() => connectSerial(port, { baudRate: 9600, dataBits: 5 })).toThrow('dataBits must');
});
