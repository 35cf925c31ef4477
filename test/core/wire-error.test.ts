import { WireError } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes } from '../support/bytes.js';

describe('WireError', () => {
  it('keeps a short copy of the input, and shows it with no control byte', () => {
    const input = bytes(`\x1b[2J\xff\n${'x'.repeat(100)}`);
    const error = new WireError('EBADMSG', 'Bad', { offset: 7, bytes: input });
    input.fill(0);
    expect(error.bytes).toHaveLength(64);
    expect(error.message).toMatch(/^Bad \(at byte 7: "\\u001b\[2J\\xff\\nx+"\)$/);
  });

  it('is told from other errors by instanceof, and from its own subclasses', () => {
    class Mine extends WireError {}
    expect(new Mine('EPIPE', '')).toBeInstanceOf(WireError);
    expect(new Mine('EPIPE', '')).toBeInstanceOf(Mine);
    expect([
      new WireError('EPIPE', '') instanceof Mine,
      new Error('') instanceof WireError,
      null instanceof WireError,
    ]).toEqual([false, false, false]);
  });
});
