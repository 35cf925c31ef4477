import { NEVER } from 'rxjs';
import {
  batch,
  Connection,
  decode,
  encode,
  heartbeat,
  idleTimeout,
  iterate,
  line,
  lines,
  paced,
  pauseWhile,
  reconnect,
  serve,
  session,
  writeTo,
} from 'rxwire';
import { expect, it } from 'vitest';
import { fakeConnection } from '../support/fake-transport.js';

const { c } = fakeConnection();
const work = () => NEVER;

it.each([
  ['project must be', () => paced(5)],
  ['concurrency must be', () => paced(work, { concurrency: 0 })],
  ['highWaterMark must be', () => paced(work, { highWaterMark: -1 })],
  ['maxQueue must be', () => paced(work, { highWaterMark: 5, maxQueue: 4 })],
  ['maxQueue must be', () => batch({ size: 1, maxQueue: 0.5 })],
  ['source must be', () => pauseWhile(NEVER, { source: NEVER })],
  ['Expected an Observable', () => iterate([1])],
  ['Expected a Connection', () => writeTo(NEVER)],
  ['overflow must be', () => writeTo(c, { overflow: 'dropOldest' })],
  ['onDrop must be', () => writeTo(c, { onDrop: 5 })],
  ['source must be', () => writeTo(c, { source: NEVER })],
  ['Expected a codec', () => decode(lines())],
  ['Expected a codec', () => encode(line)],
  ['project must be', () => session(NEVER)],
  ['project must be', () => serve(NEVER)],
  ['onError must be', () => serve(work, { onError: 5 })],
  ['stableAfter must be', () => reconnect({ stableAfter: -1 })],
  ['attempts must be', () => reconnect({ attempts: 0.5 })],
  ['when must be', () => reconnect({ when: true })],
  ['status must be', () => reconnect({ status: 5 })],
  ['jitter must be', () => reconnect({ jitter: 1.1 })],
  ['is above maxDelay', () => reconnect({ minDelay: 2, maxDelay: 1 })],
  ['ms must be', () => heartbeat('5', work)],
  ['make must be', () => heartbeat(5, 'PING')],
  ['ms must be', () => idleTimeout(-1)],
  ['onIdle must be', () => idleTimeout(5, { onIdle: 5 })],
  ['transport.start must be', () => new Connection({})],
  ['ms must be', () => c.idle()],
  ['direction must be', () => c.idle(5, 'up')],
  ['readTimeout must be', () => c.setTimeouts({ readTimeout: -1 })],
  ['size must be', () => c.stream(-1)],
  ['layer must be', () => c.wrap({})],
])('says "%s" at the call (%#)', (message, call) => expect(call).toThrow(message));
