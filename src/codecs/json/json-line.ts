import { checkHook } from '../../core/arguments.js';
import { type Codec, type Decoder, type Input, NEED_MORE, SKIP } from '../../core/codec.js';
import { discardable } from '../../core/losses.js';
import { WireError } from '../../core/wire-error.js';
import {
  badContent,
  cannotEncode,
  consumedSince,
  type Framing,
  type OversizedOptions,
  trialInput,
} from '../shared/framing.js';
import { lineDecoder } from '../shared/line-decoder.js';
import { LF, NewlineSearch, passTerminator } from '../shared/terminators.js';
import { utf16Cure, whyNoRecord } from './json-faults.js';
import { JsonScanner } from './json-scanner.js';
import {
  isTooDeep,
  type JsonOptions,
  type JsonSettings,
  jsonSettings,
  refuseFrame,
  tooDeepMessage,
  type WithSchema,
  writeJson,
} from './json-text.js';
import { Mismatch } from './schema.js';

/** Options of {@link jsonLine}. */
export interface JsonLineOptions<T> extends JsonOptions<T>, OversizedOptions {
  /**
   * Hears of each bad line, which is then skipped. A line over `maxBytes`, or UTF-16 input, still ends the stream.
   * Under `request` or in-order `rpc`, a reply that is skipped as no JSON leaves its call to get the next one's reply.
   */
  onInvalid?(error: WireError): void;
}

const BLANK = /^[ \t\r]*$/;
const BYTE_ORDER_MARK = 0xfeff;

/**
 * NDJSON: one JSON text a line. It skips blank lines and byte-order marks, and takes a last record with no newline.
 * Errors give the line number.
 */
export function jsonLine<T, Written>(options: WithSchema<JsonLineOptions<Written>, Written, T>): Codec<T, Written>;
export function jsonLine<T = unknown>(options?: JsonLineOptions<T>): Codec<T>;
export function jsonLine<T>(options: JsonLineOptions<T> = {}): Codec<T> & Framing {
  const settings = jsonSettings(options);
  const onInvalid = checkHook('onInvalid', options.onInvalid);
  const onOversized = checkHook('onOversized', options.onOversized);
  return {
    maxBytes: settings.maxBytes,
    startsAnywhere: true,
    decoder: () => recordDecoder(settings, { onInvalid, onOversized }),
    encode(value) {
      const text = writeJson(value, settings);
      if (text.includes('\n')) throw cannotEncode('stringify gave more than one line, which NDJSON cannot carry');
      return `${text}\n`;
    },
  };
}

function recordDecoder<T>(settings: JsonSettings<T>, { onInvalid, onOversized }: JsonLineOptions<T>): Decoder<T> {
  const { maxBytes, maxDepth, parse, check, checks } = settings;
  const readLine = lineDecoder(
    { maxBytes, tail: 'emit', keepEol: false, charset: 'utf-8', newline: 'either' },
    new NewlineSearch(),
  );
  let lineNumber = 0;

  function refuse(input: Input, start: number, cause?: unknown, reason?: string): typeof SKIP {
    const bytes = consumedSince(input, start);
    const offset = input.offset - bytes.length;
    const cutShort = reason === undefined && isCutShort(bytes);
    const where = `, on line ${lineNumber}`;
    const known = cutShort ? 'The input ended inside the record' : reason;
    const message = known ? known + where : whyNoRecord(bytes, offset, cause, where);
    const error = new WireError(cutShort ? 'EPIPE' : 'EBADMSG', message, { offset, bytes, cause });
    // No line of UTF-16 would be read, so skipping them would pass the whole input over.
    if (!onInvalid || (offset === 0 && utf16Cure(bytes, offset))) throw error;
    onInvalid(error);
    return SKIP;
  }

  return (input) => {
    const start = input.start;
    let text: ReturnType<typeof readLine>;
    try {
      text = readLine(input);
    } catch {
      lineNumber++;
      if (input.start > start) return refuse(input, start);
      const message = `The record on line ${lineNumber} is over ${maxBytes} bytes; raise maxBytes to allow it`;
      throw discardable(
        input.error('EMSGSIZE', message, maxBytes + 1),
        onOversized,
        passTerminator(new NewlineSearch()),
        true,
      );
    }
    if (typeof text !== 'string') return NEED_MORE;
    lineNumber++;
    if (text.charCodeAt(0) === BYTE_ORDER_MARK) text = text.slice(1);
    if (text === '' || (text.charCodeAt(0) <= 0x20 && BLANK.test(text))) return SKIP;
    if (isTooDeep(text, maxDepth)) return refuse(input, start, undefined, tooDeepMessage(maxDepth));
    let parsed: T;
    try {
      parsed = parse(text);
    } catch (error) {
      if (error instanceof SyntaxError) return refuse(input, start, error);
      if (!onInvalid) throw error;
      return refuse(input, start, error, `parse refused the record (${String(error)})`);
    }
    if (!checks) return parsed;
    const value = check(parsed, text);
    if (!(value instanceof Mismatch)) return value;
    return refuseFrame(
      input,
      badContent(input, start, `${value.message}, on line ${lineNumber}`, value.cause),
      onInvalid,
    );
  };
}

/** Whether a line has no newline and reads as the start of a longer text. */
function isCutShort(line: Uint8Array): boolean {
  return line.at(-1) !== LF && new JsonScanner(Infinity).scan(trialInput(line, true), line.length) < 0;
}
