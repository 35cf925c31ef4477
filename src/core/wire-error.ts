/** What went wrong, in the errno spelling that Node uses for system errors. */
export type WireErrorCode =
  'EBADMSG' | 'EPIPE' | 'EMSGSIZE' | 'ENOSPC' | 'ETIMEDOUT' | 'ECANCELED' | 'EBUSY' | 'EALREADY';

/** The optional facts that a {@link WireError} carries. */
export interface WireErrorDetails {
  /** Where in the stream the offending frame starts. */
  offset?: number;
  /** The offending input. The error keeps a copy of its start. */
  bytes?: Uint8Array;
  /** The error behind this one. */
  cause?: unknown;
}

const KEPT_BYTES = 64;
const BRAND = /* @__PURE__ */ Symbol.for('rxwire.WireError');

/** The one error class of rxwire. System errors, and whatever your own code throws, pass through unchanged. */
export class WireError extends Error {
  /** What went wrong. Branch on this, not on the message. */
  readonly code: WireErrorCode;
  /** Where in the stream the offending frame starts. */
  declare readonly offset?: number;
  /** Which field of a layout is at fault, such as `dataRow.fields[1]`. */
  declare readonly path?: string;
  /** A copy of the first 64 offending bytes at most. */
  declare readonly bytes?: Uint8Array;

  constructor(code: WireErrorCode, message: string, { offset, bytes, cause }: WireErrorDetails = {}) {
    const kept = bytes && new Uint8Array(bytes.subarray(0, KEPT_BYTES));
    const shown = kept?.length ? `: ${quote(kept)}` : '';
    super(
      offset === undefined ? message : `${message} (at byte ${offset}${shown})`,
      cause === undefined ? {} : { cause },
    );
    this.name = 'WireError';
    this.code = code;
    if (offset !== undefined) this.offset = offset;
    if (kept) this.bytes = kept;
    Object.defineProperty(this, BRAND, { value: true });
  }

  /** @internal A program may load both the ESM and the CJS copy; an error of either is an instance of both. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: a subclass keeps the ordinary test
    return this === WireError ? BRAND in Object(value) : super[Symbol.hasInstance](value);
  }
}

/** Keeps control bytes from the wire out of logs and terminals. */
function quote(bytes: Uint8Array): string {
  const escapeByte = (character: string): string => `\\x${character.charCodeAt(0).toString(16)}`;
  return JSON.stringify(String.fromCharCode(...bytes)).replace(/[^ -~]/g, escapeByte);
}
