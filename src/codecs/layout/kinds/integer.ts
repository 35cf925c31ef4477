import { badArgument, checkChoice } from '../../../core/arguments.js';
import type { Coder } from '../engine/coder.js';
import type { Compiler, Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import type { Endian, Layout } from '../types.js';
import { type Access, bitAccess, fixedReader, integerAccess, wideAccess } from './fixed-width.js';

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
      const { path } = compiler;
      const mask = 0x80 >> compiler.bit;
      const { fresh, behind } = takeBits(compiler, 1);
      return {
        read: fixedReader(fresh, behind, (bytes, at) => (bytes[at] & mask) !== 0, path),
        write(output, value) {
          if (typeof value !== 'boolean') throw output.mismatch(path, 'true or false', value);
          const at = output.claim(fresh, path) - behind;
          const { memory } = output;
          memory[at] = value ? memory[at] | mask : memory[at] & ~mask;
        },
      };
    },
  });
}

/** How many `fresh` bytes a field of bits adds, and whether it starts in the byte `behind` them. */
export function takeBits(compiler: Compiler, bits: number): { fresh: number; behind: number } {
  const { bit } = compiler;
  const behind = bit > 0 ? 1 : 0;
  compiler.advance(bits);
  compiler.bit = (bit + bits) % 8;
  return { fresh: Math.ceil((bit + bits) / 8) - behind, behind };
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
      return numberCoder(compiler, bits, signed, access);
    },
  });
}

function numberCoder(compiler: Compiler, bits: number, signed: boolean, { get, put }: Access<number>): Coder {
  const { path } = compiler;
  const { fresh, behind } = takeBits(compiler, bits);
  const least = signed ? -(2 ** (bits - 1)) : 0;
  const most = least + (2 ** bits - 1);
  const expected = `a whole number from ${least} to ${most}`;
  return {
    read: fixedReader(fresh, behind, get, path),
    write(output, value) {
      if (!isWithin(value, least, most)) throw output.mismatch(path, expected, value);
      const at = output.claim(fresh, path) - behind;
      put(output.memory, at, value);
    },
  };
}

function isWithin(value: unknown, least: number, most: number): value is number {
  return typeof value === 'number' && value >= least && value <= most && Math.floor(value) === value;
}

function bigCoder(compiler: Compiler, signed: boolean, little: boolean): Coder {
  const { path } = compiler;
  const wrap = signed ? BigInt.asIntN : BigInt.asUintN;
  const { get, put } = wideAccess<bigint>(
    8,
    little,
    signed ? (view) => view.getBigInt64(0) : (view) => view.getBigUint64(0),
    (view, value) => view.setBigUint64(0, value),
  );
  compiler.advance(64);
  return {
    big: true,
    read: fixedReader(8, 0, get, path),
    write(output, value) {
      if (typeof value !== 'bigint' || wrap(64, value) !== value) {
        throw output.mismatch(path, `${signed ? 'a signed' : 'an unsigned'} bigint of 64 bits`, value);
      }
      const at = output.claim(8, path);
      put(output.memory, at, value);
    },
  };
}
