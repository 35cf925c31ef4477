export type { ConnectionRef, ConnectionStatus, InjectConnectionOptions } from './angular/connection-ref.js';
export { injectConnection } from './angular/inject-connection.js';
export { provideConnectionSource } from './angular/provide-connection-source.js';
