import { execSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { launchChromium } from './chromium.js';
import { EXAMPLE, startExampleServer } from './example-server.js';

let browser: Browser;

beforeAll(async () => {
  browser = await launchChromium();
  execSync('npm run build', { cwd: EXAMPLE, stdio: ['ignore', 'inherit', 'inherit'] });
}, 900_000);
afterAll(() => browser?.close());

async function start(port) {
  const server = await startExampleServer(port);
  onTestFinished(server.stop);
  return server;
}

async function openApp(prepare) {
  const server = await start();
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  onTestFinished(async () => {
    await page.close();
    expect(errors).toEqual([]);
  });
  await prepare?.(page);
  await page.goto(server.url.href);
  const status = (name) => page.locator(`[role=status]:text-is("${name}")`).waitFor();
  const target = (degrees) => page.locator(`#target:text-is("${degrees} °C")`).waitFor();
  await status('connected');
  return { server, page, status, target };
}

async function seesFramesArrive(page) {
  const count = async () => (await page.locator('polyline.temperature').getAttribute('points')).split(' ').length;
  const before = await count();
  await expect.poll(count).toBeGreaterThan(before + 3);
}

async function setTarget(page, degrees, note = '') {
  await page.getByLabel('Target, °C').fill(String(degrees));
  await page.getByLabel('Note').fill(note);
  await page.getByRole('button', { name: 'Send' }).click();
}

it('bundles the built rxwire with one copy of RxJS and Angular, all from its own node_modules', () => {
  const inputs = Object.keys(JSON.parse(readFileSync(`${EXAMPLE}/dist/stats.json`, 'utf8')).inputs);
  const homesOf = (name) =>
    [...new Set(inputs.map((path) => path.match(`^.*node_modules/${name}/`)?.[0]))].filter(Boolean);
  for (const name of ['rxjs', '@angular/core', 'rxwire/dist']) expect(homesOf(name)).toEqual([`node_modules/${name}/`]);
  expect(inputs.filter((path) => path.startsWith('..'))).toEqual([]);
});

it('is rendered on the server, which dials nothing', async () => {
  const { url, said } = await start();
  const html = await (await fetch(url)).text();
  expect(html).toMatch(/data-status="idle"[^>]*>idle</);
  expect(html).toContain('Can I bake yet?');
  expect(said.filter((line) => line.startsWith('A browser'))).toEqual([]);
});

it('hydrates: the elements that the server rendered are the ones that go live', async () => {
  const complaints = [];
  const { page } = await openApp(async (page) => {
    page.on('console', (message) => ['warning', 'error'].includes(message.type()) && complaints.push(message.text()));
    // Module scripts run only after the document has become interactive.
    await page.addInitScript(() => {
      const keep = () => {
        const element = document.querySelector('[role=status]');
        globalThis.rendered = { element, text: element.textContent };
      };
      document.addEventListener('readystatechange', keep, { once: true });
    });
  });
  const status = () => [rendered.text, rendered.element.textContent, rendered.element.isConnected];
  expect(await page.evaluate(status)).toEqual(['idle', 'connected', true]);
  expect(complaints).toEqual([]);
});

it('shows an answer as it grows, which it gets only through its interceptor', async () => {
  const { server, page } = await openApp();
  expect((await fetch(new URL('/advice', server.url), { method: 'POST' })).status).toBe(401);
  await page.evaluate(() => {
    const answer = document.querySelector('#answer');
    globalThis.shown = [];
    new MutationObserver(() => shown.push(answer.textContent)).observe(answer, { characterData: true, subtree: true });
  });
  await page.getByRole('button', { name: 'Can I bake yet?' }).click();
  await page.getByText(/^The oven is at \d+ °C, and is set to 180 °C\. (Yes, .* in|Not yet, .* moment)\.$/).waitFor();
  const stages = (await page.evaluate(() => shown)).filter((text) => text !== '…');
  expect(stages.length).toBeGreaterThan(1);
  expect(stages.filter((text) => !stages.at(-1).startsWith(text))).toEqual([]);
});

it('shows frames as they arrive, sends a command, and shows text from the wire as text', async () => {
  const { page, target } = await openApp();
  await seesFramesArrive(page);
  await target(180);
  await setTarget(page, 123, '<b>bold</b> é');
  await target(123);
  await page.getByText('Target set to 123 °C: <b>bold</b> é').waitFor();
  expect(await page.locator('.log b').count()).toBe(0);
});

it('shows that the server has stopped, and when it is back sends what waited', async () => {
  const { server, page, status, target } = await openApp();
  await setTarget(page, 99);
  await target(99);
  await server.stop();
  await status('waiting');
  expect(await page.getByRole('alert').textContent()).toMatch(/1006|Could not connect/);
  await setTarget(page, 77);

  await start(server.url.port);
  await status('connected');
  await target(77);
  expect(await page.getByRole('alert').count()).toBe(0);
});

it('closes its socket when the component is destroyed, and opens a new one with the next', async () => {
  const { server, page, status } = await openApp();
  await seesFramesArrive(page);
  const visits = () => server.said.filter((line) => line.startsWith('A browser'));
  expect(visits()).toEqual(['A browser connected']);
  await page.getByRole('button', { name: 'Close panel' }).click();
  await server.says('A browser left');
  await page.getByRole('button', { name: 'Open panel' }).click();
  await status('connected');
  await seesFramesArrive(page);
  expect(visits()).toEqual(['A browser connected', 'A browser left', 'A browser connected']);
});

it('lets no other page use the bridge', async () => {
  const { url } = await start();
  const [error] = await once(new WebSocket(`ws://${url.host}/oven`, { origin: 'http://127.0.0.1:1' }), 'error');
  expect(error.message).toContain('401');
});
