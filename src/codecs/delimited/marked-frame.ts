import { badArgument, checkHook, checkObject } from '../../core/arguments.js';
import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, type Decoder, type Input, NEED_MORE, SKIP } from '../../core/codec.js';
import { discardable } from '../../core/losses.js';
import { cannotEncode, frameTooLarge, payloadOf, takeBytes, trialInput, type ViewOptions } from '../shared/framing.js';
import { Noise, type SkipOptions, skippingNoise } from '../shared/noise.js';
import {
  DelimiterSearch,
  passTerminator,
  type TerminatedOptions,
  type Termination,
  type TerminatorSearch,
  terminationOf,
} from '../shared/terminators.js';

/** Options of {@link markedFrame}. */
export interface MarkedFrameOptions extends ViewOptions, TerminatedOptions, SkipOptions {
  /** What opens a frame: bytes, or a string for its UTF-8. */
  start: Chunk;
  /** What closes it. */
  end: Chunk;
}

interface Marks extends Termination {
  readonly start: Uint8Array;
  readonly end: Uint8Array;
  readonly copy: boolean;
}

/**
 * What lies between two markers, as with STX and ETX, or MLLP. Bytes outside a frame are skipped, and a new `start`
 * abandons an unfinished frame. While a `request` or an in-order `rpc` call waits, either fails the connection.
 *
 * ```text
 * { start: '\x02', end: '\x03' }:  02 h e l l o 03
 * ```
 */
export function markedFrame(options: MarkedFrameOptions): Codec<Uint8Array, Chunk> {
  const start = markerOf('start', checkObject(options).start);
  const end = markerOf('end', options.end);
  const marks: Marks = { ...terminationOf(options), start, end, copy: options.copy ?? false };
  const onSkip = checkHook('onSkip', options.onSkip);
  return {
    maxBytes: marks.maxBytes,
    decoder: () => skippingNoise(frameDecoder(marks), onSkip),
    encode(value) {
      const frame = concatBytes([start, payloadOf(value, marks.maxBytes), end]);
      const input = trialInput(frame);
      if (frameDecoder(marks)(input) instanceof Uint8Array && input.length === 0) return frame;
      throw cannotEncode(
        'The value would not read back: it holds or completes a marker, or is empty between equal ones',
      );
    },
  };
}

function markerOf(name: string, marker: Chunk): Uint8Array {
  if (marker === undefined || marker === null || typeof marker === 'number') {
    throw badArgument(name, "bytes or a string, such as '\\x02'", marker);
  }
  const bytes = new Uint8Array(toBytes(marker));
  if (bytes.length === 0) throw badArgument(name, 'a byte or more', marker, true);
  return bytes;
}

/** How many bytes of `marker` the input has at `at`. */
function matched(input: Input, at: number, marker: Uint8Array): number {
  let same = 0;
  while (same < marker.length && input.at(at + same) === marker[same]) same++;
  return same;
}

/** Finds what ends a frame that starts at position 0: `end`, or the next `start`, which is left for its own frame. */
class CloseSearch implements TerminatorSearch {
  total = 0;
  cleared = 0;
  readonly #marks: Marks;
  readonly #either: DelimiterSearch;

  constructor(marks: Marks) {
    this.#marks = marks;
    this.#either = new DelimiterSearch([marks.end, marks.start]);
  }

  find(input: Input): number {
    const { start, end } = this.#marks;
    const either = this.#either;
    either.cleared = this.cleared || start.length;
    const at = either.find(input);
    this.cleared = either.cleared;
    this.total = at >= 0 && matched(input, at, end) === end.length ? either.total : at;
    return at;
  }
}

function frameDecoder(marks: Marks): Decoder<Uint8Array | Noise> {
  const { start, end, maxBytes, tail, onOversized, copy } = marks;
  const close = new CloseSearch(marks);
  const sameMarkers = start.length === end.length && start.every((byte, index) => byte === end[index]);

  function outside(input: Input): Noise | typeof NEED_MORE {
    const same = matched(input, 0, start);
    if (same === input.length && (!input.ended || tail === 'error')) return NEED_MORE;
    const next = input.indexOf(start[0], 1);
    return new Noise(next < 0 ? input.length : next, () => input.error('EBADMSG', 'Bytes lie outside any frame', 1));
  }

  function unfinished(input: Input): Uint8Array | typeof NEED_MORE | typeof SKIP {
    if (!input.ended || tail === 'error') return NEED_MORE;
    close.cleared = 0;
    const frame = takeBytes(input, start.length, input.length, input.length, copy);
    return tail === 'emit' ? frame : SKIP;
  }

  return (input) => {
    if (matched(input, 0, start) < start.length) return outside(input);
    const at = close.find(input);
    if ((at < 0 ? close.cleared : at) - start.length > maxBytes) {
      close.cleared = 0;
      const error = frameTooLarge(input, maxBytes, start.length + maxBytes + 1);
      throw discardable(error, onOversized, passTerminator(close), tail !== 'error');
    }
    if (at < 0) return unfinished(input);
    // Two equal markers side by side are an end and a start: a reader that began in mid-frame gets into step there.
    if (close.total > at && !(sameMarkers && at === start.length)) {
      return takeBytes(input, start.length, at, close.total, copy);
    }
    return new Noise(at, () => input.error('EBADMSG', 'A new frame starts before this one has ended', at));
  };
}
