import { badArgument } from '../../../core/arguments.js';
import { toBytes } from '../../../core/bytes.js';
import { asciiSlice } from '../../../core/text-block.js';
import type { WireError } from '../../../core/wire-error.js';
import { type Charset, charsetOf, decodeText, encodeText, type TextOptions } from '../../shared/charset.js';
import type { Compiler, Node } from '../engine/compiler.js';
import type { Cursor } from '../engine/cursor.js';
import { define } from '../engine/define.js';
import { codeAt, markOf } from '../engine/marks.js';
import type { Declared, Mark, Needs, Size } from '../types.js';
import { type Content, compileSpan, type Span, type SpanOptions, spanOf } from './span.js';

/** Options of {@link string}. */
export interface StringOptions<S extends Size = Size> extends SpanOptions<S>, TextOptions {
  /** One ASCII byte that fills shorter text up to a `size` that is a number, and is taken off its end when read. */
  pad?: Mark;
}

export interface StringNode extends Node, Span {
  readonly kind: 'string';
  readonly charset: Charset;
  readonly pad: number | undefined;
}

/** Up to this length, a look at each character costs less than a native call. */
const SHORT_TEXT = 64;
/** `resync` tries a frame at one byte after another. A block that starts with the frame serves the next try too. */
const NEAR_START = 256;

/** Text, in UTF-8 by default: so many bytes, or up to an end mark, or else the rest of the enclosing region. */
export function string<S extends Size = never>(options: StringOptions<S> = {}): Declared<string, Needs<S>> {
  const span = spanOf(options);
  const charset = charsetOf(options);
  const pad = options.pad === undefined ? undefined : padOf(options.pad, span);
  return define<StringNode>({
    kind: 'string',
    ...span,
    charset,
    pad,
    compile(compiler) {
      const text = textContent(compiler, charset);
      return compileSpan(compiler, span, pad === undefined ? text : padded(compiler, text, pad, span.size as number));
    },
  });
}

function padOf(pad: Mark, { size }: Span): number {
  const mark = markOf('pad', pad);
  if (mark.length > 1 || mark[0] > 0x7f) throw badArgument('pad', 'one ASCII byte', pad, true);
  if (typeof size !== 'number') throw new TypeError('pad needs a size that is a number');
  return mark[0];
}

function textContent({ path }: Compiler, charset: Charset): Content {
  return {
    take: (cursor, from, to) =>
      sliceOfBlock(cursor, from, to) ??
      decodeText(charset, cursor.bytes, from, to) ??
      cursor.fail(path, "the text is not valid UTF-8; set encoding, or invalid: 'replace'"),
    give(output, value) {
      if (typeof value !== 'string') throw output.mismatch(path, 'a string', value);
      if (isShortAscii(value)) return value;
      try {
        return toBytes(encodeText(charset, value));
      } catch (error) {
        throw output.refusal(path, (error as WireError).message);
      }
    },
  };
}

function sliceOfBlock({ input, bytes, start }: Cursor, from: number, to: number): string | undefined {
  if (to - from > SHORT_TEXT) return undefined;
  const block = input.textBlock(from - start < NEAR_START ? 0 : from - start, to - start);
  return asciiSlice(block, bytes, from, to);
}

function isShortAscii(text: string): boolean {
  const { length } = text;
  if (length > SHORT_TEXT) return false;
  for (let index = 0; index < length; index++) if (codeAt(text, index) > 0x7f) return false;
  return true;
}

function padded({ path }: Compiler, { take, give }: Content, pad: number, size: number): Content {
  const filler = String.fromCharCode(pad);
  return {
    take(cursor, from, to) {
      let end = to;
      while (end > from && cursor.bytes[end - 1] === pad) end--;
      return take(cursor, from, end);
    },
    give(output, value) {
      const content = give(output, value);
      if ((value as string).endsWith(filler)) throw output.refusal(path, 'it ends with its padding');
      if (content.length >= size) return content;
      if (typeof content === 'string') return content.padEnd(size, filler);
      const filled = new Uint8Array(size).fill(pad);
      filled.set(content);
      return filled;
    },
  };
}
