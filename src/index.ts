export { firstOf } from './codecs/compose/first-of.js';
export { mapCodec } from './codecs/compose/map-codec.js';
export { field, type ParserOptions, type Parsing, parser } from './codecs/compose/parser.js';
export { type ResyncOptions, resync } from './codecs/compose/resync.js';
export { text } from './codecs/compose/text.js';
export { cobsFrame } from './codecs/delimited/cobs-frame.js';
export { type DelimitedFrameOptions, delimitedFrame } from './codecs/delimited/delimited-frame.js';
export { type MarkedFrameOptions, markedFrame } from './codecs/delimited/marked-frame.js';
export { type RegexFrameOptions, regexFrame } from './codecs/delimited/regex-frame.js';
export { slipFrame } from './codecs/delimited/slip-frame.js';
export type { StuffedFrameOptions } from './codecs/delimited/stuffed-frame.js';
export { type JsonFrameOptions, json } from './codecs/json/json.js';
export { type JsonLineOptions, jsonLine } from './codecs/json/json-line.js';
export type { JsonOptions } from './codecs/json/json-text.js';
export { jsonValue } from './codecs/json/json-value.js';
export type { StandardSchema } from './codecs/json/schema.js';
export { chunk } from './codecs/length/chunk.js';
export { type ContentLengthFrameOptions, contentLengthFrame } from './codecs/length/content-length-frame.js';
export { type LengthFrameOptions, lengthFrame } from './codecs/length/length-frame.js';
export { netstring } from './codecs/length/netstring.js';
export { packstring } from './codecs/length/packstring.js';
export {
  type WebSocketMessage,
  type WebSocketMessageOptions,
  type WebSocketMessageType,
  webSocketMessage,
} from './codecs/length/web-socket-message.js';
export type { ServerSentEvent, ServerSentEventInit } from './codecs/server-sent-event/event-fields.js';
export { type ServerSentEventOptions, serverSentEvent } from './codecs/server-sent-event/server-sent-event.js';
export type { TextOptions } from './codecs/shared/charset.js';
export type { FrameOptions, OversizedOptions, ViewOptions } from './codecs/shared/framing.js';
export type { SkippedBytes } from './codecs/shared/noise.js';
export { type StorableOptions, storable } from './codecs/storable/storable.js';
export type { LineOptions } from './codecs/text/line.js';
export { line } from './codecs/text/line.js';
export type { TextLinesOptions } from './codecs/text/text-file-line.js';
export type { TranscodeOptions } from './codecs/text/utf8-transcoder.js';
export { Connection, type ReadOptions } from './connection/connection.js';
export type { ConnectionOptions, Timeouts } from './connection/options.js';
export { rpc } from './connection/rpc/rpc.js';
export type { Rpc, RpcOptions, RpcStreamOptions } from './connection/rpc/types.js';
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
export { across } from './operators/flow/across.js';
export { type BatchOptions, batch } from './operators/flow/batch.js';
export { type DecoupleOptions, decouple } from './operators/flow/decouple.js';
export { iterate, toReadableStream } from './operators/flow/iterate.js';
export { type PacedOptions, paced } from './operators/flow/paced.js';
export { pauseWhile } from './operators/flow/pause-while.js';
export { type WriteToOptions, writeTo } from './operators/flow/write-to.js';
export { decode } from './operators/framing/decode.js';
export { encode } from './operators/framing/encode.js';
export { type JsonElementsOptions, jsonElements } from './operators/framing/json-elements.js';
export {
  chunks,
  cobsFrames,
  contentLengthFrames,
  delimitedFrames,
  jsonLines,
  jsonValues,
  lengthFrames,
  lines,
  markedFrames,
  netstrings,
  packstrings,
  regexFrames,
  serverSentEvents,
  slipFrames,
  storables,
  textLines,
  webSocketMessages,
} from './operators/framing/plurals.js';
export { type SilenceFramesOptions, silenceFrames } from './operators/framing/silence-frames.js';
export { toUtf8 } from './operators/framing/to-utf8.js';
export { createClient } from './operators/sessions/client/create-client.js';
export type { ChannelOptions, Client, ClientOptions } from './operators/sessions/client/types.js';
export { type ReconnectOptions, type ReconnectStatus, reconnect } from './operators/sessions/reconnect.js';
export type { SessionOptions } from './operators/sessions/run-sessions.js';
export { type ServeOptions, serve } from './operators/sessions/serve.js';
export { session } from './operators/sessions/session.js';
export { type HeartbeatOptions, heartbeat } from './operators/time/heartbeat.js';
export { type IdleTimeoutOptions, idleTimeout } from './operators/time/idle-timeout.js';
export { fromIterable } from './sources/from-iterable.js';
export { EventStreamError } from './sources/http/event-source/event-stream-error.js';
export {
  type FromServerSentEventsOptions,
  fromServerSentEvents,
} from './sources/http/event-source/from-server-sent-events.js';
export { type DownloadProgress, type FromResponseOptions, fromResponse } from './sources/http/from-response.js';
export { Transfer, type TransferPhase } from './sources/http/transfer.js';
export { TransferPool, type TransferPoolOptions } from './sources/http/transfer-pool.js';
export { type OpenOptions, open } from './sources/open.js';
export { type ConnectWebSocketOptions, connectWebSocket } from './sources/web-socket/connect-web-socket.js';
export { fromWebSocket } from './sources/web-socket/from-web-socket.js';
export { WebSocketCloseError } from './sources/web-socket/web-socket-close-error.js';
export { WebSocketConnection } from './sources/web-socket/web-socket-connection.js';
export type { WebSocketLike } from './sources/web-socket/web-socket-like.js';
export type { WebSocketOptions } from './sources/web-socket/web-socket-options.js';
export { type ConnectSerialOptions, connectSerial, type SerialPortLike } from './sources/web-streams/connect-serial.js';
export { fromReadableStream } from './sources/web-streams/from-readable-stream.js';
export { fromStreams } from './sources/web-streams/from-streams.js';
export type { StreamPair } from './sources/web-streams/stream-pair.js';
