import type { Moment } from '../shared/timeline.js';

const MOST_DASHES = 12;

export interface Drawing {
  readonly rows: string[];
  /** The character position at which each frame is drawn. */
  readonly columns: Map<number, number>;
}

/** Draws timelines so that equal frames stand in one column. Each value must have its letter. */
export function draw(timelines: readonly (readonly Moment[])[], from = 0): Drawing {
  const frames = [...new Set(timelines.flat().map(({ frame }) => frame))].sort((a, b) => a - b);
  const rows = timelines.map(() => '');
  const columns = new Map<number, number>();
  let now = from;
  let column = 0;
  frames.forEach((frame, index) => {
    const cells = timelines.map((moments) => cell(moments.filter((moment) => moment.frame === frame)));
    const width = Math.max(...cells.map((each) => [...each].length));
    // A group takes a frame for each character. With no time for that, the other rows wait with spaces.
    const fits = frame + width <= (frames[index + 1] ?? Infinity);
    const gap = wait(frame - now);
    cells.forEach((each, row) => {
      rows[row] += gap + each + (fits ? '-' : ' ').repeat(width - [...each].length);
    });
    columns.set(frame, column + gap.length);
    column += gap.length + width;
    now = frame + (fits ? width : 1);
  });
  return { rows: rows.map((row) => row.replace(/([|#!]\)?)(?:[- ]|[\d.]+ms)+$/, '$1')), columns };
}

function cell(moments: readonly Moment[]): string {
  const marks = moments.map(({ kind, letter }) => ({ N: letter, E: '#', C: '|' })[kind]).join('');
  return moments.length > 1 ? `(${marks})` : marks || '-';
}

function wait(frames: number): string {
  if (frames <= 0) return '';
  return frames <= MOST_DASHES && Number.isInteger(frames) ? '-'.repeat(frames) : ` ${frames}ms `;
}
