import { checkChoice } from '../../../core/arguments.js';
import type { Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import type { Endian, Layout } from '../types.js';
import { fixedReader, wideAccess } from './fixed-width.js';

export interface FloatNode extends Node {
  readonly kind: 'float';
  readonly bits: 32 | 64;
}

/** An IEEE 754 number, big-endian by default. One of 32 bits is written rounded, but never rounded to infinity. */
export function float(bits: 32 | 64, endian: Endian = 'big'): Layout<number> {
  const single = checkChoice('bits', bits, [32, 64]) === 32;
  const little = checkChoice('endian', endian, ['big', 'little']) === 'little';
  const size = bits / 8;
  return define<FloatNode>({
    kind: 'float',
    bits,
    compile(compiler) {
      compiler.checkAligned('a float must start');
      compiler.advance(bits);
      const { path } = compiler;
      const { get, put } = wideAccess<number>(
        size,
        little,
        single ? (view) => view.getFloat32(0) : (view) => view.getFloat64(0),
        single ? (view, value) => view.setFloat32(0, value) : (view, value) => view.setFloat64(0, value),
      );
      return {
        read: fixedReader(size, 0, get, path),
        write(output, value) {
          if (typeof value !== 'number' || (single && overflows(value))) {
            throw output.mismatch(path, `a number that fits a float of ${bits} bits`, value);
          }
          const at = output.claim(size, path);
          put(output.memory, at, value);
        },
      };
    },
  });
}

function overflows(value: number): boolean {
  return Number.isFinite(value) && !Number.isFinite(Math.fround(value));
}
