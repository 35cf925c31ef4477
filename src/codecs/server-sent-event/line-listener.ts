import type { Input } from '../../core/codec.js';
import { decodeText } from '../shared/charset.js';
import { CR, LF } from '../shared/terminators.js';
import { isKnown, valueAfter } from './event-fields.js';

/** The hooks for lines that give no event. */
export interface LineHooks {
  /** Hears each comment, without its colon and the space behind that. One over `maxBytes` is cut there. */
  onComment?(text: string): void;
  /** Hears each line that the standard ignores, such as a bare JSON error or a `retry` that is no number. */
  onIgnored?(text: string): void;
}

/** Tells the hooks of each line as it ends, because a block that holds a bare error may never get its blank line. */
export class LineListener {
  readonly #hooks: LineHooks;
  #lineStart = 0;
  #searched = 0;

  constructor(hooks: LineHooks) {
    this.#hooks = hooks;
  }

  /** Goes on through the first `length` bytes. If they are `final`, their last line needs no end. */
  listen({ bytes, start }: Input, length: number, final: boolean): void {
    while (this.#searched < length) {
      const byte = bytes[start + this.#searched++];
      if (byte === LF || byte === CR) this.#endLine(bytes, start, this.#searched - 1);
    }
    if (final) this.#endLine(bytes, start, length);
  }

  /** The bytes so far have been consumed. */
  reset(): void {
    this.#lineStart = 0;
    this.#searched = 0;
  }

  #endLine(bytes: Uint8Array, start: number, end: number): void {
    const from = this.#lineStart;
    this.#lineStart = end + 1;
    if (end <= from) return;
    const line = decodeText('lenient', bytes, start + from, start + end) as string;
    const colon = line.indexOf(':');
    const value = valueAfter(line, colon);
    const { onComment, onIgnored } = this.#hooks;
    if (colon === 0) onComment?.(value);
    else if (!isKnown(colon < 0 ? line : line.slice(0, colon), value)) onIgnored?.(line);
  }
}
