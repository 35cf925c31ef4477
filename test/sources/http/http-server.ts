import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

/** One request that the server has received, for the test to answer. */
export interface Exchange {
  readonly request: IncomingMessage;
  readonly reply: ServerResponse;
  /** Settles when the exchange is over: true if the client went away before the reply was complete. */
  readonly aborted: Promise<boolean>;
}

export interface HttpServer {
  /** The paths asked for so far, in order. */
  readonly paths: string[];
  url(path: string): string;
  /** The first request for `path`, as soon as it is in. */
  exchange(path: string): Promise<Exchange>;
}

/** A loopback HTTP server for the length of one test. Without `answer`, the test answers each exchange itself. */
export async function httpServer(answer?: (exchange: Exchange) => void): Promise<HttpServer> {
  const paths: string[] = [];
  const exchanges = new Map<string, Exchange>();
  const server = createServer((request, reply) => {
    const path = request.url as string;
    const exchange = { request, reply, aborted: once(reply, 'close').then(() => !reply.writableEnded) };
    paths.push(path);
    if (!exchanges.has(path)) exchanges.set(path, exchange);
    answer?.(exchange);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const { port } = server.address() as AddressInfo;
  return {
    paths,
    url: (path) => `http://127.0.0.1:${port}${path}`,
    async exchange(path) {
      while (!exchanges.has(path)) await once(server, 'request');
      return exchanges.get(path) as Exchange;
    },
  };
}
