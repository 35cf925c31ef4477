import type { Codec } from '../../core/codec.js';
import { WireError } from '../../core/wire-error.js';
import { type Connection, checkConnection } from '../connection.js';
import { Dispatcher } from './dispatcher.js';
import { rpcSettings } from './settings.js';
import type { Rpc, RpcOptions } from './types.js';

/**
 * Becomes the standing reader of a connection and matches replies to calls, by id or in order. When the input ends,
 * each pending call fails once. A slow subscriber of `pushes` holds the connection only while no call is pending.
 */
export function rpc<T, Written = T>(
  connection: Connection,
  codec: Codec<T, Written>,
  options: NoInfer<RpcOptions<T, Written>> = {},
): Rpc<T, Written> {
  const settings = rpcSettings(codec, options);
  const { endpoint } = checkConnection(connection);
  const turnAway = (tell: () => void): void => endpoint.reads.turnAway(tell);
  const dispatcher = new Dispatcher(settings, false, endpoint.settings.scheduler, turnAway);
  dispatcher.connect(connection);
  return {
    call: (message) => dispatcher.call(message),
    stream: (message, streamOptions) => dispatcher.stream(message, streamOptions),
    pushes: dispatcher.pushes.stream,
    unsubscribe: () => dispatcher.end(new WireError('ECANCELED', 'The rpc was unsubscribed'), false),
  };
}
