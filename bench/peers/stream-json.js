// Apart from index.js, so that only the contestant that needs it loads it.

export { getManyValues, none } from 'stream-chain/core';
export { jsonParser } from 'stream-json/core/parser.js';
export { streamArray } from 'stream-json/streamers/stream-array.js';
