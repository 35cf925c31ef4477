// Errors about input that a codec may skip. The codec only throws; whoever reads decides, because a frame that is
// skipped while a reply is due would hand each later reply to the request before its own.

import type { ByteBuffer } from './byte-buffer.js';
import { type Input, NEED_MORE, SKIP } from './codec.js';
import { WireError } from './wire-error.js';

/** Shared by the ESM and the CJS copy. */
const LOSS = /* @__PURE__ */ Symbol.for('rxwire.loss');

/** `true`, or what starts to discard the frame and says whether it could. */
type Loss = true | ((buffer: ByteBuffer) => boolean);

/** Consumes what it can of a frame that is being discarded, and says whether it got to the end. */
export type PassOver = (input: Input) => boolean;

/** Whether the next frame is owed to a request, so that nothing may be skipped. */
export function isReplyDue(input: Input): boolean {
  return (input as ByteBuffer).reader?.replyDue === true;
}

export function lossOf(error: unknown): Loss | undefined {
  return (error as { [LOSS]?: Loss } | undefined)?.[LOSS];
}

export function markLoss<E>(error: E, loss: Loss = true): E {
  return Object.defineProperty(error, LOSS, { value: loss, configurable: true });
}

/**
 * Lets a driver get past the oversized frame of `error`, if there is an `onOversized` to tell. The discard belongs to
 * the buffer, so it goes on under the next reader. Input that ends inside it is `EPIPE`, unless `mayBeCut`.
 */
export function discardable(
  error: WireError,
  onOversized: ((error: WireError) => void) | undefined,
  passOver: PassOver,
  mayBeCut?: boolean,
): WireError {
  if (!onOversized) return error;
  return markLoss(error, (buffer) => {
    if (buffer.offset !== error.offset) return false;
    buffer.discardAt = buffer.offset;
    buffer.discard = () => {
      const { start } = buffer;
      const passed = passOver(buffer);
      const cut = !passed && buffer.ended && buffer.start === start;
      if (cut) buffer.start = buffer.end;
      buffer.discardAt = buffer.offset;
      if (passed || cut) buffer.discard = undefined;
      if (cut && !mayBeCut) throw new WireError('EPIPE', 'The input ended inside a frame', error);
      return buffer.start > start ? SKIP : NEED_MORE;
    };
    onOversized(error);
    return true;
  });
}
