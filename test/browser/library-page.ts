import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { launchChromium } from './chromium.js';

/** Builds rxwire into a folder of its own, as the app's test rebuilds dist/ meanwhile, and bundles it with page.js. */
async function bundlePage() {
  const folder = mkdtempSync(join(tmpdir(), 'rxwire-'));
  try {
    execSync(`npx tsup --silent --no-dts --format esm --out-dir "${folder}"`);
    const built = (entry) => join(folder, `${entry}.js`);
    const { outputFiles } = await build({
      entryPoints: ['test/browser/page.js'],
      bundle: true,
      write: false,
      platform: 'browser',
      tsconfigRaw: {},
      alias: { rxwire: built('index'), 'rxwire/cbor': built('cbor'), 'rxwire/testing': built('testing') },
      nodePaths: [resolve('node_modules')],
    });
    return outputFiles[0].text;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A page with the library loaded. `routes` maps further paths of its server to request handlers. */
export async function openLibraryPage() {
  const browser = await launchChromium();
  const routes = { '/': (_, response) => response.setHeader('content-type', 'text/html').end('<title>rxwire</title>') };
  const server = createServer((request, response) =>
    request.url in routes ? routes[request.url](request, response) : response.writeHead(404).end(),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await page.addScriptTag({ content: await bundlePage() });
  const close = async () => {
    await browser.close();
    server.close();
  };
  return { page, routes, close };
}
