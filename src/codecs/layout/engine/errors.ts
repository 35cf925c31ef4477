// What reading and writing say alike.

import { WireError, type WireErrorCode, type WireErrorDetails } from '../../../core/wire-error.js';

export const TOO_DEEP_FOR_STACK = 'The frame nests too deeply for the call stack; lower maxDepth';

export function layoutError(code: WireErrorCode, message: string, path: string, details: WireErrorDetails): WireError {
  return Object.assign(new WireError(code, message, details), { path });
}

export function tooLarge(maxBytes: number): string {
  return `it passes the limit of ${maxBytes} bytes; raise maxBytes with bounded() to allow it`;
}

/** The message of an error from further in, without the place that it names. */
export function reasonOf(error: Error): string {
  return error.message.replace(/ \(at byte \d+.*$/s, '');
}
