export type { ConnectionRef, ConnectionStatus, InjectConnectionOptions } from './angular/connection-ref.js';
export { httpChunks } from './angular/http-chunks.js';
export { injectConnection } from './angular/inject-connection.js';
export { injectWebSocket } from './angular/inject-web-socket.js';
export { provideConnectionSource } from './angular/provide-connection-source.js';
export type { InjectWebSocketOptions, WebSocketRef } from './angular/web-socket-ref.js';
