import * as rxwire from 'rxwire';
import { delimitedFrame, field, jsonLine, lengthFrame, line, netstring, parser, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, cutEvery, latin1 } from '../support/bytes.js';
import { encoded, viaOperator } from '../support/decoding.js';
import { fakeConnection } from '../support/fake-transport.js';
import { hearEveryWay } from '../support/hearing.js';
import { observe } from '../support/observe.js';

/** Each takes strings, and has a `maxBytes` of 4 that `ok` is within. */
const TERMINATED = {
  line,
  'line with CR LF': (options) => line({ ...options, eol: '\r\n' }),
  'line with a regex': (options) => line({ ...options, eol: /;|\n/, lookBack: 8 }),
  delimitedFrame: (options) => delimitedFrame(['<>', '<<<'], options),
  markedFrame: (options) => rxwire.markedFrame({ ...options, start: '<<', end: '>>' }),
  slipFrame: rxwire.slipFrame,
  cobsFrame: rxwire.cobsFrame,
};
const SIZED = {
  lengthFrame,
  'lengthFrame varint': (options) => lengthFrame({ ...options, width: 'varint' }),
  packstring: (options) => rxwire.packstring('w', options),
  netstring,
  'text of it': (options) => text(netstring(options)),
  contentLengthFrame: rxwire.contentLengthFrame,
  webSocketMessage: rxwire.webSocketMessage,
};
const LONG = 'x'.repeat(300);

const wire = (make, ...values) => values.map((value) => latin1(encoded(make({}), value))).join('');
const read = (make, input, options) =>
  hearEveryWay((onOversized) => make({ maxBytes: 4, onOversized, ...options }), input);

describe.each(Object.entries({ ...TERMINATED, ...SIZED, jsonLine }))('onOversized of %s', (name, make) => {
  it('hears once of each frame over the limit, and goes on behind it', () => {
    const { frames, heard, end } = read(make, wire(make, 'ok', LONG, 'fives', 'ok', LONG));
    expect([frames, end]).toEqual([['ok', 'ok'], 'complete']);
    expect(heard.map(({ code }) => code)).toEqual(['EMSGSIZE', 'EMSGSIZE', 'EMSGSIZE']);
    expect(heard[0].offset).toBe(wire(make, 'ok').length + (name === 'slipFrame' ? 1 : 0));
  });

  it('does not buffer the frame, and the discard outlives its reader', () => {
    const { c, peer } = fakeConnection();
    const heard = [];
    const [head, ...rest] = cutEvery(bytes(wire(make, 'x'.repeat(50_000), 'ok')), 2000);
    const first = observe(c.pipe(rxwire.decode(make({ maxBytes: 4, onOversized: (error) => heard.push(error) }))));
    peer.send(head);
    first.subscription.unsubscribe();
    const second = observe(c.read(make({})));
    for (const part of rest) {
      expect(c.readBuffered).toBeLessThan(100);
      peer.send(part);
    }
    expect([heard.length, first.values, second.values.map(latin1)]).toEqual([1, [], ['ok']]);
  });

  it('is not the default, must be a function, and fails the stream with what it throws', () => {
    const input = [bytes(wire(make, LONG))];
    expect(viaOperator(make({ maxBytes: 4 }), input).end).toBe('EMSGSIZE');
    expect(() => make({ onOversized: true })).toThrow('onOversized must be a function');
    expect(viaOperator(make({ maxBytes: 4, onOversized: () => JSON.parse('{') }), input).end).toBe('SyntaxError');
  });
});

describe('an end inside an oversized frame', () => {
  it.each(Object.entries(TERMINATED))('follows the tail of %s', (_, make) => {
    const ends = ['error', 'emit', 'drop'].map((tail) => read(make, wire(make, 'ok', LONG).slice(0, -20), { tail }));
    expect(ends.map(({ frames, heard, end }) => [frames, heard.length, end])).toEqual([
      [['ok'], 1, 'EPIPE'],
      [['ok'], 1, 'complete'],
      [['ok'], 1, 'complete'],
    ]);
  });

  it.each(Object.entries(SIZED))('is EPIPE for %s', (_, make) => {
    const { error } = read(make, wire(make, 'ok', LONG).slice(0, -1));
    expect([error.code, error.offset]).toEqual(['EPIPE', wire(make, 'ok').length]);
  });

  it('is clean for NDJSON, whose last line needs no end', () => {
    expect(read(jsonLine, `1\n"${LONG}`)).toMatchObject({ frames: [1], end: 'complete' });
  });
});

describe('onOversized', () => {
  it('keeps the line numbers of NDJSON right', () => {
    const { heard, error } = read(jsonLine, `1\n"${LONG}"\n2\n{\n`);
    expect([heard[0].message, error.message].map((message) => /line (\d)/.exec(message)[1])).toEqual(['2', '4']);
  });

  it('lets a look-behind see the bytes before it, at any cut', () => {
    const make = (options) => line({ ...options, eol: /(?<!\\);/, lookBack: 2 });
    expect(read(make, `${'ab\\;'.repeat(1500)};ok;`).frames).toEqual(['ok']);
  });

  it('checks the comma of a netstring', () => {
    expect(read(netstring, '5:abcdef2:ok,')).toMatchObject({ frames: [], end: 'EBADMSG' });
  });

  it('gives up on a length that no stream could reach', () => {
    const result = read((options) => lengthFrame({ ...options, width: 8 }), '\xff'.repeat(9));
    expect(result).toMatchObject({ heard: [], end: 'EMSGSIZE' });
  });

  it('stops at the next start of a marked frame', () => {
    expect(read(TERMINATED.markedFrame, `<<${LONG}<<ok>>`)).toMatchObject({ frames: ['ok'], end: 'complete' });
  });

  it('does not drop one field of a parser, whose other fields would then make a frame', () => {
    const make = (options) =>
      parser(function* () {
        return [yield* field(line(options)), yield* field(line(options))];
      });
    expect(read(make, 'too long\na\nb\n')).toMatchObject({ frames: [], heard: [], end: 'EMSGSIZE' });
  });

  it('leaves the frame under a peek', () => {
    const { c, peer } = fakeConnection();
    peer.send('too long\nok\n');
    expect(observe(c.peek(line({ maxBytes: 4, onOversized() {} }))).end).toBe('EMSGSIZE');
    expect(observe(c.read(line())).values).toEqual(['too long']);
  });

  it('spares bytes that are put back during a discard', () => {
    const { c, peer } = fakeConnection();
    const first = observe(c.read(line({ maxBytes: 4, onOversized() {} })));
    peer.send(LONG);
    first.subscription.unsubscribe();
    c.unread('back\n');
    const seen = observe(c.pipe(rxwire.lines()));
    peer.send('rest\nok\n');
    expect(seen.values).toEqual(['back', 'ok']);
  });
});
