// JSON-RPC 2.0 as the Language Server Protocol frames it: a Content-Length header, then one JSON object.

import { contentLengthFrame, mapCodec, text, WireError } from 'rxwire';

/** A call has `id` and `method`, a notification only `method`, and a reply `id` with `result` or `error`. */
export interface Message {
  id?: number | string | null;
  method?: string;
  params?: unknown;
  result?: unknown;
  error?: { code: number; message: string };
}

export const CANCEL = '$/cancelRequest';

export const message = mapCodec(text(contentLengthFrame({ maxBytes: 1024 * 1024 })), {
  decode(json): Message {
    const value = JSON.parse(json);
    if (value?.jsonrpc !== '2.0') throw new WireError('EBADMSG', 'Expected one JSON-RPC 2.0 message');
    return value;
  },
  encode: (value: Message) => JSON.stringify({ jsonrpc: '2.0', ...value }),
});

export class RpcError extends Error {
  override name = 'RpcError';

  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}
