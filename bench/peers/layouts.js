// The rivals of layouts and of the PostgreSQL example. Each is loaded only by the process that races it.

import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

export const binaryParser = () => require('binary-parser');
export const mqttPacket = () => require('mqtt-packet');
export const pg = () => require('pg');
export const pgProtocol = () => require('pg-protocol');
export const pgQueryStream = () => require('pg-query-stream');
export const protodef = () => require('protodef');
