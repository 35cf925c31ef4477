import { explainDifference, findDifference } from '../drawing/difference.js';
import { list, show, showChunk } from '../drawing/show-value.js';
import type { Reader } from './reader.js';

/** Frames, and perhaps an error behind them. */
export interface Outcome {
  readonly frames: readonly unknown[];
  readonly error?: unknown;
}

/** The index of the first frame that is wrong, missing or one too many; or -1. */
export function firstWrongFrame(expected: readonly unknown[], actual: readonly unknown[]): number {
  const wrong = expected.findIndex((frame, index) => index >= actual.length || findDifference(frame, actual[index]));
  return wrong < 0 && actual.length > expected.length ? expected.length : wrong;
}

export function agrees({ frames, error }: Outcome, { frames: actual, failure }: Reader): boolean {
  const endsRight = failure ? error !== undefined && !findDifference(error, failure.error) : error === undefined;
  return endsRight && firstWrongFrame(frames, actual) < 0;
}

/** The error for chunks that did not give the expected outcome. */
export function mismatch(headline: string, chunks: readonly Uint8Array[], expected: Outcome, reader: Reader): Error {
  const { frames, failure } = reader;
  const wrong = firstWrongFrame(expected.frames, frames);
  const from = Math.max(0, (wrong < 0 ? frames.length : wrong) - 3);
  const outcome = (all: readonly unknown[], failed: boolean, error: unknown): string => {
    const shown = `[${from > 0 ? `… ${from} more, ` : ''}${list(all.slice(from), show)}]`;
    return `${shown}, then ${failed ? `the error ${show(error)}` : 'a clean end'}`;
  };
  const comparable = wrong >= 0 && wrong < Math.min(frames.length, expected.frames.length);
  const difference = comparable ? findDifference(expected.frames[wrong], frames[wrong]) : undefined;
  const details = [
    `  expected  ${outcome(expected.frames, expected.error !== undefined, expected.error)}`,
    `  actual    ${outcome(frames, failure !== undefined, failure?.error)}`,
    ...(difference ? ['', `Frame ${wrong + 1} is wrong.`, ...explainDifference(difference)] : []),
  ];
  return fault(headline, chunks, details, failure?.error);
}

export function fault(headline: string, chunks: readonly Uint8Array[], details: string[] = [], cause?: unknown): Error {
  const lines = [headline, '', `  chunks    ${list(chunks, showChunk, ' | ')}`, ...details];
  return new Error(lines.join('\n'), cause === undefined ? {} : { cause });
}
