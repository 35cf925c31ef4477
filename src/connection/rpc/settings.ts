import { checkDuration, checkHook, checkLimit } from '../../core/arguments.js';
import { type Codec, checkCodec } from '../../core/codec.js';
import { DEFAULT_MAX_QUEUE } from '../../flow/queue-options.js';
import type { RpcOptions } from './types.js';

export interface RpcSettings<T, Written> {
  readonly codec: Codec<T, Written>;
  readonly options: Pick<RpcOptions<T, Written>, 'id' | 'isPush' | 'cancel'>;
  readonly maxInFlight: number;
  readonly maxQueue: number;
  readonly maxId: number;
  /** 0 for none. */
  readonly callTimeout: number;
}

/** Checks the options and fills in the defaults. */
export function rpcSettings<T, Written>(
  codec: Codec<T, Written>,
  options: RpcOptions<T, Written>,
): RpcSettings<T, Written> {
  checkCodec(checkCodec(codec, 'decoder'), 'encode');
  for (const name of ['id', 'isPush', 'cancel'] as const) {
    checkHook(name, options[name]);
  }
  return {
    codec,
    options,
    maxInFlight: checkLimit('maxInFlight', options.maxInFlight ?? 1024, 1),
    maxQueue: checkLimit('maxQueue', options.maxQueue ?? DEFAULT_MAX_QUEUE),
    maxId: checkLimit('maxId', options.maxId ?? Infinity, 1),
    callTimeout: checkDuration('callTimeout', options.callTimeout ?? 0),
  };
}
