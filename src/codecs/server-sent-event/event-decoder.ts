// Invariant: nothing of an event is consumed before its blank line, and no byte is searched twice. A CR ends its line
// at once. If an LF follows it between events, that reads as one more blank line, which changes nothing.

import { type Input, NEED_MORE, SKIP } from '../../core/codec.js';
import { type Charset, decodeText, INVALID_UTF8 } from '../shared/charset.js';
import { badContent, frameTooLarge } from '../shared/framing.js';
import type { Tail } from '../shared/terminators.js';
import { CR, LF } from '../shared/terminators.js';
import { readFields, type ServerSentEvent, type StreamState } from './event-fields.js';
import { type LineHooks, LineListener } from './line-listener.js';

export interface EventSettings extends LineHooks {
  readonly maxBytes: number;
  readonly tail: Tail;
  readonly charset: Charset;
  readonly lastEventId: string;
}

const COLON = 0x3a;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

/** Reads the events of one stream. */
export class EventDecoder {
  readonly #settings: EventSettings;
  readonly #state: StreamState;
  readonly #listener: LineListener | undefined;
  #atStart = true;
  /** The start of a long comment has been consumed, and its end is still to come. */
  #inComment = false;
  #searched = 0;

  constructor(settings: EventSettings) {
    this.#settings = settings;
    this.#state = { id: settings.lastEventId, retry: undefined };
    if (settings.onComment || settings.onIgnored) this.#listener = new LineListener(settings);
  }

  decode(input: Input): ServerSentEvent | typeof NEED_MORE | typeof SKIP {
    if (input.length === 0) return NEED_MORE;
    if (this.#atStart) {
      const differs = BYTE_ORDER_MARK.findIndex((byte, index) => input.at(index) !== byte);
      if (differs === input.length && !input.ended) return NEED_MORE;
      this.#atStart = false;
      if (differs < 0) return this.#skip(input, BYTE_ORDER_MARK.length);
    }
    const first = input.at(0);
    if (this.#inComment || first === COLON) return this.#comment(input);
    return first === CR || first === LF ? this.#skip(input, 1) : this.#event(input);
  }

  #skip(input: Input, count: number): typeof SKIP {
    input.consume(count);
    this.#searched = 0;
    this.#listener?.reset();
    return SKIP;
  }

  /** A comment stays unread while it fits, so that a reader who takes over does not start in the middle of it. */
  #comment(input: Input): typeof NEED_MORE | typeof SKIP {
    const { bytes, start, length } = input;
    let at = this.#searched;
    while (at < length && bytes[start + at] !== LF && bytes[start + at] !== CR) at++;
    this.#searched = at;
    if (at === length && length <= this.#settings.maxBytes && !input.ended) return NEED_MORE;
    if (!this.#inComment) this.#listener?.listen(input, Math.min(at, this.#settings.maxBytes), true);
    this.#inComment = at === length;
    return this.#skip(input, Math.min(at + 1, length));
  }

  #event(input: Input): ServerSentEvent | typeof NEED_MORE | typeof SKIP {
    const { maxBytes, tail, charset } = this.#settings;
    const { bytes, start, length } = input;
    let size = this.#findBlankLine(input, Math.min(length, maxBytes + 1));
    this.#listener?.listen(input, size < 0 ? this.#searched : size, input.ended && length <= maxBytes);
    if (size < 0) {
      if (length > maxBytes) throw frameTooLarge(input, maxBytes, maxBytes + 1);
      if (!input.ended || tail === 'error') return NEED_MORE;
      if (tail === 'drop') return this.#skip(input, length);
      size = length;
    }
    const block = decodeText(charset, bytes, start, start + size);
    this.#skip(input, Math.min(size + 1, length));
    if (block === undefined) throw badContent(input, start, INVALID_UTF8);
    return readFields(block, this.#state) ?? SKIP;
  }

  /** Where the first blank line before `limit` starts, or -1. */
  #findBlankLine({ bytes, start }: Input, limit: number): number {
    for (let at = Math.max(this.#searched, 1); at < limit; at++) {
      const byte = bytes[start + at];
      if (byte !== LF && byte !== CR) continue;
      const before = bytes[start + at - 1];
      if (before === LF || (before === CR && byte === CR)) return at;
    }
    this.#searched = limit;
    return -1;
  }
}
