import { takeBytes } from '../../codecs/shared/framing.js';
import { NEED_MORE, type ReadCodec, SKIP } from '../../core/codec.js';
import type { InputWindow } from '../../core/input-window.js';

/** Whatever has arrived, up to `most` bytes. */
export function available(most: number): ReadCodec<Uint8Array> {
  return {
    decoder: () => (input) => {
      const size = Math.min(most, input.length);
      return size === 0 ? NEED_MORE : takeBytes(input, 0, size, size, false);
    },
  };
}

/** The next frame of `codec`, with nothing consumed: not even what it skips. */
export function peeking<T>(codec: ReadCodec<T>): ReadCodec<T> {
  return {
    decoder() {
      const decode = codec.decoder();
      let skipped = 0;
      return (input) => {
        const window = input as InputWindow;
        const start = window.start;
        try {
          window.start += skipped;
          for (;;) {
            const result = decode(input);
            if (result !== SKIP || window.start === start + skipped) return result;
            skipped = window.start - start;
          }
        } finally {
          window.start = start;
        }
      };
    },
  };
}

/** Drops `size` bytes as they come. It serves one read, and goes on where it was if its decoder is made anew. */
export function passingOver(size: number): ReadCodec<undefined> {
  let left = size;
  return {
    decoder: () => (input) => {
      const count = Math.min(left, input.length);
      if (count === 0) return NEED_MORE;
      input.consume(count);
      left -= count;
      return left > 0 ? SKIP : undefined;
    },
  };
}
