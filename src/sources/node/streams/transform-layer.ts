import { PassThrough, type Transform } from 'node:stream';
import type { Layer } from '../../../connection/transport.js';
import { streamFactory } from './stream-factory.js';
import { TransformTransport } from './transform-transport.js';

/** The two halves of a {@link transformLayer}. Each is a stream, or a function that makes one for each connection. */
export interface Transforms {
  /** What the input passes through, such as `zlib.createInflate`. Default: nothing. */
  decode?: Transform | (() => Transform);
  /** What the output passes through, such as `zlib.createDeflate`. Default: nothing. */
  encode?: Transform | (() => Transform);
}

/**
 * Makes a layer for `Connection.wrap` out of Node transform streams. The compressors of `node:zlib` are flushed after
 * each write, so the peer never waits for bytes that they hold back.
 *
 *     connection.wrap(transformLayer({ decode: createInflate, encode: createDeflate }));
 */
export function transformLayer({ decode, encode }: Transforms): Layer {
  if (decode === undefined && encode === undefined) throw new TypeError('Give a decode or an encode stream, or both');
  const unchanged = (): Transform => new PassThrough();
  const makeDecoder = streamFactory(decode ?? unchanged, ['read', 'write'], 'a Transform');
  const makeEncoder = streamFactory(encode ?? unchanged, ['read', 'write'], 'a Transform');
  return (inner) => new TransformTransport(inner, makeDecoder(), makeEncoder());
}
