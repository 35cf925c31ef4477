import { verifyCodec } from 'rxwire/testing';
import { expect } from 'vitest';
import { hex } from '../../support/bytes.js';
import { decodeEveryWay } from '../../support/decoding.js';
import { thrownBy } from '../../support/observe.js';

/** `data` is bytes, or else hex digits. */
const bytesOf = (data) => (typeof data === 'string' ? hex(data.replace(/\s/g, '')) : data);

/** Each `[data, value]` must read as that value at every cut, and be written as those very bytes. */
export function verify(layout, ...pairs) {
  verifyCodec(
    layout,
    pairs.map(([data, value]) => ({ bytes: bytesOf(data), frames: [value] })),
  );
}

/** The error that reading gives, which is the same at every cut. */
export function readError(layout, data) {
  const { error } = decodeEveryWay(layout, bytesOf(data));
  expect(error).toBeDefined();
  return error;
}

export const writeError = (layout, value) => thrownBy(() => layout.encode(value));

/** The message of the `TypeError` that both directions give for a faulty declaration. */
export function mistakeIn(layout) {
  const error = thrownBy(() => layout.decoder());
  expect(error).toBeInstanceOf(TypeError);
  expect(writeError(layout, {})).toEqual(error);
  return error.message;
}
