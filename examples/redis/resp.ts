// RESP2, the wire format of Redis, written directly on the decoder contract.
//
//   +OK\r\n   -ERR why\r\n   :42\r\n   $2\r\nhi\r\n   *2\r\n<reply><reply>   and $-1\r\n or *-1\r\n for null

import { type Codec, type Decoder, type Input, NEED_MORE } from 'rxwire';

/** An error reply. It is a value, because it can stand inside an array, as it does in the answer to EXEC. */
export class ErrorReply {
  constructor(readonly message: string) {}
}

/** Integers that a number cannot hold exactly are bigints. */
export type Reply<Bulk = string> = Bulk | string | number | bigint | null | ErrorReply | Reply<Bulk>[];
export type Argument = string | number | Uint8Array;

export interface RespOptions {
  /** Bulk strings as UTF-8 `'text'` (the default), or as `'bytes'`. */
  bulk?: 'text' | 'bytes';
  /** The size of one whole reply. Default 16 MiB. */
  maxBytes?: number;
  /** How deeply arrays may nest. Default 32. */
  maxDepth?: number;
}

/** Reads replies and writes commands. */
export function resp(options?: RespOptions & { bulk?: 'text' }): Codec<Reply, readonly Argument[]>;
export function resp(options: RespOptions & { bulk: 'bytes' }): Codec<Reply<Uint8Array>, readonly Argument[]>;
export function resp(options: RespOptions = {}): Codec<Reply<Uint8Array>, readonly Argument[]> {
  const { bulk = 'text', maxBytes = 16 * 1024 * 1024, maxDepth = 32 } = options;
  return { maxBytes, decoder: () => decoder(bulk === 'bytes', maxBytes, maxDepth), encode };
}

function encode(command: readonly Argument[]): string | Uint8Array {
  let parts: Uint8Array[] | undefined;
  let text = `*${command.length}\r\n`;
  for (const argument of command) {
    if (typeof argument === 'object') {
      parts ??= [];
      parts.push(Buffer.from(`${text}$${argument.length}\r\n`), argument);
      text = '\r\n';
    } else {
      const word = `${argument}`;
      text += `$${Buffer.byteLength(word)}\r\n${word}\r\n`;
    }
  }
  return parts ? Buffer.concat([...parts, Buffer.from(text)]) : text;
}

const LF = 0x0a;
const CR = 0x0d;
const DOLLAR = 0x24;
const STAR = 0x2a;
const PLUS = 0x2b;
const MINUS = 0x2d;
const ZERO = 0x30;
const COLON = 0x3a;
const MAX_DIGITS = 19;

/** An array whose items have not all been read. */
class OpenArray {
  readonly items: Reply<Uint8Array>[];
  filled = 0;

  constructor(
    readonly size: number,
    readonly depth: number,
    readonly parent: OpenArray | undefined,
  ) {
    // Room for a short array at once; a long one must prove its length by arriving.
    this.items = new Array(Math.min(size, 16));
  }
}

function decoder(asBytes: boolean, maxBytes: number, maxDepth: number): Decoder<Reply<Uint8Array>> {
  // Kept across NEED_MORE, so that a reply that comes in many chunks is still read only once.
  let at = 0;
  let searched = 0;
  let array: OpenArray | undefined;
  let badText: unknown;

  /** Bad UTF-8 is thrown only once the reply is consumed, so that it fails one request and not the connection. */
  function textAt(input: Input, from: number, to: number): string {
    try {
      return badText ? '' : input.text(from, to);
    } catch (error) {
      badText = error;
      return '';
    }
  }

  function checkSize(input: Input, size: number): void {
    if (size > maxBytes) throw input.error('EMSGSIZE', `The reply is over ${maxBytes} bytes (maxBytes)`, at + 1);
  }

  return (input) => {
    for (;;) {
      const type = input.at(at);
      let value: Reply<Uint8Array>;
      let end: number;

      if (type === DOLLAR || type === COLON || type === STAR) {
        const negative = input.at(at + 1) === MINUS;
        const first = negative ? at + 2 : at + 1;
        let number = 0;
        let cr = first;
        let byte = input.at(cr);
        for (; byte >= ZERO && byte <= ZERO + 9 && cr - first < MAX_DIGITS; byte = input.at(++cr)) {
          number = number * 10 + (byte - ZERO);
        }
        end = cr + 2;
        if (byte < 0 || (byte === CR && end > input.length)) return NEED_MORE;
        if (cr === first || byte !== CR || input.at(cr + 1) !== LF || (negative && type !== COLON && number !== 1)) {
          throw input.error('EBADMSG', 'Expected a length or an integer, and CR LF', cr + 1);
        }

        if (type === COLON) {
          value = number > Number.MAX_SAFE_INTEGER ? BigInt(input.text(at + 1, cr)) : negative ? 0 - number : number;
        } else if (negative) {
          value = null;
        } else if (type === DOLLAR) {
          const from = end;
          const to = from + number;
          end = to + 2;
          checkSize(input, end);
          if (end > input.length) return input.need(end);
          if (input.at(to) !== CR || input.at(to + 1) !== LF) {
            throw input.error('EBADMSG', 'A bulk string must end with CR LF', end);
          }
          value = asBytes ? input.view(from, to) : textAt(input, from, to);
        } else if (number === 0) {
          value = [];
        } else {
          const depth = array ? array.depth + 1 : 1;
          if (depth > maxDepth) throw input.error('EBADMSG', `Arrays nest over ${maxDepth} deep (maxDepth)`, end);
          checkSize(input, end + 3 * number); // No item is shorter than three bytes.
          array = new OpenArray(number, depth, array);
          at = end;
          continue;
        }
      } else if (type === PLUS || type === MINUS) {
        end = input.indexOf(LF, Math.max(at + 1, searched)) + 1;
        checkSize(input, end || input.length + 1);
        if (end === 0) {
          searched = input.length;
          return NEED_MORE;
        }
        if (input.at(end - 2) !== CR) throw input.error('EBADMSG', 'A line must end with CR LF', end);
        const text = textAt(input, at + 1, end - 2);
        value = type === PLUS ? text : new ErrorReply(text);
      } else if (type < 0) {
        return NEED_MORE;
      } else {
        throw input.error('EBADMSG', 'Expected a reply that starts with one of + - : $ *', at + 1);
      }

      checkSize(input, end);
      while (array !== undefined) {
        array.items[array.filled++] = value;
        if (array.filled < array.size) break;
        value = array.items;
        array = array.parent;
      }
      at = end;
      if (array !== undefined) continue;

      input.consume(end);
      at = searched = 0;
      if (badText === undefined) return value;
      const error = badText;
      badText = undefined;
      throw error;
    }
  };
}
