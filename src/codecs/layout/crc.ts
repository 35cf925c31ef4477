import { badArgument, checkInteger, checkObject } from '../../core/arguments.js';

/** The parameters of a CRC, as the catalogue of parametrised CRC algorithms gives them. */
export interface CrcOptions {
  /** From 1 to 32 bits. */
  width: number;
  /** The polynomial, not reflected and without its top bit. */
  poly: number;
  /** The register's first value, not reflected. Default 0. */
  init?: number;
  /** Whether bytes and the result are taken lowest bit first: the catalogue's `refin` and `refout`. Default false. */
  reflect?: boolean;
  /** What the result is XORed with. Default 0. */
  xorOut?: number;
}

/** Makes the function that computes a CRC, for `checksummed`. */
export function crc(options: CrcOptions): (bytes: Uint8Array) => number {
  const { width, poly, init = 0, reflect = false, xorOut = 0 } = checkObject(options);
  if (checkInteger('width', width, 1) > 32) throw badArgument('width', 'at most 32', width, true);
  for (const [name, value] of Object.entries({ poly, init, xorOut })) {
    if (checkInteger(name, value) >= 2 ** width) throw badArgument(name, `a number of ${width} bits`, value, true);
  }
  // The register's bits lie at the end towards which they shift, so one table serves any width.
  const shift = reflect ? 0 : 32 - width;
  const align = (value: number): number => (reflect ? reversed(value, width) : value << shift);
  const first = align(init);
  const table = tableOf(align(poly), reflect);
  return (bytes) => {
    let register = first;
    for (let at = 0; at < bytes.length; at++) {
      register = reflect
        ? (register >>> 8) ^ table[(register ^ bytes[at]) & 0xff]
        : (register << 8) ^ table[(register >>> 24) ^ bytes[at]];
    }
    return ((register >>> shift) ^ xorOut) >>> 0;
  };
}

/** CRC-32/ISO-HDLC, as in Ethernet, gzip and PNG. */
export const crc32: (bytes: Uint8Array) => number = /* @__PURE__ */ crc({
  width: 32,
  poly: 0x04c11db7,
  init: 0xffffffff,
  reflect: true,
  xorOut: 0xffffffff,
});

/** CRC-16/MODBUS. Modbus RTU stores it as `uint(16, 'little')`. */
export const crc16Modbus: (bytes: Uint8Array) => number = /* @__PURE__ */ crc({
  width: 16,
  poly: 0x8005,
  init: 0xffff,
  reflect: true,
});

/** CRC-16/CCITT-FALSE, also called CRC-16/IBM-3740, as in CCSDS. */
export const crc16CcittFalse: (bytes: Uint8Array) => number = /* @__PURE__ */ crc({
  width: 16,
  poly: 0x1021,
  init: 0xffff,
});

function reversed(value: number, width: number): number {
  let result = 0;
  for (let bit = 0; bit < width; bit++) result = (result << 1) | ((value >>> bit) & 1);
  return result;
}

function tableOf(poly: number, reflect: boolean): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let register = reflect ? byte : byte << 24;
    for (let bit = 0; bit < 8; bit++) {
      const carry = reflect ? register & 1 : register >>> 31;
      register = (reflect ? register >>> 1 : register << 1) ^ (carry ? poly : 0);
    }
    return register;
  });
}
