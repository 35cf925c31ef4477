/** Something that happened at a frame of virtual time: a value (`N`), an error (`E`) or the end (`C`). */
export interface Moment<T = unknown> {
  readonly frame: number;
  readonly kind: 'N' | 'E' | 'C';
  /** The value or the error. */
  readonly value?: T;
  /** The character that stands for the value in a marble. */
  readonly letter?: string;
}

/** When a source was paused (`[`) and resumed (`]`). A change that is undone within its frame leaves no trace. */
export class PauseLog {
  readonly moments: Moment<string>[] = [];

  note(frame: number, paused: boolean): void {
    const { moments } = this;
    if (paused === (moments.length % 2 === 1)) return;
    const mark = paused ? '[' : ']';
    if (moments.at(-1)?.frame === frame) moments.pop();
    else moments.push({ frame, kind: 'N', value: mark, letter: mark });
  }
}
