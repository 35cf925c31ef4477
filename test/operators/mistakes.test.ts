import { NEVER, of } from 'rxjs';
import { lengthFrames, lines, paced, reconnect, textLines } from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { describe, expect, it } from 'vitest';
import { observe } from '../support/observe.js';

describe('a mistake that would otherwise be silent', () => {
  it.each([
    () => lines(';'),
    () => lengthFrames(2),
    () => textLines('latin1'),
    () => paced(() => NEVER, 4),
    () => reconnect(3),
  ])('is refused when a value stands for the options: %s', (make) => {
    expect(make).toThrow(/options must be an object/);
  });

  it('is refused when a TLS option would leave the connection in plaintext', () => {
    expect(() => connect({ port: 1, ssl: true })).toThrow('use tls');
    expect(() => listen({ port: 0, key: 'k', cert: 'c' })).toThrow('tls: { key, cert }');
  });

  it.each(['text', undefined])('is named when a handler returns %s', (result) => {
    const { values, error } = observe(of(1).pipe(paced(() => result)));
    expect([values, error.message]).toEqual([[], expect.stringContaining('make it async')]);
  });
});
