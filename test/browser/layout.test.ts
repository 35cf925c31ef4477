import { once } from 'node:events';
import { createServer } from 'node:http';
import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { launchChromium } from './chromium.js';

// Bundled from the source, so the speedups are there, as they are for a page that loads the package with no bundler.
const PROGRAM = `
  import { randomCases, verifyCodec } from 'rxwire/testing';
  import { PROTOCOLS } from './test/codecs/layout/protocols.ts';

  // The first violation to be reported must be the page's own, on its last line.
  const violation = new Promise((resolve) => addEventListener('securitypolicyviolation', resolve));
  for (const layout of Object.values(PROTOCOLS)) verifyCodec(layout, randomCases(layout, { count: 3 }));
  globalThis.firstViolation = violation.then(({ blockedURI }) => blockedURI);
  document.head.append(Object.assign(document.createElement('script'), { text: 'void 0' }));
`;

it('layouts work under a content security policy, and never ask to generate code', async () => {
  const { outputFiles } = await build({ stdin: { contents: PROGRAM, resolveDir: '.' }, bundle: true, write: false });
  const server = createServer(({ url }, response) => {
    response.setHeader('content-security-policy', "script-src 'self'");
    response.setHeader('content-type', `text/${url === '/' ? 'html' : 'javascript'}; charset=utf-8`);
    response.end(url === '/' ? '<script src="/page.js"></script>' : outputFiles[0].text);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const browser = await launchChromium();
  onTestFinished(async () => {
    await browser.close();
    server.close();
  });
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  expect([await page.evaluate('firstViolation').catch(String), errors]).toEqual(['inline', []]);
});
