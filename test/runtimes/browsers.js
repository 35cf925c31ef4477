// Opens a page in a headless browser that can reach nothing but loopback.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tsImport } from 'tsx/esm/api';

/** Firefox calls home by itself, so no name is looked up, and the page's server, which refuses, is its only proxy. */
const offlinePreferences = (port) => ({
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': port,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': port,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'datareporting.healthreport.uploadEnabled': false,
  'app.normandy.enabled': false,
});

/** Each of these gives what closes the browser. */
export async function openInFirefox(url, folder) {
  const profile = join(folder, 'firefox');
  const preferences = Object.entries(offlinePreferences(Number(url.port)));
  mkdirSync(profile);
  const lines = preferences.map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  const firefox = spawn(
    process.env.FIREFOX_PATH ?? 'firefox-esr',
    ['--headless', '--no-remote', '--profile', profile, url.href],
    {
      env: { ...process.env, HOME: profile, MOZ_CRASHREPORTER_DISABLE: '1' },
      stdio: 'ignore',
    },
  );
  await once(firefox, 'spawn').catch((cause) => {
    throw new Error('Install the Debian package firefox-esr, or set FIREFOX_PATH to an executable', { cause });
  });
  const exited = once(firefox, 'exit');
  return () => Promise.all([firefox.kill(), exited]);
}

export async function openInChromium(url) {
  const { launchChromium } = await tsImport('../browser/chromium.ts', import.meta.url);
  const browser = await launchChromium();
  await (await browser.newPage()).goto(url.href, { waitUntil: 'commit' });
  return () => browser.close();
}
