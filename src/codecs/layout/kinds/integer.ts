import { badArgument, checkChoice } from '../../../core/arguments.js';
import type { Coder } from '../engine/coder.js';
import type { Compiler, Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import type { Endian, Layout } from '../types.js';
import { type Access, bitAccess, fixedCoder, integerAccess, setBits } from './fixed-width.js';

export interface IntegerNode extends Node {
  readonly kind: 'integer';
  readonly bits: number;
  readonly signed: boolean;
}

export interface FlagNode extends Node {
  readonly kind: 'flag';
}

/**
 * An unsigned integer, big-endian by default: a number of 1 to 53 bits, or a bigint of 64. Widths that are not whole
 * bytes pack most significant bit first, across bytes too.
 *
 * ```text
 * struct({ a: uint(3), b: uint(13) })    aaabbbbb bbbbbbbb
 * ```
 */
export function uint(bits: 64, endian?: Endian): Layout<bigint>;
export function uint(bits: number, endian?: Endian): Layout<number>;
export function uint(bits: number, endian: Endian = 'big'): Layout<number> | Layout<bigint> {
  return integer(bits, false, endian);
}

/** A signed integer in two's complement, with the widths of {@link uint}. */
export function int(bits: 64, endian?: Endian): Layout<bigint>;
export function int(bits: number, endian?: Endian): Layout<number>;
export function int(bits: number, endian: Endian = 'big'): Layout<number> | Layout<bigint> {
  return integer(bits, true, endian);
}

/** One bit, as a boolean. */
export function flag(): Layout<boolean> {
  return define<FlagNode>({
    kind: 'flag',
    compile(compiler) {
      const mask = 0x80 >> compiler.bit;
      const access: Access<boolean> = {
        get: (view, at) => (view.getUint8(at) & mask) !== 0,
        set: (view, at, value) => setBits(view, at, mask, value ? mask : 0),
      };
      return fixedCoder(compiler, 1, access, (value) => typeof value === 'boolean', 'true or false');
    },
  });
}

function integer(bits: number, signed: boolean, endian: Endian): never {
  if (bits !== 64 && !(Number.isInteger(bits) && bits >= 1 && bits <= 53)) {
    throw badArgument('bits', 'from 1 to 53, or 64', bits, typeof bits === 'number');
  }
  const little = checkChoice('endian', endian, ['big', 'little']) === 'little';
  if (little && bits % 8 !== 0) throw badArgument('The bits of a little-endian number', 'whole bytes', bits, true);
  return define<IntegerNode>({
    kind: 'integer',
    bits,
    signed,
    compile(compiler) {
      if (bits === 64 || little) compiler.checkAligned(`a ${little ? 'little-endian' : '64-bit'} number must start`);
      if (bits === 64) return bigCoder(compiler, signed, little);
      const inBytes = compiler.bit === 0 && bits % 8 === 0;
      const access = inBytes ? integerAccess(bits / 8, signed, little) : bitAccess(compiler.bit, bits, signed);
      const least = signed ? -(2 ** (bits - 1)) : 0;
      const most = least + (2 ** bits - 1);
      const coder = fixedCoder(compiler, bits, access, within(least, most), `a whole number from ${least} to ${most}`);
      return inBytes && !little ? { ...coder, wholeBytes: bits / 8 } : coder;
    },
  });
}

function within(least: number, most: number): (value: unknown) => boolean {
  const { isInteger } = Number;
  return (value) => isInteger(value) && (value as number) >= least && (value as number) <= most;
}

function bigCoder(compiler: Compiler, signed: boolean, little: boolean): Coder {
  const wrap = signed ? BigInt.asIntN : BigInt.asUintN;
  const access: Access<bigint> = {
    get: signed ? (view, at) => view.getBigInt64(at, little) : (view, at) => view.getBigUint64(at, little),
    set: (view, at, value) => view.setBigUint64(at, value, little),
  };
  const accepts = (value: unknown): boolean => typeof value === 'bigint' && wrap(64, value) === value;
  const expected = `${signed ? 'a signed' : 'an unsigned'} bigint of 64 bits`;
  return { ...fixedCoder(compiler, 64, access, accepts, expected), big: true };
}
