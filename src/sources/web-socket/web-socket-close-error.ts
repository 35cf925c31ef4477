import { describe } from '../../core/arguments.js';
import { WireError } from '../../core/wire-error.js';
import type { WebSocketEventLike } from './web-socket-like.js';

/** The code that stands for a connection lost without a closing handshake. */
export const ABNORMAL_CLOSURE = 1006;

/** The `EPIPE` of a WebSocket that could not be opened, was lost, or was closed with a code not in `normalCodes`. */
export class WebSocketCloseError extends WireError {
  /** The peer's close code, or 1006 if there was no closing handshake. */
  readonly closeCode: number;
  /** The peer's reason, or `''`. */
  readonly closeReason: string;

  constructor(closeCode: number, closeReason = '', message = explain(closeCode, closeReason)) {
    super('EPIPE', message);
    this.closeCode = closeCode;
    this.closeReason = closeReason;
  }
}

/**
 * What an `error` or `close` event reports. The errors of `ws` pass through. A standard WebSocket fails as it does in a
 * browser: the error that some runtimes add, which in Node is an empty `TypeError`, is only the cause.
 */
export function errorOf(event: WebSocketEventLike, message?: string): unknown {
  const { error } = event;
  if (error && !('isTrusted' in event)) return error;
  const lost = new WebSocketCloseError(ABNORMAL_CLOSURE, '', message);
  return error ? Object.defineProperty(lost, 'cause', { value: error, configurable: true, writable: true }) : lost;
}

function explain(code: number, reason: string): string {
  if (code === ABNORMAL_CLOSURE) return `The WebSocket was lost without a closing handshake (code ${code})`;
  const said = reason === '' ? '' : ` and the reason ${describe(reason)}`;
  return `The WebSocket was closed with code ${code}${said}; list the code in normalCodes if that is no failure`;
}
