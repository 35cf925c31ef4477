// Invariant: frames never decrease, and each input has a frame of its own, after all that came before. Marbles cannot
// put an event right behind a group, so inputs of one millisecond are spread out, and all later events move with them.

import type { TimestampProvider } from 'rxjs';
import { concatBytes } from '../../core/bytes.js';
import { draw } from '../drawing/draw-timelines.js';
import { bytesLiteral } from '../drawing/show-value.js';
import type { Moment } from '../shared/timeline.js';

/** The traffic of a connection so far, in the forms that `peer` and `expectWritten` take. */
export interface Recording {
  /** What the peer did, as a marble. */
  readonly received: string;
  /** What was written to it, as a marble. */
  readonly written: string;
  /** The chunks that the letters of both marbles stand for. */
  readonly chunks: Record<string, Uint8Array>;
  /** Whether recording stopped at its limit. */
  readonly truncated: boolean;
  /** The source code of a marble test that replays the traffic against a function named `dialogue`. */
  toString(): string;
}

const MOST_CHUNKS = 10_000;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
/** Ideographs are letters too, both to a marble and to JavaScript, and there are enough of them. */
const FIRST_IDEOGRAPH = 0x4e00;

type Kind = Moment['kind'];

export class Tape implements Recording {
  truncated = false;
  readonly #received: Moment[] = [];
  readonly #written: Moment[] = [];
  /** The parts of each chunk; the writes of one frame make one. */
  readonly #parts = new Map<string, Uint8Array[]>();
  readonly #clock: TimestampProvider;
  readonly #tolerance: number;
  #room: number;
  /** The time of frame 0. */
  #origin: number;
  #frame = 0;
  /** When our side had last dealt with an input. */
  #dealtAt: number;
  /** How many calls on the stack make a write part of the present frame. */
  #causes = 0;
  #failed = false;

  constructor(clock: TimestampProvider, tolerance: number, maxBytes: number) {
    this.#clock = clock;
    this.#tolerance = tolerance;
    this.#room = maxBytes;
    this.#origin = clock.now();
    this.#dealtAt = this.#origin;
  }

  get received(): string {
    return draw([this.#received]).rows[0];
  }

  get written(): string {
    return draw([this.#written]).rows[0];
  }

  get chunks(): Record<string, Uint8Array> {
    return Object.fromEntries([...this.#parts].map(([letter, parts]) => [letter, concatBytes(parts)]));
  }

  /** Notes an input, and delivers it. */
  receive(kind: Kind, bytes: Uint8Array | undefined, deliver: () => void): void {
    const repeatsEnd = kind === 'C' && this.#received.at(-1)?.kind === 'C';
    if (!repeatsEnd && this.#admits(bytes)) {
      this.#moveTo(this.#frame + 1);
      this.#note(this.#received, kind, bytes, LETTERS);
    }
    this.#failed ||= kind === 'E';
    this.inThisFrame(deliver);
    this.#dealtAt = this.#clock.now();
  }

  send(kind: Kind, bytes?: Uint8Array): void {
    const last = this.#written.at(-1);
    if ((last && last.kind !== 'N') || !this.#admits(bytes)) return;
    if (this.#causes === 0 && this.#clock.now() - this.#dealtAt > this.#tolerance) this.#moveTo(this.#frame);
    if (bytes && last?.letter && last.frame === this.#frame) this.#parts.get(last.letter)?.push(new Uint8Array(bytes));
    else this.#note(this.#written, kind, bytes, LETTERS.toUpperCase());
  }

  /** Whatever `work` writes belongs to the present frame, however long it takes. */
  inThisFrame(work: () => void): void {
    this.#causes++;
    try {
      work();
    } finally {
      this.#causes--;
    }
  }

  toString(): string {
    const [received, written] = draw([this.#received, this.#written]).rows;
    return [
      ...(this.truncated
        ? ['// The recording stopped at its limit, so the dialogue goes on beyond these marbles.']
        : []),
      'marbles(({ peer, expectWritten }) => {',
      '  const chunks = {',
      ...Object.entries(this.chunks).map(([letter, bytes]) => `    ${letter}: ${bytesLiteral(bytes)},`),
      '  };',
      `  const remote = peer(       '${received}', chunks, { allowHalfOpen: true });`,
      `  expectWritten(remote).toBe('${written}', chunks);`,
      `  remote.pipe(session(dialogue)).subscribe(${this.#failed ? '{ error() {} }' : ''});`,
      '});',
    ].join('\n');
  }

  #admits(bytes: Uint8Array | undefined): boolean {
    if (this.#failed) return false;
    this.#room -= bytes?.length ?? 0;
    this.truncated ||= this.#room < 0 || this.#parts.size >= MOST_CHUNKS;
    return !this.truncated;
  }

  /** Moves to the present, or to `least` if that is later. */
  #moveTo(least: number): void {
    const present = Math.round(this.#clock.now() - this.#origin);
    this.#frame = Math.max(present, least);
    this.#origin -= this.#frame - present;
  }

  #note(moments: Moment[], kind: Kind, bytes: Uint8Array | undefined, letters: string): void {
    const letter = bytes && (letters[moments.length] ?? String.fromCharCode(FIRST_IDEOGRAPH + this.#parts.size));
    if (bytes && letter) this.#parts.set(letter, [new Uint8Array(bytes)]);
    moments.push({ frame: this.#frame, kind, letter });
  }
}
