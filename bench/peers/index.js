// The packages that rxwire races against. They are installed here, so that the tests do not need them.

export { JSONParser } from '@streamparser/json';
export { default as frameStream } from 'frame-stream';
export { default as IoRedis } from 'ioredis';
export * as itLengthPrefixed from 'it-length-prefixed';
export { default as lengthPrefixedStream } from 'length-prefixed-stream';
export { default as netstring } from 'netstring';
export { default as RedisParser } from 'redis-parser';
export { split2 } from './split2.js';
