import { toBytes } from '../../core/bytes.js';
import type { ReadCodec, WriteCodec } from '../../core/codec.js';
import { type Chance, NoSample } from './random-scalars.js';
import { Reader } from './reader.js';

const OFFERS = 40;

/** Nothing tells what a codec takes, so this offers it text, bytes, objects and numbers, and reads what it writes. */
export function randomFrame(codec: ReadCodec<unknown> & Partial<WriteCodec<unknown>>, chance: Chance): unknown {
  for (let offers = 0; offers < OFFERS; offers++) {
    const word = chance.text(chance.below(9), true, undefined).replace(/\W/g, 'x');
    const offer = chance.pick([word, chance.bytes(chance.below(33), undefined), { word }, chance.below(1000)]);
    try {
      const { frames, failure } = new Reader(codec).push(toBytes(codec.encode?.(offer) ?? '')).end();
      if (frames.length === 1 && !failure) return frames[0];
    } catch {
      // It takes values of another kind.
    }
  }
  throw new NoSample('A field is a codec that writes none of the values that were offered to it');
}
