// The TCP transport of NestJS: `12#{"id":"é😀"}`. The length counts UTF-16 units, and the text travels as UTF-8.

import { type Codec, json, NEED_MORE, WireError } from 'rxwire';

/** A call has an `id`, and an event has none. */
export type Request = { id?: string; pattern: string | object; data: unknown };
/** The last reply to a call has `isDisposed` or `err`, and may have a `response` too. */
export type Reply = { id: string; response?: unknown; err?: unknown; isDisposed?: boolean };

/** The default limit of Nest itself. A unit takes three bytes at most. */
const MAX_UNITS = 16 * 1024 * 1024;
const HASH = 0x23;

// No layout can say this, as layouts count bytes. So it is written on the decoder contract.
export const frame: Codec<string> = {
  maxBytes: 3 * MAX_UNITS,
  decoder() {
    let [start, end, unitsLeft] = [0, 0, 0];
    return (input) => {
      while (start === 0) {
        const byte = input.at(end);
        if (byte < 0) return NEED_MORE;
        if (byte === HASH && end > 0) start = end + 1;
        else if (byte >= 0x30 && byte <= 0x39 && end < 16) unitsLeft = unitsLeft * 10 + byte - 0x30;
        else throw input.error('EBADMSG', 'Expected a length and "#"', end + 1);
        if (unitsLeft > MAX_UNITS) throw input.error('EMSGSIZE', `The packet is over ${MAX_UNITS} units`, end + 1);
        end++;
      }
      // The first byte of a character tells its size. One of four bytes is two units.
      while (unitsLeft > 0 && end < input.length) {
        const first = input.at(end);
        end += first < 0xc0 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
        unitsLeft -= first < 0xf0 ? 1 : 2;
      }
      if (unitsLeft < 0) throw input.error('EBADMSG', 'The length ends inside a character', end);
      if (end + unitsLeft > input.length) return input.need(end + unitsLeft);
      const text = input.text(start, end);
      input.consume(end);
      start = end = 0;
      return text;
    };
  },
  encode(text) {
    if (text.length > MAX_UNITS) throw new WireError('EMSGSIZE', `The packet is over ${MAX_UNITS} units`);
    return `${text.length}#${text}`;
  },
};

/** What a client reads and writes. */
export const clientSide = json<Reply, Request>(frame);
/** What a server reads and writes. */
export const serverSide = json<Request, Reply>(frame);
