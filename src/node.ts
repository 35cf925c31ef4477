export { type ConnectOptions, connect } from './sources/node/connect.js';
export { fromDuplex } from './sources/node/from-duplex.js';
export { type FileOptions, fromFile } from './sources/node/from-file.js';
export { fromReadable } from './sources/node/from-readable.js';
export { type ListenOptions, listen } from './sources/node/listen.js';
