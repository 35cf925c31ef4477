import { serverSentEvent } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, utf8 } from '../../support/bytes.js';
import { whileOpen } from '../../support/decoding.js';
import { hearEveryWay } from '../../support/hearing.js';

const hooks = (hear) => ({
  onComment: (text) => hear(`comment ${text}`),
  onIgnored: (text) => hear(`ignored ${text}`),
});
const read = (input, options) => hearEveryWay((hear) => serverSentEvent({ ...hooks(hear), ...options }), utf8(input));

describe('the hooks of serverSentEvent', () => {
  it('hear each comment once, between events and inside them', () => {
    const { frames, heard, end } = read('\uFEFF: é\r\n:\n\ndata: a\r\n:  two\r\ndata: b\n\n:last');
    expect([frames.map(({ data }) => data), end]).toEqual([['a\nb'], 'complete']);
    expect(heard).toEqual(['comment é', 'comment ', 'comment  two', 'comment last']);
  });

  it('hear of unknown fields, and of an id or a retry that cannot be used', () => {
    const { frames, heard } = read('retry: soon\nretry: 5\nid: a\0b\nid\nData: x\revent\ndata\n\nwhat\n\n');
    expect(frames).toEqual([{ data: '', event: 'message', id: '', retry: 5 }]);
    expect(heard).toEqual(['ignored retry: soon', 'ignored id: a\0b', 'ignored Data: x', 'ignored what']);
  });

  it('hear a bare JSON error as its line ends, or as the input does', () => {
    const heard = [];
    whileOpen(serverSentEvent(hooks((text) => heard.push(text))), bytes('{"error":"quota"}\n'));
    expect(heard).toEqual(['ignored {"error":"quota"}']);
    expect(read('{"error":"quota"}')).toMatchObject({ heard, end: 'EPIPE' });
  });

  it('hear the start of a comment that is over maxBytes', () => {
    expect(read(`:${'x'.repeat(50)}\n:next\n`, { maxBytes: 6 }).heard).toEqual(['comment xxxxx', 'comment next']);
  });

  it('must be functions', () => {
    expect(() => serverSentEvent({ onComment: 1 })).toThrow('onComment must be');
    expect(() => serverSentEvent({ onIgnored: 1 })).toThrow('onIgnored must be');
  });
});
