import * as rxwire from 'rxwire';
import { cborValues } from 'rxwire/cbor';
import { hex, marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { specifyFraming } from '../support/framing.js';

const words = { x: 'one', y: 'second' };
const malformed = (bytes) => ({ bytes, code: 'EBADMSG' });
const tooLong = (bytes) => ({ bytes, code: 'EMSGSIZE' });

describe('decode', () => {
  const number = (text) => {
    if (!/^\d+$/.test(text)) throw Object.assign(new Error('Not a number'), { code: 'MINE' });
    return Number(text);
  };
  const operator = rxwire.decode(rxwire.mapCodec(rxwire.line(), { decode: number }));
  specifyFraming(operator, { one: '1\n', two: '234\n', x: 1, y: 234, bad: { bytes: 'x\n', code: 'MINE' } });
});

describe('lines', () => {
  specifyFraming(rxwire.lines(), { one: 'one\n', two: 'second\r\n', ...words, bad: malformed(hex('ff 0a')) });

  it('joins a character that is cut in two', () => {
    marbles(({ cold, expectObservable }) => {
      const source = cold('-a-b|', { a: hex('c3'), b: hex('a9 0a') });
      expectObservable(source.pipe(rxwire.lines())).toBe('---x|', { x: 'é' });
    });
  });

  it('emits or drops an unterminated last line as tail says', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-|').pipe(rxwire.lines({ tail: 'emit' }))).toBe('---(a|)');
      expectObservable(cold('-a-|').pipe(rxwire.lines({ tail: 'drop' }))).toBe('---|');
    });
  });
});

describe('textLines', () => {
  specifyFraming(rxwire.textLines({ maxBytes: 6 }), {
    one: 'one\r',
    two: 'second\n',
    ...words,
    bad: tooLong('far too long'),
    tail: 'sec',
    linked: false,
  });
});

describe('chunks', () => {
  specifyFraming(rxwire.chunks(3), { one: 'abc', two: 'def', x: 'abc', y: 'def' });
});

describe('delimitedFrames', () => {
  const operator = rxwire.delimitedFrames(['<>', '\0'], { maxBytes: 6 });
  specifyFraming(operator, { one: 'one\0', two: 'second<>', ...words, bad: tooLong('far too long') });
});

describe('markedFrames', () => {
  const operator = rxwire.markedFrames({ start: '<', end: '>', maxBytes: 6 });
  specifyFraming(operator, { one: 'noise<one>', two: '<second>', ...words, bad: tooLong('<far too long') });
});

describe('slipFrames', () => {
  const frames = { one: hex('c0 01 dbdc c0'), two: hex('02 dbdd 03 c0'), x: hex('01 c0'), y: hex('02 db 03') };
  specifyFraming(rxwire.slipFrames(), { ...frames, bad: malformed(hex('db 00 c0')) });
});

describe('cobsFrames', () => {
  const frames = { one: '\x04one\0', two: '\x02a\x02b\0', x: 'one', y: 'a\0b' };
  specifyFraming(rxwire.cobsFrames(), { ...frames, bad: malformed('\x09short\0') });
});

describe('regexFrames', () => {
  const operator = rxwire.regexFrames(/[.!]/, { reject: /\?/ });
  specifyFraming(operator, { one: 'one.', two: 'two!', x: 'one.', y: 'two!', bad: malformed('what?') });
});

describe('netstrings', () => {
  specifyFraming(rxwire.netstrings(), { one: '3:one,', two: '6:second,', ...words, bad: malformed('1:ab') });
});

describe('packstrings', () => {
  specifyFraming(rxwire.packstrings('c'), { one: '\x03one', two: '\x06second', ...words, bad: malformed(hex('ff')) });
});

describe('lengthFrames', () => {
  specifyFraming(rxwire.lengthFrames(), {
    one: '\0\0\0\x03one',
    two: '\0\0\0\x06second',
    ...words,
    bad: tooLong('GET '),
  });
});

describe('contentLengthFrames', () => {
  specifyFraming(rxwire.contentLengthFrames(), {
    one: 'Content-Length: 3\r\n\r\none',
    two: 'content-length:6\r\nContent-Type: text\r\n\r\nsecond',
    ...words,
    bad: malformed('Server started\n'),
  });
});

describe('jsonValues', () => {
  specifyFraming(rxwire.jsonValues(), { one: '[1]', two: ' {"a":"}"}', x: [1], y: { a: '}' }, bad: malformed('[1,]') });
});

describe('jsonLines', () => {
  const records = { one: '[1]\n', two: '{"a":2}\r\n', x: [1], y: { a: 2 } };
  specifyFraming(rxwire.jsonLines(), { ...records, bad: malformed('oops\n') });

  it('tells onInvalid of a bad line, and goes on', () => {
    const errors = [];
    marbles(({ cold, expectObservable }) => {
      const records = cold('-a-b|', { a: 'oops\n', b: '1\n' }).pipe(
        rxwire.jsonLines({ onInvalid: ({ code }) => errors.push(code) }),
      );
      expectObservable(records).toBe('---x|', { x: 1 });
    });
    expect(errors).toEqual(['EBADMSG']);
  });
});

describe('cborValues', () => {
  const items = { one: hex('81 01'), two: hex('a1 61 61 41 ff'), x: [1], y: { a: hex('ff') } };
  specifyFraming(cborValues(), { ...items, bad: malformed(hex('ff')) });
});

describe('storables', () => {
  specifyFraming(rxwire.storables(), {
    one: hex('09 05 0b 02 00000001 08 81'),
    two: hex('0a 05 0b 02 00000001 0a 01 61'),
    x: [1],
    y: ['a'],
    bad: malformed(hex('02 ff ff')),
  });
});

describe('serverSentEvents', () => {
  specifyFraming(rxwire.serverSentEvents({ maxBytes: 32 }), {
    one: 'data: one\n\n',
    two: 'event: tick\ndata: two\n\n',
    x: { data: 'one', event: 'message', id: '' },
    y: { data: 'two', event: 'tick', id: '' },
    bad: tooLong('data'.repeat(10)),
  });
});

describe('webSocketMessages', () => {
  const { encode } = rxwire.webSocketMessage();
  const messages = { one: encode('one'), two: encode(hex('00 ff')), x: 'one', y: hex('00 ff') };
  specifyFraming(rxwire.webSocketMessages(), { ...messages, bad: malformed('plain') });
});
