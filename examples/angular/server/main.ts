// Serves the built app, and bridges its WebSocket to the oven. PORT chooses the port.

import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { runBridge } from './bridge.js';
import { runOven } from './oven.js';

const TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };
const folder = new URL('../dist/browser/', import.meta.url);
const files = new Map(readdirSync(folder).map((name) => [`/${name}`, readFileSync(new URL(name, folder))]));

const server = createServer(({ url = '/' }, response) => {
  const path = url.split('?')[0].replace(/^\/$/, '/index.html');
  const body = files.get(path);
  response.writeHead(body ? 200 : 404, { 'content-type': `${TYPES[extname(path)] ?? 'text/plain'}; charset=utf-8` });
  response.end(body ?? 'Not found');
});

runOven((oven) => {
  server.listen(Number(process.env.PORT ?? 4200), '127.0.0.1', () => {
    runBridge(server, oven).subscribe();
    console.log(`The oven is on TCP port ${oven.port}`);
    console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  });
}).subscribe();
