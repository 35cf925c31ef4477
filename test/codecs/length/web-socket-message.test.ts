import { webSocketMessage } from 'rxwire';
import { expect, it } from 'vitest';
import { bytes } from '../../support/bytes.js';
import { decodeEveryWay } from '../../support/decoding.js';
import { thrownBy } from '../../support/observe.js';

const framed = (...messages) => new Uint8Array(Buffer.concat(messages.map(webSocketMessage().encode)));

it('reads back text, bytes and empty messages at any cut', () => {
  const messages = ['', bytes(''), '\uFEFFé🙂', bytes('\xff\0'), 'x'.repeat(300)];
  expect(decodeEveryWay(webSocketMessage(), framed(...messages))).toMatchObject({ frames: messages, end: 'complete' });
});

it('refuses a message over maxBytes in both directions', () => {
  const codec = webSocketMessage({ maxBytes: 2 });
  expect(decodeEveryWay(codec, framed('é', 'abc'))).toMatchObject({ frames: ['é'], end: 'EMSGSIZE' });
  expect(thrownBy(() => codec.encode('éa')).code).toBe('EMSGSIZE');
});

it.each([
  ['text', 'a', bytes('b')],
  ['binary', bytes('a'), 'b'],
])('allows only %s messages when given that type', (type, good, bad) => {
  const codec = webSocketMessage({ type });
  expect(decodeEveryWay(codec, framed(good, bad))).toMatchObject({ frames: [good], end: 'EBADMSG' });
  expect(thrownBy(() => codec.encode(bad)).code).toBe('EBADMSG');
});

it('names the missing option when it meets a plain byte stream', () => {
  expect(decodeEveryWay(webSocketMessage(), 'hello').error.message).toContain('messages: true');
});

it('refuses what is no message', () => {
  expect(() => webSocketMessage().encode({ a: 1 })).toThrow(TypeError);
  expect(thrownBy(() => webSocketMessage().encode('\uD83D')).code).toBe('EBADMSG');
  expect(() => webSocketMessage({ type: 'json' })).toThrow(RangeError);
});
