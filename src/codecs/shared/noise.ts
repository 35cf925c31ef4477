// Invariant: while a run waits to be reported, the input is not left empty. A decoder is not called at a clean end, so
// the last byte of the run stays unread until another comes.

import { type Decoder, type Input, NEED_MORE, SKIP } from '../../core/codec.js';
import { isReplyDue, markLoss } from '../../core/losses.js';
import { WireError } from '../../core/wire-error.js';

/** A run of input that made no frame. */
export interface SkippedBytes {
  /** Where in the stream it starts. */
  offset: number;
  /** How many bytes it has. */
  length: number;
  /** What was wrong at its start: a `WireError`, or what your own code threw. */
  error: Error;
}

/** The option of codecs that pass over damaged input. */
export interface SkipOptions {
  /** Hears once of each run of skipped bytes, when the next frame or the end of the input closes it. */
  onSkip?(skipped: SkippedBytes): void;
}

/** A decoder's answer when the first `length` bytes are no frame. It has consumed nothing. */
export class Noise {
  constructor(
    readonly length: number,
    /** Called only for the first noise of a run, as an error costs more than a search. */
    readonly explain: () => Error,
  ) {}
}

/** Drops the noise that `decode` finds, and reports noise that lies side by side as one run. */
export function skippingNoise<T>(decode: Decoder<T | Noise>, onSkip: SkipOptions['onSkip']): Decoder<T> {
  let run: SkippedBytes | undefined;
  let keptByte = false;

  function report(): void {
    const skipped = run;
    run = undefined;
    if (skipped) onSkip?.(skipped);
  }

  function drop(input: Input, { length, explain }: Noise): typeof NEED_MORE | typeof SKIP {
    if (isReplyDue(input)) throw lostReplyError(input, explain());
    if (onSkip) run ??= { offset: input.offset, length: 0, error: explain() };
    if (run) run.length += length;
    return consumeNoise(input, length);
  }

  function consumeNoise(input: Input, length: number): typeof NEED_MORE | typeof SKIP {
    const isLast = length === input.length;
    if (isLast && input.ended) report();
    keptByte = isLast && run !== undefined;
    const count = keptByte ? length - 1 : length;
    input.consume(count);
    return count > 0 ? SKIP : NEED_MORE;
  }

  return (input) => {
    if (input.length === 0) return NEED_MORE;
    if (keptByte) return consumeNoise(input, 1);
    let result: ReturnType<typeof decode>;
    try {
      result = decode(input);
    } catch (error) {
      report();
      throw error;
    }
    if (result instanceof Noise) return drop(input, result);
    if (result !== NEED_MORE || input.ended) report();
    return result;
  };
}

/** It consumes nothing, which tells a connection that it is out of step. */
function lostReplyError(input: Input, cause: Error): WireError {
  const message = `Damaged input cannot be skipped while a reply is due, as it may be that reply: ${cause.message}`;
  return markLoss(Object.assign(new WireError('EBADMSG', message, { cause }), { offset: input.offset }));
}

/** Whether what a decoder threw blames the input. A mistake in the program must not pass for endless noise. */
export function isDamage(error: unknown): error is Error {
  const { name, message } = Object(error) as Partial<Error>;
  return typeof message === 'string' && name !== 'TypeError' && name !== 'ReferenceError';
}
