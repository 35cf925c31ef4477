import * as rxwire from 'rxwire';
import { cborValue } from 'rxwire/cbor';
import { hex, verifyCodec } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';

const { chunk, field, line, netstring, packstring, parser, text } = rxwire;
const bad = (bytes, error = 'EBADMSG', frames = []) => ({ bytes, frames, error });
const long = 'é'.repeat(3000);
const event = (data, more = {}) => ({ data, event: 'message', id: '', ...more });
const message = (value) => ({ bytes: rxwire.webSocketMessage().encode(value), frames: [value] });

const sized = parser(function* () {
  const size = Number(yield* field(line()));
  return yield* field(chunk(size));
});

/** For each codec: the arguments of one or more calls of `verifyCodec`. */
const CODECS = {
  chunk: [[chunk(2), [{ bytes: 'abcd', frames: ['ab', 'cd'] }]]],
  line: [
    [
      line(),
      [
        { bytes: 'é\n\nb\n', frames: ['é', '', 'b'] },
        { bytes: 'x\r\ny\rz\n', frames: ['x', 'y\rz'], encoded: 'x\ny\rz\n' },
        { bytes: `${long}\n`, frames: [long] },
        bad(hex('61 0a ff 0a'), 'EBADMSG', ['a']),
      ],
    ],
    [line({ eol: /;\n/, encoding: 'latin1' }), [{ bytes: hex('e9 3b 3b 0a'), frames: ['é;'], encoded: false }]],
    [line({ keepEol: true }), [{ bytes: 'a\r\nb\n', frames: ['a\r\n', 'b\n'] }]],
    [line({ tail: 'emit' }), [{ bytes: 'a\nbc', frames: ['a', 'bc'], encoded: 'a\nbc\n' }], { tail: 'emit' }],
    [line({ tail: 'drop' }), [{ bytes: 'a\nbc', frames: ['a'], encoded: 'a\n' }], { tail: 'drop' }],
    [line({ eol: '\r\n', maxBytes: 3 }), [{ bytes: 'a\nb\r\n', frames: ['a\nb'] }, bad('abcd\r\n', 'EMSGSIZE')]],
  ],
  delimitedFrame: [
    [rxwire.delimitedFrame('<>'), [{ bytes: 'p<q>r<<><>', frames: ['p<q>r<', ''] }]],
    [rxwire.delimitedFrame(['\0', '--']), [{ bytes: 'a-b--c\0', frames: ['a-b', 'c'], encoded: 'a-b\0c\0' }]],
  ],
  markedFrame: [
    [rxwire.markedFrame({ start: '<<', end: '>>' }), [{ bytes: '<<a>b>><<>>', frames: ['a>b', ''] }]],
    [rxwire.markedFrame({ start: '<', end: '>' }), [{ bytes: 'x<a<b>', frames: ['b'], encoded: '<b>' }]],
  ],
  slipFrame: [[rxwire.slipFrame(), [{ bytes: hex('c0 01 dbdc c0'), frames: [hex('01 c0')] }, bad(hex('db 01 c0'))]]],
  cobsFrame: [[rxwire.cobsFrame(), [{ bytes: hex('02 61 01 00 01 00'), frames: ['a\0', ''] }, bad(hex('05 61 00'))]]],
  regexFrame: [
    [rxwire.regexFrame(/OK\n/, { reject: /NO/ }), [{ bytes: 'OOK\nOK\n', frames: ['OOK\n', 'OK\n'] }, bad('NOK\n')]],
    [rxwire.regexFrame(/^\r\n\r\n/, { skip: /^[^\r]+/ }), [{ bytes: 'head\r\n\r\n', frames: ['head\r\n\r\n'] }]],
  ],
  netstring: [
    [
      netstring(),
      [{ bytes: '0:,2:é,', frames: ['', 'é'] }, { bytes: `6000:${long},`, frames: [long] }, bad('01:a,'), bad('1:ab')],
    ],
  ],
  packstring: [
    [packstring('n'), [{ bytes: hex('0002 6869 0000'), frames: ['hi', ''] }]],
    [packstring('q<'), [{ bytes: hex('0100000000000000 61'), frames: ['a'] }, bad(hex('ffffffffffffffff'))]],
    [packstring('w'), [{ bytes: Buffer.concat([hex('81 00'), Buffer.alloc(128)]), frames: [Buffer.alloc(128)] }]],
  ],
  lengthFrame: [
    [rxwire.lengthFrame(), [{ bytes: hex('00000000 00000001 ff'), frames: ['', hex('ff')] }, bad('GET ', 'EMSGSIZE')]],
    [
      rxwire.lengthFrame({ width: 'varint' }),
      [{ bytes: Buffer.concat([hex('f02e'), Buffer.from(long)]), frames: [long] }],
    ],
    [
      rxwire.lengthFrame({ width: 2, endian: 'little', offset: 1, adjust: -3, strip: 0 }),
      [{ bytes: hex('07 0400 61'), frames: [hex('07 0400 61')] }],
    ],
  ],
  contentLengthFrame: [
    [
      rxwire.contentLengthFrame(),
      [
        { bytes: 'Content-Length: 2\r\n\r\n{}', frames: ['{}'] },
        { bytes: 'X: y\r\ncontent-length:0\r\n\r\n', frames: [''], encoded: 'Content-Length: 0\r\n\r\n' },
        bad('X: y\r\n\r\n'),
      ],
    ],
  ],
  jsonValue: [
    [
      rxwire.jsonValue(),
      [{ bytes: '["d\\\\"] {"é":[]}\n"}"', frames: [['d\\'], { é: [] }, '}'], encoded: false }, bad('[1,]')],
    ],
    [rxwire.jsonValue(), [{ bytes: '[1]{"a":null}', frames: [[1], { a: null }] }]],
    [rxwire.jsonValue(), [{ bytes: 'null 12', frames: [null, 12], encoded: false }], { tail: 'emit' }],
  ],
  jsonLine: [
    [
      rxwire.jsonLine(),
      [
        { bytes: '{"a":"\u2028"}\n12\n', frames: [{ a: '\u2028' }, 12] },
        { bytes: '\uFEFF[]\r\n \n1', frames: [[], 1], encoded: '[]\n1\n', alone: true },
        bad('1\noops\n', 'EBADMSG', [1]),
      ],
      { tail: 'emit' },
    ],
  ],
  storable: [[rxwire.storable(), [{ bytes: hex('09 05 0b 02 00000001 08 81'), frames: [[1]] }, bad(hex('02 ff ff'))]]],
  cborValue: [
    [
      cborValue(),
      [
        { bytes: hex('a1 61 61 82 01 02 f6'), frames: [{ a: [1, 2] }, null] },
        { bytes: hex('9f 41 ff ff'), frames: [[hex('ff')]], encoded: hex('81 41 ff') },
        bad(hex('ff')),
      ],
    ],
  ],
  serverSentEvent: [
    [
      rxwire.serverSentEvent(),
      [
        { bytes: 'data: a\ndata: é\n\n', frames: [event('a\né')], encoded: 'id: \ndata: a\ndata: é\n\n' },
        { bytes: 'event:t\r\ndata\r\n\r\n', frames: [event('', { event: 't' })], encoded: false },
        { bytes: '\uFEFFid: 7\ndata: a\n\n', frames: [event('a', { id: '7' })], encoded: false, alone: true },
      ],
    ],
    [
      rxwire.serverSentEvent({ tail: 'drop' }),
      [{ bytes: ': ping\n\ndata: a\n\ndata: b', frames: [event('a')], encoded: false }],
      { tail: 'drop' },
    ],
  ],
  webSocketMessage: [[rxwire.webSocketMessage(), [message('é'), message(''), message(hex('00 ff')), bad('text')]]],
  text: [[text(netstring()), [{ bytes: '4:\uFEFFx,', frames: ['\uFEFFx'] }, bad(hex('31 3a ff 2c'))]]],
  json: [[rxwire.json(netstring()), [{ bytes: '3:[1],1:2,', frames: [[1], 2] }, bad('1:[,')]]],
  resync: [[rxwire.resync(netstring()), [{ bytes: 'x1:1:a,', frames: ['a'], encoded: '1:a,' }], { tail: 'drop' }]],
  firstOf: [[rxwire.firstOf(netstring(), line()), [{ bytes: '1:a,b\n', frames: ['a', 'b'] }]]],
  mapCodec: [[rxwire.mapCodec(line(), { decode: Number, encode: String }), [{ bytes: '1\n23\n', frames: [1, 23] }]]],
  parser: [[sized, [{ bytes: '3\na\nb0\n', frames: ['a\nb', ''] }, bad('99999999\n', 'EMSGSIZE')]]],
};

describe('verifyCodec on the built-in codecs', () => {
  it.each(Object.entries(CODECS))('finds no fault in %s', (_, calls) => {
    for (const call of calls) verifyCodec(...call);
  });

  it('leaves out no codec that has an operator', () => {
    const singulars = Object.keys(rxwire).filter((name) => `${name}s` in rxwire);
    expect(Object.keys(CODECS)).toEqual(expect.arrayContaining(singulars));
  });
});
