import { of, throwError } from 'rxjs';
import { WireError } from 'rxwire';
import { hex, tapHex } from 'rxwire/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { observe } from '../../support/observe.js';

function logOf(source, label, options) {
  const texts = [];
  observe(source.pipe(tapHex(label, { ...options, log: (text) => texts.push(text) })));
  return texts;
}

describe('tapHex', () => {
  it('dumps each chunk at its offset in the stream, with no control bytes in the text', () => {
    expect(logOf(of('GET / HTTP/1.1\r\nHo', hex('1b ff')), 'in')).toEqual([
      'in: 18 bytes\n' +
        '00000000  47 45 54 20 2f 20 48 54 54 50 2f 31 2e 31 0d 0a  |GET / HTTP/1.1..|\n' +
        '00000010  48 6f                                            |Ho|',
      'in: 2 bytes\n00000012  1b ff                                            |..|',
      'in: end after 20 bytes',
    ]);
  });

  it('dumps no more than maxBytes of a chunk', () => {
    expect(logOf(of('abcdef'), '', { maxBytes: 2 })[0]).toMatch(/^6 bytes\n.*\|ab\|\n… 4 more$/);
  });

  it('logs an error, to the console by default', () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    observe(throwError(() => new WireError('EPIPE', 'cut')).pipe(tapHex()));
    expect(log.mock.calls).toEqual([['error after 0 bytes: EPIPE: cut']]);
  });

  it('lets half a character pass', () => {
    expect(observe(of('\ud83d').pipe(tapHex('', { log() {} }))).values).toEqual(['\ud83d']);
  });

  it('refuses options in the place of the label', () => {
    expect(() => tapHex({ maxBytes: 1 })).toThrow(TypeError);
  });
});
