// Each format is a codec, and beside it a reference that reads a string. `find` gives `{ value, size }`, `BAD` for
// input that cannot be framed, or undefined.

import { chunk, line, NEED_MORE, SKIP } from 'rxwire';

export const BAD = 'bad';

function findLine(text) {
  const at = text.indexOf('\n');
  return at < 0 ? undefined : { value: text.slice(0, at), size: at + 1 };
}

const fixed = (size) => ({
  name: `chunk(${size})`,
  codec: chunk(size),
  find: (text) => (text.length < size ? undefined : { value: text.slice(0, size), size }),
});

/** Lines, with a say for `before` at the start of each. */
const guardedLine = (before) => ({
  decoder() {
    const decode = line().decoder();
    return (input) => (input.length === 0 ? NEED_MORE : (before(input) ?? decode(input)));
  },
});

const LINE = { name: 'line', codec: line(), find: findLine };

const PICKY = {
  name: 'line that must not start with a',
  codec: guardedLine((input) => {
    if (input.at(0) === 0x61) throw input.error('EBADMSG', 'Starts with a');
  }),
  find: (text) => (text.startsWith('a') ? BAD : findLine(text)),
};

export const FORMATS = [LINE, LINE, LINE, fixed(1), fixed(4), fixed(11), PICKY];

export const SKIPPING = {
  name: 'line after skipped newlines',
  codec: guardedLine((input) => {
    if (input.at(0) !== 0x0a) return undefined;
    input.consume(1);
    return SKIP;
  }),
  find: (text) => findLine(text.replace(/^\n+/, '')),
};

/** Any number of bytes up to `most()`; the model learns how many from the frame that it is shown. */
export const raw = (most) => ({
  name: 'bytes',
  find(text, shown = text) {
    const size = Math.max(1, Math.min(most(), shown.length));
    return text === '' ? undefined : { value: text.slice(0, size), size };
  },
});

export function randomText(dice, most = 12) {
  return dice.some(most, () => dice.pick('abcdefghijklmnopqrstuvwxyz\n\n\n\n\n\n\n\n')).join('');
}
