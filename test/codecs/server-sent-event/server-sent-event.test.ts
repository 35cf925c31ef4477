import fc from 'fast-check';
import { Subject } from 'rxjs';
import { serverSentEvent, serverSentEvents } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, cutEvery, utf8 } from '../../support/bytes.js';
import { decodeEveryWay, viaOperator } from '../../support/decoding.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { endsOfEveryCut, mutated } from '../../support/hostile-input.js';
import { observe, thrownBy } from '../../support/observe.js';

const BOM = '\xef\xbb\xbf';
const read = (input, options) => decodeEveryWay(serverSentEvent(options), input);
const valuesOf = (name, input, options) => read(input, options).frames.map((event) => event[name]);

describe('reading', () => {
  it.each(['\n', '\r', '\r\n'])('ends lines with %j', (eol) => {
    expect(read(': hi\nevent: tick\nid: 7\nretry: 30\ndata: a\ndata: b\n\ndata: c\n\n'.replaceAll('\n', eol))).toEqual({
      frames: [
        { data: 'a\nb', event: 'tick', id: '7', retry: 30 },
        { data: 'c', event: 'message', id: '7', retry: 30 },
      ],
      end: 'complete',
    });
  });

  it.each([
    ['mixed line ends', 'data:a\r\ndata:b\n\rdata:c\r\r\ndata:d\r\n\n', ['a\nb', 'c', 'd']],
    ['one space after the colon', 'data:  a: b \n\ndata:\tc\n\n', [' a: b ', '\tc']],
    ['empty data', 'data\n\ndata:\ndata\n\n', ['', '\n']],
    ['unknown and miscased fields', 'Data: a\n data: b\ndata : c\nx\n\ndata: d\n\n', ['d']],
    ['comments inside an event', 'data: a\n:data: b\ndata: c\n\n', ['a\nc']],
    ['one byte-order mark', `${BOM}data: ${BOM}a\n\n${BOM}data: b\n\n`, ['\ufeffa']],
    ['a second byte-order mark', `${BOM}${BOM}data: a\n\ndata: b\n\n`, ['b']],
    ['U+2028', 'data: a\xe2\x80\xa8b\n\n', ['a\u2028b']],
    ['invalid UTF-8', 'data: \xff\xc3\n\n', ['\ufffd\ufffd']],
  ])('follows the standard on %s', (_name, input, data) => {
    expect(valuesOf('data', input)).toEqual(data);
  });

  it('keeps the id until it is set again, and ignores one with NUL', () => {
    const input = 'data\n\nid: 1\n\ndata\n\nid: 2\0\ndata\n\nid\ndata\n\n';
    expect(valuesOf('id', input)).toEqual(['', '1', '1', '']);
    expect(valuesOf('id', input, { lastEventId: '0' })).toEqual(['0', '1', '1', '']);
  });

  it('keeps the retry time, and ignores one that is not all digits', () => {
    const input = `data\n\nretry: 010\n\nretry: 5s\nretry: -1\nretry\ndata\n\nretry: ${'9'.repeat(400)}\ndata\n\n`;
    expect(valuesOf('retry', input)).toEqual([undefined, 10, Number.MAX_SAFE_INTEGER]);
  });

  it('forgets the type of a block without data', () => {
    expect(valuesOf('event', 'event: a\n\ndata\n\nevent: b\nevent:\ndata\n\n')).toEqual(['message', 'message']);
  });

  it('emits at a CR, without waiting to see whether an LF follows', () => {
    const source$ = new Subject();
    const { values } = observe(source$.pipe(serverSentEvents()));
    for (const chunk of ['data: a\r', '\n']) source$.next(chunk);
    expect(values).toHaveLength(0);
    source$.next('\r');
    expect(values).toHaveLength(1);
  });

  it('starts each subscription afresh', () => {
    const codec = serverSentEvent();
    viaOperator(codec, ['id: 1\nretry: 1\ndata\n\n']);
    expect(viaOperator(codec, ['data\n\n']).frames).toEqual([{ data: '', event: 'message', id: '' }]);
  });

  it('leaves a partial event or comment for the next read when a read is cancelled', () => {
    const { c, peer } = fakeConnection();
    for (const part of [': ', 'data: comment\ndata: a\n']) {
      const { subscription } = observe(c.read(serverSentEvent()));
      peer.send(bytes(part));
      subscription.unsubscribe();
    }
    peer.send(bytes('data: b\n\n'));
    expect(observe(c.read(serverSentEvent())).values).toMatchObject([{ data: 'a\nb' }]);
  });

  it("refuses invalid UTF-8 with invalid: 'error'", () => {
    expect(read('data\n\ndata: \xff\n\n', { invalid: 'error' }).error).toMatchObject({ code: 'EBADMSG', offset: 6 });
  });
});

