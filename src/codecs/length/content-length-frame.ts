import { checkLimit } from '../../core/arguments.js';
import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, type Input, NEED_MORE } from '../../core/codec.js';
import { decodeLatin1 } from '../../core/platform.js';
import { WireError } from '../../core/wire-error.js';
import { type OversizedOptions, payloadOf, takeBytes, type ViewOptions } from '../shared/framing.js';
import { type Explain, refusing } from '../shared/refusal.js';
import { CR, LF } from '../shared/terminators.js';
import { SizeLimit } from './size-limit.js';

/** Options of {@link contentLengthFrame}. `maxBytes` counts the body. */
export interface ContentLengthFrameOptions extends ViewOptions, OversizedOptions {
  /** The largest header block, with its closing blank line; more is `EMSGSIZE`. Default 8 KiB. */
  maxHeaderBytes?: number;
}

const COLON = 0x3a;
/** A table, as `resync` has a long word scanned again from each of its letters. */
const IN_NAME = /* @__PURE__ */ tableOf(/[\w!#$%&'*+.^`|~-]/);
const LENGTH_NAME = 'content-length';
const LENGTH_VALUE = /^[ \t]*\d+[ \t]*$/;
const KNOWN_HEADER = /^content-(length|type):/i;
const NO_HEADER = 'Expected a header such as "Content-Length: 2", not stray bytes';

/** What is wrong with a header block, if anything. */
type Fault = string | undefined;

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
    decoder: refusing((refuse) => () => {
      let header: HeaderScanner | undefined;
      return (input) => {
        header ??= new HeaderScanner(limit, maxHeaderBytes);
        const total = header.scan(input);
        if (typeof total !== 'number') {
          header = undefined;
          return refuse(total);
        }
        if (total < 0) return NEED_MORE;
        const from = header.size;
        const oversized = total - from > maxBytes;
        if (input.length < total && !oversized) return input.need(total);
        header = undefined;
        if (oversized) throw limit.error(input, from, total - from);
        return takeBytes(input, from, total, total, copy);
      };
    }),
    encode(value) {
      const body = payloadOf(value, maxBytes);
      const header = toBytes(`Content-Length: ${body.length}\r\n\r\n`);
      if (header.length > maxHeaderBytes) throw new WireError('EMSGSIZE', headerTooLarge(maxHeaderBytes));
      return concatBytes([header, body]);
    },
  };
}

function tableOf(characters: RegExp): boolean[] {
  return Array.from({ length: 256 }, (_, byte) => characters.test(String.fromCharCode(byte)));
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

  /** The size of the whole frame, -1 while the header block is not whole, or why it is bad. */
  scan(input: Input): number | Explain {
    for (; this.#total < 0 && this.size < input.length; this.size++) {
      const at = this.size;
      if (at >= this.#maxHeaderBytes) throw input.error('EMSGSIZE', headerTooLarge(this.#maxHeaderBytes), at + 1);
      const fault = this.#accept(input, input.at(at));
      if (fault !== undefined) return malformed(input, fault, at + 1);
    }
    return this.#total;
  }

  #accept(input: Input, byte: number): Fault {
    const afterCr = this.size > 0 && input.at(this.size - 1) === CR;
    if (afterCr !== (byte === LF)) return this.#whyBadLineEnd(input);
    if (afterCr) return this.#endLine(input);
    return this.#colon < 0 ? this.#readName(byte) : undefined;
  }

  #readName(byte: number): Fault {
    const first = this.size === this.#lineStart;
    if (byte === COLON && !first) this.#colon = this.size;
    else if (!(byte === CR && first) && !IN_NAME[byte]) return withStrayCauses(NO_HEADER);
    return undefined;
  }

  /** A log line such as `INFO: ready` has the shape of a header, so only the protocol's own lines count as one. */
  #whyBadLineEnd({ bytes, start }: Input): string {
    const line = decodeLatin1(bytes, start + this.#lineStart, start + this.size);
    const closesBlock = this.#bodySize !== undefined && line.trim() === '';
    return closesBlock || KNOWN_HEADER.test(line) ? 'A header line must end with CR LF' : withStrayCauses(NO_HEADER);
  }

  #endLine(input: Input): Fault {
    const { bytes, start } = input;
    const [lineStart, colon] = [this.#lineStart, this.#colon];
    this.#lineStart = this.size + 1;
    this.#colon = -1;
    if (colon < 0) {
      if (this.#bodySize === undefined) return withStrayCauses('The header block has no Content-Length');
      this.#total = this.size + 1 + this.#bodySize;
    } else if (decodeLatin1(bytes, start + lineStart, start + colon).toLowerCase() === LENGTH_NAME) {
      return this.#readLength(input, decodeLatin1(bytes, start + colon + 1, start + this.size - 1));
    }
    return undefined;
  }

  #readLength(input: Input, value: string): Fault {
    if (!LENGTH_VALUE.test(value)) return 'Content-Length must be a decimal number of bytes';
    const size = Number(value);
    const earlier = this.#bodySize ?? size;
    if (earlier !== size) return `Content-Length is given as both ${earlier} and ${size}`;
    if (size > this.#limit.hopeless) throw this.#limit.error(input, this.size + 1, size);
    this.#bodySize = size;
    return undefined;
  }
}

function malformed(input: Input, message: string, seen: number): Explain {
  return () => input.error('EBADMSG', message, seen);
}
