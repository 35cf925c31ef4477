// Compiled, never run: the streams of other packages fit the types, and what is no such stream does not.

import { createReadStream, createWriteStream } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Duplex, PassThrough } from 'node:stream';
import { createDeflate } from 'node:zlib';
import type { Request, Response } from 'express';
import { Minipass } from 'minipass';
import * as readableStream from 'readable-stream';
import { type Observable, of } from 'rxjs';
import { type Connection, open } from 'rxwire';
import { connect, fromDuplex, fromReadable, toWritable, transformLayer } from 'rxwire/node';
import { SerialPort } from 'serialport';
import * as streamx from 'streamx';
import * as tar from 'tar-stream';
import through2 from 'through2';

declare const http: { request: IncomingMessage; response: ServerResponse };
declare const express: { request: Request; response: Response };
declare const plain: NodeJS.ReadWriteStream;

const duplexes = [
  new PassThrough(),
  new Minipass(),
  new readableStream.Duplex(),
  new streamx.Duplex(),
  through2(),
  plain,
];
for (const stream of duplexes) {
  fromDuplex(stream);
  transformLayer({ decode: stream, encode: () => stream });
}
for (const stream of [...duplexes, tar.pack(), http.request, express.request, process.stdin]) {
  fromReadable(stream);
  fromReadable(() => stream);
}
for (const stream of [...duplexes, tar.extract(), http.response, express.response, process.stdout]) {
  of('a').pipe(toWritable(stream));
  of('a').pipe(toWritable(() => stream));
}
transformLayer({ encode: createDeflate });

export const port: Observable<Connection<SerialPort>> = fromDuplex(() => new SerialPort({ path: 'a', baudRate: 9600 }));
export const named: Observable<Connection<Duplex>> = fromDuplex<Duplex>(new PassThrough());
export const opened: Promise<Connection<import('node:net').Socket>>[] = [connect({ port: 1 })].map(open);
open(connect({ port: 1 }), { signal: AbortSignal.timeout(1000) });

// @ts-expect-error it cannot be read
fromReadable(createWriteStream('a'));
// @ts-expect-error it cannot be written
toWritable(createReadStream('a'));
// @ts-expect-error it has one direction
fromDuplex(tar.pack());
