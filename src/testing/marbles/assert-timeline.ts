import { explainDifference, findDifference } from '../drawing/difference.js';
import { draw } from '../drawing/draw-timelines.js';
import { show } from '../drawing/show-value.js';
import type { Moment } from '../shared/timeline.js';

/** How many moments are drawn on each side of the first difference. */
const CONTEXT = 12;

/** Throws unless the timelines agree, with both drawn one above the other. */
export function assertTimeline(subject: string, expected: readonly Moment[], actual: readonly Moment[]): void {
  let index = 0;
  while (index < expected.length && sameMoment(expected[index], actual[index])) index++;
  if (index === expected.length && index === actual.length) return;

  const from = Math.max(0, index - CONTEXT);
  const wanted = expected.slice(from, index + CONTEXT);
  const got = withLetters(actual.slice(from, index + CONTEXT), wanted);
  const frame = Math.min(expected[index]?.frame ?? Infinity, actual[index]?.frame ?? Infinity);
  const { rows, columns } = draw([wanted, got], from > 0 ? wanted[0].frame : 0);
  const lead = from > 0 ? '… ' : '';
  const tail = (moments: readonly Moment[]): string => (moments.length > index + CONTEXT ? ' …' : '');
  throw new Error(
    [
      `${subject} at frame ${frame}`,
      '',
      `  expected  ${lead}${rows[0]}${tail(expected)}`,
      `  actual    ${lead}${rows[1]}${tail(actual)}`,
      `            ${' '.repeat(lead.length + (columns.get(frame) ?? 0))}^`,
      '',
      `  expected  ${describeMoment(wanted[index - from])}`,
      `  actual    ${describeMoment(got[index - from])}`,
      ...explain(expected[index], actual[index]),
    ].join('\n'),
  );
}

function sameMoment(expected: Moment, actual: Moment | undefined): boolean {
  return expected.frame === actual?.frame && sameEvent(expected, actual);
}

function sameEvent(expected: Moment, actual: Moment): boolean {
  return expected.kind === actual.kind && !findDifference(expected.value, actual.value);
}

/** Gives each value the letter of an equal expected one, or `?`. */
function withLetters(moments: readonly Moment[], expected: readonly Moment[]): Moment[] {
  return moments.map((moment, index) => {
    const twin = [expected[index], ...expected].find((each) => each && sameEvent(each, moment));
    return { ...moment, letter: moment.letter ?? twin?.letter ?? '?' };
  });
}

function describeMoment(moment: Moment | undefined): string {
  if (!moment) return 'nothing more';
  const { frame, kind, value, letter } = moment;
  if (kind === 'C') return `the end at frame ${frame}`;
  if (kind === 'E') return `the error ${show(value)} at frame ${frame}`;
  return `${letter === value ? letter : `${letter} = ${show(value)}`} at frame ${frame}`;
}

function explain(expected: Moment | undefined, actual: Moment | undefined): string[] {
  if (expected?.kind !== 'N' || actual?.kind !== 'N' || expected.letter === expected.value) return [];
  const difference = findDifference(expected.value, actual.value);
  const lines = difference ? explainDifference(difference) : [];
  return lines.length > 0 ? ['', ...lines] : [];
}
