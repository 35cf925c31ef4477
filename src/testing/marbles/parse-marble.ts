import type { ObservableNotification } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe } from '../../core/arguments.js';
import { type Chunk, toBytes } from '../../core/bytes.js';
import type { Moment } from '../shared/timeline.js';

/** An event as `TestScheduler` keeps it. */
export interface Message {
  readonly frame: number;
  readonly notification: ObservableNotification<unknown>;
}

/** RxJS gives `^` and `!` meanings of its own, so they pass through its parser as private characters. */
const DISGUISES: Record<string, string> = { '^': '\uE000', '!': '\uE001', '\uE000': '^', '\uE001': '!' };

export function momentOf({ frame, notification }: Message): Moment {
  const { kind } = notification;
  return { frame, kind, value: kind === 'N' ? notification.value : kind === 'E' ? notification.error : undefined };
}

/** Reads a marble inside a run. Every mark but `|` and `#` comes out as a `letter`, and is its own value. */
export function parse(marble: string, error?: unknown): Moment[] {
  if (typeof marble !== 'string') throw new TypeError(`Expected a marble, not ${describe(marble)}`);
  const disguised = marble.replace(/[!^]/g, (mark) => DISGUISES[mark]);
  return TestScheduler.parseMarbles(disguised, undefined, error, false, true).map((message) => {
    const moment = momentOf(message);
    if (moment.kind !== 'N') return moment;
    const letter = DISGUISES[moment.value as string] ?? (moment.value as string);
    return { ...moment, letter, value: letter };
  });
}

/** The bytes that a letter stands for: without `chunks`, the letter itself. */
export function chunkOf(letter: string, chunks: Readonly<Record<string, Chunk>> | undefined): Uint8Array {
  const chunk = chunks ? chunks[letter] : letter;
  if (chunk === undefined) throw new TypeError(`The marble has the letter ${letter}, but no chunk of that name`);
  return toBytes(chunk);
}
