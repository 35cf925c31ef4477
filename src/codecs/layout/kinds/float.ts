import { checkChoice } from '../../../core/arguments.js';
import type { Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import type { Endian, Layout } from '../types.js';
import { type Access, fixedCoder } from './fixed-width.js';

export interface FloatNode extends Node {
  readonly kind: 'float';
  readonly bits: 32 | 64;
}

/** An IEEE 754 number, big-endian by default. One of 32 bits is written rounded, but never rounded to infinity. */
export function float(bits: 32 | 64, endian: Endian = 'big'): Layout<number> {
  const single = checkChoice('bits', bits, [32, 64]) === 32;
  const little = checkChoice('endian', endian, ['big', 'little']) === 'little';
  const access: Access<number> = single
    ? { get: (view, at) => view.getFloat32(at, little), set: (view, at, value) => view.setFloat32(at, value, little) }
    : { get: (view, at) => view.getFloat64(at, little), set: (view, at, value) => view.setFloat64(at, value, little) };
  return define<FloatNode>({
    kind: 'float',
    bits,
    compile(compiler) {
      compiler.checkAligned('a float must start');
      return fixedCoder(compiler, bits, access, single ? fitsSingle : isNumber, `a number that fits ${bits} bits`);
    },
  });
}

function isNumber(value: unknown): value is number {
  return typeof value === 'number';
}

function fitsSingle(value: unknown): boolean {
  return isNumber(value) && (Number.isFinite(Math.fround(value)) || !Number.isFinite(value));
}
