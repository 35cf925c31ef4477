// Renders and serves the built app, and joins it to the oven. PORT chooses the port.

import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import type { Address } from 'rxwire';
import { advise } from './advice.js';
import { runBridge } from './bridge.js';
import { runOven } from './oven.js';

const TYPES: Record<string, string> = { '.js': 'text/javascript', '.css': 'text/css' };
const folder = new URL('../dist/browser/', import.meta.url);
const files = new Map(readdirSync(folder).map((name) => [`/${name}`, readFileSync(new URL(name, folder))]));
const built = await import(new URL('../dist/server/server.mjs', import.meta.url).href);
const render: (request: Request) => Promise<Response> = built.reqHandler;

async function respond(request: IncomingMessage, response: ServerResponse, oven: Address): Promise<void> {
  const path = (request.url ?? '/').split('?')[0];
  if (path === '/advice' && request.method === 'POST') return advise(request, response, oven);
  if (path === '/') {
    const page = await render(new Request(`http://127.0.0.1:${request.socket.localPort}/`));
    response.writeHead(page.status, { 'content-type': 'text/html; charset=utf-8' }).end(await page.text());
    return;
  }
  const body = files.get(path);
  response.writeHead(body ? 200 : 404, { 'content-type': `${TYPES[extname(path)] ?? 'text/plain'}; charset=utf-8` });
  response.end(body ?? 'Not found');
}

runOven((oven) => {
  const server = createServer((request, response) =>
    respond(request, response, oven).catch((error) => {
      console.error(error);
      response.destroy();
    }),
  );
  server.listen(Number(process.env.PORT ?? 4200), '127.0.0.1', () => {
    runBridge(server, oven).subscribe();
    console.log(`The oven is on TCP port ${oven.port}`);
    console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  });
}).subscribe();