describe('the end of the stream', () => {
  it.each(['data: b', 'data: b\n', 'data: b\r\n'])('treats the unfinished event %j as tail says', (rest) => {
    const input = `data: a\n\n${rest}`;
    expect(read(input)).toMatchObject({ frames: [{ data: 'a' }], error: { code: 'EPIPE', offset: 9 } });
    expect(read(input, { tail: 'drop' })).toMatchObject({ frames: [{ data: 'a' }], end: 'complete' });
    expect(valuesOf('data', input, { tail: 'emit' })).toEqual(['a', 'b']);
  });

  it.each(['', BOM, '\r\n\n', ': bye\n', ': by'])('is clean after %j', (input) => {
    expect(read(input)).toEqual({ frames: [], end: 'complete' });
  });
});

describe('limits', () => {
  it('passes more than maxBytes of comments before an event, in many lines or in one', () => {
    const input = `${': ping\r\n'.repeat(20)}:${'data: x'.repeat(20)}\ndata: a\n\n`;
    expect(valuesOf('data', input, { maxBytes: 8 })).toEqual(['a']);
  });

  it.each(['data: ab\n\n', 'data\n:ping\n\n', 'data: abc'])('refuses %j at maxBytes 8', (input) => {
    expect(read(input, { maxBytes: 8, tail: 'drop' }).end).toBe('EMSGSIZE');
  });

  it('reads an event of 16 MiB, nearly all comments, in small chunks', () => {
    const input = utf8(`data: a\n${`:${'x'.repeat(62)}\n`.repeat(2 ** 18 - 1)}data: b\n\n`);
    expect(viaOperator(serverSentEvent(), cutEvery(input, 1460)).frames).toMatchObject([{ data: 'a\nb' }]);
  });

  it('refuses bad options at once', () => {
    expect(() => serverSentEvent({ tail: 'keep' })).toThrow(RangeError);
    expect(() => serverSentEvent({ lastEventId: 7 })).toThrow(TypeError);
  });
});

describe('writing', () => {
  const { encode } = serverSentEvent();

  it('writes the fields that are given, and a data line for each line', () => {
    expect(encode({ data: 'a' })).toBe('data: a\n\n');
    expect(encode({ data: 'a\n\nid: 9', event: 'e', id: '', retry: 0 })).toBe(
      'event: e\nid: \nretry: 0\ndata: a\ndata: \ndata: id: 9\n\n',
    );
  });

  it.each([
    { data: 'a\rb' },
    { data: '\ud83d' },
    { event: 'a\nb' },
    { event: '' },
    { id: 'a\0' },
    { id: 'a\n' },
    { retry: -1 },
    { retry: 1.5 },
  ])('refuses %j', (fields) => {
    expect(thrownBy(() => encode({ data: '', ...fields })).code).toBe('EBADMSG');
  });

  it.each(['text', {}, { data: '', id: 7 }])('throws a TypeError for %j', (value) => {
    expect(() => encode(value)).toThrow(TypeError);
  });

  it('counts maxBytes as the reader does', () => {
    expect(serverSentEvent({ maxBytes: 8 }).encode({ data: 'a' })).toBe('data: a\n\n');
    expect(thrownBy(() => serverSentEvent({ maxBytes: 8 }).encode({ data: 'é' })).code).toBe('EMSGSIZE');
  });
});

describe('properties', () => {
  const textOf = (extra, minLength) => fc.string({ unit: fc.constantFrom(...`a :$&é😀\ufeff${extra}`), minLength });
  const event = fc.record({ data: textOf('\n\0', 0), event: textOf('\0', 1), id: textOf('', 0), retry: fc.nat() });
  const events = fc.array(event, { maxLength: 3 });
  const streamOf = (values) => utf8(values.map(serverSentEvent().encode).join(''));

  it('round-trips events', () => {
    const property = fc.property(events, (frames) => {
      expect(read(streamOf(frames))).toEqual({ frames, end: 'complete' });
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([
    [{ invalid: 'error' }, ['EBADMSG', 'EMSGSIZE', 'EPIPE', 'complete']],
    [{ tail: 'drop' }, ['EMSGSIZE', 'complete']],
    [{ tail: 'emit' }, ['EMSGSIZE', 'complete']],
  ])('gives the same events or error at any cut of arbitrary and mutated bytes, with %j', (options, ends) => {
    const unit = fc.constantFrom('\r', '\n', '\r\n', ':', 'data', 'id:1', BOM, '\xef', 'x'.repeat(30));
    const inputs = fc.oneof(fc.uint8Array(), fc.string({ unit, size: 'small' }), mutated(events.map(streamOf)));
    expect(endsOfEveryCut(serverSentEvent({ maxBytes: 56, ...options }), inputs)).toEqual(ends);
  });
});
