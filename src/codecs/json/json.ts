import { checkHook, checkObject, describe } from '../../core/arguments.js';
import {
  type Codec,
  checkCodec,
  type Decoder,
  type Input,
  type ReadCodec,
  type SKIP,
  type WriteCodec,
} from '../../core/codec.js';
import { markLoss } from '../../core/losses.js';
import { decodeUtf8, encodeUtf8 } from '../../core/platform.js';
import type { WireError } from '../../core/wire-error.js';
import { mapFrames } from '../compose/map-codec.js';
import { badContent, type Framing } from '../shared/framing.js';
import { whyNotJson } from './json-faults.js';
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

/** Options of {@link json}. `maxBytes` defaults to that of the framing codec. */
export interface JsonFrameOptions<T> extends JsonOptions<T> {
  /** Hears of each frame that is no JSON or does not match, which is then skipped. A call that waits for it fails. */
  onInvalid?(error: WireError): void;
}

type Frame = Uint8Array | string;

/**
 * One JSON text in each frame of another codec: `json(contentLengthFrame())`. It gives that codec strings to write, so
 * on `webSocketMessage()` it sends text messages.
 */
export function json<T, Written>(
  codec: Codec<Frame, string>,
  options: WithSchema<JsonFrameOptions<Written>, Written, T>,
): Codec<T, Written>;
export function json<T = unknown>(codec: Codec<Frame, string>, options?: JsonFrameOptions<T>): Codec<T>;
export function json<T, Written>(
  codec: Codec<Frame, string>,
  options?: Omit<JsonFrameOptions<T>, 'schema' | 'stringify'>,
): Codec<T, Written>;
export function json<T>(codec: ReadCodec<Frame>, options: WithSchema<JsonFrameOptions<T>, unknown, T>): ReadCodec<T>;
export function json<T = unknown>(codec: ReadCodec<Frame>, options?: JsonFrameOptions<T>): ReadCodec<T>;
export function json<T>(
  codec: ReadCodec<Frame> & Framing,
  options: JsonFrameOptions<T> = {},
): ReadCodec<T> & Partial<WriteCodec<T>> & Framing {
  checkCodec(codec, 'decoder');
  const settings = jsonSettings({
    ...checkObject(options),
    maxBytes: options.maxBytes ?? (codec.maxBytes || undefined),
  });
  const onInvalid = checkHook('onInvalid', options.onInvalid);
  const reading = {
    maxBytes: codec.maxBytes,
    startsAnywhere: codec.startsAnywhere,
    decoder: () => valueDecoder(codec, settings, onInvalid),
  };
  if (!('encode' in codec)) return reading;
  return { ...reading, encode: (value) => (codec as WriteCodec<string>).encode(writeJson(value, settings)) };
}

function valueDecoder<T>(
  codec: ReadCodec<Frame>,
  { maxBytes, maxDepth, parse, check }: JsonSettings<T>,
  onInvalid: ((error: WireError) => void) | undefined,
): Decoder<T> {
  const refuse = (input: Input, error: WireError): typeof SKIP => refuseFrame(input, error, onInvalid);

  return mapFrames(codec, (frame, input, start) => {
    if (isLarger(frame, maxBytes)) {
      const message = `The JSON is over ${maxBytes} bytes; raise maxBytes to allow it`;
      throw markLoss(badContent(input, start, message, undefined, 'EMSGSIZE'));
    }
    const text = textOf(frame);
    if (text === undefined) return refuse(input, badContent(input, start, 'The JSON is not valid UTF-8'));
    if (isTooDeep(text, maxDepth)) return refuse(input, badContent(input, start, tooDeepMessage(maxDepth)));
    let parsed: T;
    try {
      parsed = parse(text);
    } catch (error) {
      if (error instanceof SyntaxError) return refuse(input, badContent(input, start, whyNotJson(error), error));
      if (!onInvalid) throw error;
      return refuse(input, badContent(input, start, `parse refused the frame (${String(error)})`, error));
    }
    const value = check(parsed, text);
    return value instanceof Mismatch ? refuse(input, badContent(input, start, value.message, value.cause)) : value;
  }) as Decoder<T>;
}

function isLarger(frame: Frame, maxBytes: number): boolean {
  if (typeof frame === 'string') return frame.length * 3 > maxBytes && encodeUtf8(frame).length > maxBytes;
  if (ArrayBuffer.isView(frame)) return frame.length > maxBytes;
  throw new TypeError(`json() needs a codec whose frames are bytes or strings, not ${describe(frame)}`);
}

/** Without a byte-order mark; `undefined` if it is not UTF-8. */
function textOf(frame: Frame): string | undefined {
  const text = typeof frame === 'string' ? frame : decodeUtf8(frame, 0, frame.length);
  return text?.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}
