/** One byte a character. */
export const bytes = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
export const latin1 = (data) => Buffer.from(data).toString('latin1');
export const hex = (digits) => new Uint8Array(Buffer.from(digits.replaceAll(' ', ''), 'hex'));
export const toHex = (data) => Buffer.from(data).toString('hex');
export const utf8 = (text) => new TextEncoder().encode(text);

/** A seeded generator of numbers in [0, 1). */
export function seededRandom(seed) {
  let state = (Math.imul(seed, 0x9e3779b1) | 1) >>> 0;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export function cutEvery(data, size) {
  const chunks = [];
  for (let at = 0; at < data.length; at += size) chunks.push(data.subarray(at, at + size));
  return chunks;
}

/** Chunks of random sizes, empty ones too. */
export function cutAtRandom(data, seed) {
  const random = seededRandom(seed);
  const largest = 2 + Math.floor(random() * Math.min(data.length, 600));
  const chunks = [];
  for (let at = 0; at < data.length; at += chunks.at(-1).length) {
    chunks.push(data.subarray(at, at + Math.floor(random() * largest)));
  }
  return chunks;
}
