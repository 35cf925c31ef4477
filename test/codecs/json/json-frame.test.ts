import { contentLengthFrame, json, line, mapCodec, netstring, serverSentEvent, webSocketMessage } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { latin1, utf8 } from '../../support/bytes.js';
import { decodeEveryWay, encoded, refusal, viaOperator } from '../../support/decoding.js';
import { hearEveryWay } from '../../support/hearing.js';

describe('json', () => {
  it('reads and writes one text in each frame', () => {
    const codec = json(contentLengthFrame());
    expect(encoded(codec, { é: 1 })).toEqual(utf8('Content-Length: 8\r\n\r\n{"é":1}'));
    expect(decodeEveryWay(codec, encoded(codec, { é: 1 })).frames).toEqual([{ é: 1 }]);
    expect(decodeEveryWay(json(netstring()), '4:\xef\xbb\xbf1,6: null\n,').frames).toEqual([1, null]);
  });

  it('writes text messages to a WebSocket, and reads both kinds', () => {
    const message = webSocketMessage();
    expect(viaOperator(message, [json(message).encode([1])]).frames).toEqual(['[1]']);
    expect(viaOperator(json(message), [message.encode('[1]'), message.encode(utf8('2'))]).frames).toEqual([[1], 2]);
  });

  it.each([
    ['nothing', '0:,', /Invalid JSON/],
    ['two texts', '3:1 2,', /Invalid JSON/],
    ['bad UTF-8', '3:"\xff",', /not valid UTF-8/],
    ['deep nesting', '6:[[[]]],', /more than 2 levels/],
  ])('refuses a frame of %s, or tells onInvalid and goes on', (_, frame, reason) => {
    const input = `1:1,${frame}1:2,`;
    const { frames, error } = decodeEveryWay(json(netstring(), { maxDepth: 2 }), input);
    expect([frames, error.code, error.offset]).toEqual([[1], 'EBADMSG', 4]);
    expect(error.message).toMatch(reason);
    const skipping = hearEveryWay((onInvalid) => json(netstring(), { maxDepth: 2, onInvalid }), input);
    expect([skipping.frames, skipping.heard]).toEqual([[1, 2], [error]]);
  });

  it('uses parse and stringify, and passes on what parse throws', () => {
    const options = { parse: (text) => BigInt(text.length), stringify: (value) => JSON.stringify(value, null, 1) };
    expect(viaOperator(json(netstring(), options), ['2:[],']).frames).toEqual([2n]);
    expect(latin1(encoded(json(netstring(), options), [1]))).toBe('6:[\n 1\n],');
    expect(refusal(json(line(), options), [1])).toBe('EBADMSG');
    expect(viaOperator(json(netstring(), { parse: () => [].at.call() }), ['1:1,']).end).toBe('TypeError');
  });

  it('has the limit of its framing, or a lower one of its own', () => {
    expect(json(netstring({ maxBytes: 1e9 })).maxBytes).toBe(1e9);
    for (const [framing, input] of [
      [netstring(), '3:"e",4:"é",'],
      [line(), '"e"\n"é"\n'],
    ]) {
      expect(viaOperator(json(framing, { maxBytes: 3 }), [input])).toMatchObject({ frames: ['e'], end: 'EMSGSIZE' });
      expect(refusal(json(framing, { maxBytes: 3 }), 'é')).toBe('EMSGSIZE');
    }
  });

  it('only reads if its framing does, and needs frames of bytes or text', () => {
    const data = json(mapCodec(serverSentEvent(), { decode: (event) => event.data }));
    expect(['encode' in data, viaOperator(data, ['data: [1]\n\n']).frames]).toEqual([false, [[1]]]);
    expect(viaOperator(json(serverSentEvent()), ['data: 1\n\n']).error.message).toContain('bytes or strings');
    expect(() => json()).toThrow('Expected a codec');
  });
});
