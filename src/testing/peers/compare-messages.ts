import type { Moment } from '../shared/timeline.js';
import { isBytes, type Message } from './virtual-web-socket.js';

/** A marble's moments as messages. Each is labelled, since a marble otherwise lets a string stand for its bytes. */
export function expectedMessages(moments: Moment[], messages: Readonly<Record<string, unknown>> | undefined): Moment[] {
  return moments.map((moment) => {
    const { letter } = moment;
    if (!letter) return moment;
    const value = messages ? messages[letter] : letter;
    if (value === undefined) throw new TypeError(`The marble has the letter ${letter}, but no message of that name`);
    return { ...moment, value: labelled(value) };
  });
}

/** What a server took. Text is parsed where a JSON value is expected, so that the order of keys does not matter. */
export function actualMessages(moments: Moment<Message>[], expected: Moment[] = []): Moment[] {
  return moments.map((moment, index) => {
    const { kind, value } = moment;
    if (kind !== 'N') return moment;
    const parses = typeof value === 'string' && 'json' in Object(expected[index]?.value);
    return { ...moment, value: parses ? parsed(value) : labelled(value) };
  });
}

function labelled(value: unknown): object {
  if (typeof value === 'string') return { text: value };
  return isBytes(value) ? { binary: value } : { json: value };
}

function parsed(text: string): object {
  try {
    return { json: JSON.parse(text) };
  } catch {
    return { text };
  }
}
