// The text of one event, in both directions.

import { badArgument, describe } from '../../core/arguments.js';
import { checkWellFormed } from '../../core/bytes.js';
import { cannotEncode, checkTextSize } from '../shared/framing.js';

/** One event of an event stream. */
export interface ServerSentEvent {
  /** The `data` lines, joined with LF. */
  data: string;
  /** The event's type; `'message'` if it names none. */
  event: string;
  /** The last event ID that the stream has set, in this event or before it; `''` if there is none. */
  id: string;
  /** The last reconnection time that the stream has set, in milliseconds. */
  retry: number | undefined;
}

/** An event to write. A field that is left out is not sent, so the reader keeps its last `id` and `retry`. */
export type ServerSentEventInit = Pick<ServerSentEvent, 'data'> & Partial<ServerSentEvent>;

/** What an event inherits from those before it. */
export type StreamState = Pick<ServerSentEvent, 'id' | 'retry'>;

const DEFAULT_TYPE = 'message';
const LINE_END = /\r\n?|\n/;
const DIGITS = /^\d+$/;

/** Applies the lines of one block to `state`, and returns their event if they hold data. */
export function readFields(block: string, state: StreamState): ServerSentEvent | undefined {
  let data: string | undefined;
  let event = '';
  for (const line of block.split(LINE_END)) {
    const colon = line.indexOf(':');
    const name = colon < 0 ? line : line.slice(0, colon);
    const value = valueAfter(line, colon);
    if (name === 'data') data = data === undefined ? value : `${data}\n${value}`;
    else if (name === 'event') event = value;
    else if (name === 'id' && isKnown(name, value)) state.id = value;
    else if (name === 'retry' && isKnown(name, value)) state.retry = Math.min(Number(value), Number.MAX_SAFE_INTEGER);
  }
  return data === undefined ? undefined : { data, event: event || DEFAULT_TYPE, id: state.id, retry: state.retry };
}

export function valueAfter(line: string, colon: number): string {
  return colon < 0 ? '' : line.slice(line[colon + 1] === ' ' ? colon + 2 : colon + 1);
}

/** Whether the standard gives a field any meaning. */
export function isKnown(name: string, value: string): boolean {
  if (name === 'id') return !value.includes('\0');
  return name === 'retry' ? DIGITS.test(value) : name === 'data' || name === 'event';
}

/** The lines of an event and the blank line that ends it. */
export function writeFields(value: ServerSentEventInit, maxBytes: number): string {
  if (typeof value !== 'object' || value === null) {
    throw new TypeError(`Expected an event such as { data: 'text' }, not ${describe(value)}`);
  }
  const { data, event = DEFAULT_TYPE, id, retry } = value;
  let block = '';
  if (event !== DEFAULT_TYPE) block += field('event', event, /^$|[\r\n]/, 'be empty or hold CR or LF');
  if (id !== undefined) block += field('id', id, /[\0\r\n]/, 'hold NUL, CR or LF');
  if (retry !== undefined) {
    if (!Number.isSafeInteger(retry) || retry < 0) {
      throw cannotEncode(`The retry of an event must be a whole number of milliseconds, not ${describe(retry)}`);
    }
    block += `retry: ${retry}\n`;
  }
  block += field('data', data, /\r/, 'hold CR, which would read back as LF');
  checkTextSize(checkWellFormed(block), maxBytes);
  return `${block}\n`;
}

function field(name: string, value: string, refused: RegExp, why: string): string {
  if (typeof value !== 'string') throw badArgument(`The ${name} of an event`, 'a string', value);
  if (refused.test(value)) throw cannotEncode(`The ${name} of an event cannot ${why}`);
  return `${name}: ${value.replaceAll('\n', `\n${name}: `)}\n`;
}
