export { chunk } from './codecs/chunk.js';
export { type ContentLengthFrameOptions, contentLengthFrame } from './codecs/content-length-frame.js';
export { type DelimitedFrameOptions, delimitedFrame } from './codecs/delimited-frame.js';
export type { FrameOptions, ViewOptions } from './codecs/frame.js';
export { type JsonLineOptions, jsonLine } from './codecs/json-line.js';
export type { JsonOptions } from './codecs/json-text.js';
export { jsonValue } from './codecs/json-value.js';
export { type LengthFrameOptions, lengthFrame } from './codecs/length-frame.js';
export { line } from './codecs/line.js';
export type { LineOptions } from './codecs/line-reader.js';
export { mapCodec } from './codecs/map-codec.js';
export { netstring } from './codecs/netstring.js';
export { packstring } from './codecs/packstring.js';
export { field, type ParserOptions, type Parsing, parser } from './codecs/parser.js';
export { type RegexFrameOptions, regexFrame } from './codecs/regex-frame.js';
export type { ServerSentEvent, ServerSentEventInit } from './codecs/server-sent-event/event-fields.js';
export { type ServerSentEventOptions, serverSentEvent } from './codecs/server-sent-event/server-sent-event.js';
export { type StorableOptions, storable } from './codecs/storable/storable.js';
export { text } from './codecs/text.js';
export type { TextOptions } from './codecs/text-encoding.js';
export type { TextLinesOptions } from './codecs/text-line.js';
export type { TranscodeOptions } from './codecs/transcoder.js';
export {
  type WebSocketMessage,
  type WebSocketMessageOptions,
  type WebSocketMessageType,
  webSocketMessage,
} from './codecs/web-socket-message.js';
export { Connection, type ReadOptions } from './connection/connection.js';
export type { ConnectionOptions, Timeouts } from './connection/options.js';
export { rpc } from './connection/rpc/rpc.js';
export type { Rpc, RpcOptions } from './connection/rpc/types.js';
export type { Address, Layer, Transport, TransportSink } from './connection/transport.js';
export type { Chunk } from './core/bytes.js';
export {
  type Codec,
  type Decoder,
  type Input,
  NEED_MORE,
  type ReadCodec,
  SKIP,
  type WriteCodec,
} from './core/codec.js';
export { WireError, type WireErrorCode, type WireErrorDetails } from './core/wire-error.js';
export { Deferred, type DeferredExecutor } from './deferred/deferred.js';
export type { DeferredLeak } from './deferred/leaks.js';
export type { DeferredOptions } from './deferred/options.js';
export type { DeferredStatus } from './deferred/outcome.js';
export { ReadonlyDeferred } from './deferred/readonly-deferred.js';
export { Single } from './deferred/single.js';
export type { QueueOptions } from './flow/queue-options.js';
export { contentLengthFrames } from './operators/content-length-frames.js';
export { decode } from './operators/decode.js';
export { encode } from './operators/encode.js';
export {
  chunks,
  delimitedFrames,
  jsonLines,
  jsonValues,
  lengthFrames,
  lines,
  netstrings,
  packstrings,
  regexFrames,
} from './operators/framing.js';
export { type HeartbeatOptions, heartbeat } from './operators/heartbeat.js';
export { type IdleTimeoutOptions, idleTimeout } from './operators/idle-timeout.js';
export { iterate } from './operators/iterate.js';
export { type PacedOptions, paced } from './operators/paced.js';
export { pauseWhile } from './operators/pause-while.js';
export { type ReconnectOptions, type ReconnectStatus, reconnect } from './operators/reconnect.js';
export { type ServeOptions, serve } from './operators/serve.js';
export { serverSentEvents } from './operators/server-sent-events.js';
export { session } from './operators/session.js';
export { storables } from './operators/storables.js';
export { textLines } from './operators/text-lines.js';
export { toReadableStream } from './operators/to-readable-stream.js';
export { toUtf8 } from './operators/to-utf8.js';
export { webSocketMessages } from './operators/web-socket-messages.js';
export { type WriteToOptions, writeTo } from './operators/write-to.js';
export { type ConnectSerialOptions, connectSerial, type SerialPortLike } from './sources/connect-serial.js';
export { type ConnectWebSocketOptions, connectWebSocket } from './sources/connect-web-socket.js';
export { fromIterable } from './sources/from-iterable.js';
export { fromReadableStream } from './sources/from-readable-stream.js';
export { type DownloadProgress, type FromResponseOptions, fromResponse } from './sources/from-response.js';
export { fromStreams } from './sources/from-streams.js';
export { open } from './sources/open.js';
export type { StreamPair } from './sources/stream-pair.js';
export { Transfer, type TransferPhase } from './sources/transfer.js';
export { TransferPool, type TransferPoolOptions } from './sources/transfer-pool.js';
export { WebSocketCloseError } from './sources/web-socket-close-error.js';
export { WebSocketConnection } from './sources/web-socket-connection.js';
export type { WebSocketLike } from './sources/web-socket-like.js';
