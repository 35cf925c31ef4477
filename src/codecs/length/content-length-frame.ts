import { checkLimit } from '../../core/arguments.js';
import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, type Input, NEED_MORE } from '../../core/codec.js';
import { decodeLatin1 } from '../../core/platform.js';
import { WireError } from '../../core/wire-error.js';
import { type OversizedOptions, payloadOf, takeBytes, type ViewOptions } from '../shared/framing.js';
import { CR, LF } from '../shared/terminators.js';
import { SizeLimit } from './size-limit.js';

/** Options of {@link contentLengthFrame}. `maxBytes` counts the body. */
export interface ContentLengthFrameOptions extends ViewOptions, OversizedOptions {
  /** The largest header block, with its closing blank line; more is `EMSGSIZE`. Default 8 KiB. */
  maxHeaderBytes?: number;
}

const COLON = 0x3a;
const NAME_CHARACTER = /[\w!#$%&'*+.^`|~-]/;
const LENGTH_NAME = 'content-length';
const LENGTH_VALUE = /^[ \t]*\d+[ \t]*$/;
const KNOWN_HEADER = /^content-(length|type):/i;
const NO_HEADER = 'Expected a header such as "Content-Length: 2", not stray bytes';

/**
 * The framing of the Language Server and Debug Adapter protocols: header lines, a blank line, and a body of
 * `Content-Length` bytes. Header names are matched in any case, and other headers are passed over.
 *
 * ```text
 * Content-Length: 2\r\n\r\n{}
 * ```
 */
export function contentLengthFrame(options: ContentLengthFrameOptions = {}): Codec<Uint8Array, Chunk> {
  const { copy = false, maxHeaderBytes = 8192 } = options;
  const limit = new SizeLimit(options);
  const { maxBytes } = limit;
  checkLimit('maxHeaderBytes', maxHeaderBytes);
  return {
    maxBytes,
    decoder() {
      let header: HeaderScanner | undefined;
      return (input) => {
        header ??= new HeaderScanner(limit, maxHeaderBytes);
        const total = header.scan(input);
        if (total < 0) return NEED_MORE;
        const from = header.size;
        const oversized = total - from > maxBytes;
        if (input.length < total && !oversized) return input.need(total);
        header = undefined;
        if (oversized) throw limit.error(input, from, total - from);
        return takeBytes(input, from, total, total, copy);
      };
    },
    encode(value) {
      const body = payloadOf(value, maxBytes);
      const header = toBytes(`Content-Length: ${body.length}\r\n\r\n`);
      if (header.length > maxHeaderBytes) throw new WireError('EMSGSIZE', headerTooLarge(maxHeaderBytes));
      return concatBytes([header, body]);
    },
  };
}

function withStrayCauses(fault: string): string {
  return `${fault}; the peer may have printed other output, or given a wrong length before`;
}

function headerTooLarge(maxHeaderBytes: number): string {
  return `The header block is over the limit of ${maxHeaderBytes} bytes; raise maxHeaderBytes to allow it`;
}

/** Reads one header block, each byte once, and refuses it at the first byte that proves it bad. */
class HeaderScanner {
  /** How many bytes have been accepted. */
  size = 0;
  readonly #limit: SizeLimit;
  readonly #maxHeaderBytes: number;
  #lineStart = 0;
  #colon = -1;
  #bodySize: number | undefined;
  #total = -1;

  constructor(limit: SizeLimit, maxHeaderBytes: number) {
    this.#limit = limit;
    this.#maxHeaderBytes = maxHeaderBytes;
  }

  /** The size of the whole frame, or -1 while the header block is not whole. */
  scan(input: Input): number {
    for (; this.#total < 0 && this.size < input.length; this.size++) {
      const at = this.size;
      if (at >= this.#maxHeaderBytes) throw input.error('EMSGSIZE', headerTooLarge(this.#maxHeaderBytes), at + 1);
      const byte = input.at(at);
      const afterCr = at > 0 && input.at(at - 1) === CR;
      if (afterCr !== (byte === LF)) throw this.#malformed(input, this.#whyBadLineEnd(input));
      if (afterCr) this.#endLine(input);
      else if (this.#colon < 0) this.#readName(input, byte);
    }
    return this.#total;
  }

  #readName(input: Input, byte: number): void {
    const first = this.size === this.#lineStart;
    if (byte === COLON && !first) {
      this.#colon = this.size;
    } else if (!(byte === CR && first) && !NAME_CHARACTER.test(String.fromCharCode(byte))) {
      throw this.#malformed(input, withStrayCauses(NO_HEADER));
    }
  }

  /** A log line such as `INFO: ready` has the shape of a header, so only the protocol's own lines count as one. */
  #whyBadLineEnd({ bytes, start }: Input): string {
    const line = decodeLatin1(bytes, start + this.#lineStart, start + this.size);
    const closesBlock = this.#bodySize !== undefined && line.trim() === '';
    return closesBlock || KNOWN_HEADER.test(line) ? 'A header line must end with CR LF' : withStrayCauses(NO_HEADER);
  }

  #endLine(input: Input): void {
    const { bytes, start } = input;
    const colon = this.#colon;
    if (colon < 0) {
      if (this.#bodySize === undefined)
        throw this.#malformed(input, withStrayCauses('The header block has no Content-Length'));
      this.#total = this.size + 1 + this.#bodySize;
    } else if (decodeLatin1(bytes, start + this.#lineStart, start + colon).toLowerCase() === LENGTH_NAME) {
      this.#readLength(input, decodeLatin1(bytes, start + colon + 1, start + this.size - 1));
    }
    this.#lineStart = this.size + 1;
    this.#colon = -1;
  }

  #readLength(input: Input, value: string): void {
    if (!LENGTH_VALUE.test(value)) throw this.#malformed(input, 'Content-Length must be a decimal number of bytes');
    const size = Number(value);
    const earlier = this.#bodySize ?? size;
    if (earlier !== size) throw this.#malformed(input, `Content-Length is given as both ${earlier} and ${size}`);
    if (size > this.#limit.hopeless) throw this.#limit.error(input, this.size + 1, size);
    this.#bodySize = size;
  }

  #malformed(input: Input, message: string): WireError {
    return input.error('EBADMSG', message, this.size + 1);
  }
}
