// Uses the feature that its argument names, unsubscribes in the middle, prints `unsubscribed` and is then left to exit.
import { createWriteStream } from 'node:fs';
import { devNull } from 'node:os';
import { createDeflate, createInflate } from 'node:zlib';
import { concat, defer, EMPTY, ignoreElements, interval, map, merge, NEVER, Subject, switchMap, take } from 'rxjs';
import { line, paced, serve, session, writeTo } from 'rxwire';
import { connect, fromFile, listen, spawn, startTls, stdio, stopTls, toWritable, transformLayer } from 'rxwire/node';
import { makeAuthority } from '../../../support/certificates.js';

const { ca, issue } = makeAuthority();
const identity = issue();
const deflate = transformLayer({ decode: createInflate, encode: createDeflate });
const ping = (c) => concat(c.request('ping\n', line()), NEVER);
const echo = (c) => c.pipe(writeTo(c));
const after = (step, rest) => (c) =>
  concat(
    defer(() => step(c) ?? EMPTY).pipe(ignoreElements()),
    defer(() => rest(c)),
  );

function talk(serverOptions, onServer, clientOptions, onClient) {
  const listening = new Subject();
  return merge(
    listening.pipe(switchMap((address) => connect({ ...address, ...clientOptions }).pipe(session(onClient)))),
    listen({ port: 0, ...serverOptions, onListening: (address) => listening.next(address) }).pipe(serve(onServer)),
  );
}

const tlsServer = (c) => startTls(c, { isServer: true, ...identity });
const tlsClient = (c) => startTls(c, { ca });
const wrap = (c) => c.wrap(deflate);
const child = (script) =>
  spawn(process.execPath, ['-e', `${script}; setTimeout(() => {}, 50_000)`], { killTimeout: 50 });

/** Each emits once it is in full swing. */
const features = {
  tls: () => talk({ tls: identity }, echo, { tls: { ca } }, ping),
  'a pending handshake': () => talk({}, (c) => c, { tls: true }, ping),
  startTls: () => talk({}, after(tlsServer, echo), {}, after(tlsClient, ping)),
  'a pending startTls': () => talk({}, (c) => c, {}, tlsClient),
  stopTls: () => talk({ tls: identity }, after(stopTls, echo), { tls: { ca } }, after(stopTls, ping)),
  wrap: () => talk({}, after(wrap, echo), {}, after(wrap, ping)),
  spawn: () => child('process.on("SIGTERM", () => {}); console.log()').pipe(session((c) => c)),
  'a pending spawn': () => merge(child(''), [1]),
  'a pending listen': () => merge(listen({ port: 0, host: 'localhost' }), [1]),
  stdio: () => merge(stdio().pipe(session((c) => c)), interval(1)),
  toWritable: () => merge(interval(1).pipe(map(String), toWritable(createWriteStream(devNull))), interval(20)),
  fromFile: () => fromFile(process.execPath).pipe(paced((bytes) => concat([bytes], NEVER))),
};

features[process.argv[2]]()
  .pipe(take(1))
  .subscribe(() => console.log('unsubscribed'));
