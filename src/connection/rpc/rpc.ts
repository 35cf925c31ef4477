import { checkFunction } from '../../core/arguments.js';
import { type Codec, checkCodec } from '../../core/codec.js';
import { type Connection, checkConnection } from '../connection.js';
import { Multiplexer } from './multiplexer.js';
import type { Rpc, RpcOptions } from './types.js';

/**
 * Becomes the standing reader of a connection and matches replies to calls, by id or in order. When the input ends,
 * each pending call fails once. A slow subscriber of `pushes` holds the connection only while no call is in flight.
 */
export function rpc<T, Written = T>(
  connection: Connection,
  codec: Codec<T, Written>,
  options: NoInfer<RpcOptions<T, Written>> = {},
): Rpc<T, Written> {
  checkCodec(checkCodec(codec, 'decoder'), 'encode');
  for (const name of ['id', 'isPush', 'cancel'] as const) {
    if (options[name] !== undefined) checkFunction(name, options[name]);
  }
  return new Multiplexer(checkConnection(connection), codec, options);
}
