import { badArgument } from '../../core/arguments.js';
import { type Chunk, toBytes } from '../../core/bytes.js';

/** Some bytes, and what a codec must make of them. */
export interface CodecCase {
  /** The input. */
  bytes: Chunk;
  /** The frames that it holds. They compare as in `marbles`, so a string may stand for bytes. */
  frames: readonly unknown[];
  /** The error that follows the frames: its code, its class or some of its properties. */
  error?: unknown;
  /** What the encoder makes of the frames, where that is not `bytes`; `false` if they cannot be written. */
  encoded?: Chunk | false;
  /** The bytes make sense only at the start of a stream, as a byte-order mark does, so no case is put around them. */
  alone?: boolean;
}

/** Options of `verifyCodec`. */
export interface VerifyCodecOptions {
  /**
   * What the codec does with an unfinished frame at the end of the input: it fails with `EPIPE` (`'error'`, the
   * default), it may `'emit'` it, or it may `'drop'` it.
   */
  tail?: 'error' | 'emit' | 'drop';
}

/** A case that has been checked. */
export interface Sample extends Omit<CodecCase, 'bytes'> {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** Checks the cases, and puts the shortest first, as its failure is the easiest to read. */
export function samplesOf(cases: readonly CodecCase[]): Sample[] {
  if (!Array.isArray(cases)) throw badArgument('cases', 'an array', cases);
  if (cases.length === 0) throw new RangeError('verifyCodec needs at least one case');
  const samples = cases.map((each: CodecCase, index) => {
    const name = `case ${index + 1}`;
    if (!Array.isArray(each?.frames)) throw new TypeError(`${name} must be { bytes, frames }, with an array of frames`);
    return { ...each, name, bytes: toBytes(each.bytes) };
  });
  return samples.sort((one, other) => one.bytes.length - other.bytes.length);
}
