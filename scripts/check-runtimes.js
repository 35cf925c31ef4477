// Runs the smoke suite of test/runtimes against the packed tarball, on each runtime in docs/runtimes.md.
// Usage: node scripts/check-runtimes.js [name ...]
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { build } from 'esbuild';
import { tsImport } from 'tsx/esm/api';
import { WebSocketServer } from 'ws';
import { openInChromium, openInFirefox } from '../test/runtimes/browsers.js';

const { makeAuthority } = await tsImport('../test/support/certificates.ts', import.meta.url);

const LONGEST_RUN_MS = 180_000;
const folder = mkdtempSync(join(tmpdir(), 'rxwire-runtimes-'));
const project = join(folder, 'project');
const modules = join(project, 'node_modules');
const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(folder, 'deno'), DO_NOT_TRACK: '1' };

/** Not synchronous, as this process is also the WebSocket server. */
async function run(command, ...args) {
  const child = spawn(command, args, { cwd: project, env, stdio: 'inherit', timeout: LONGEST_RUN_MS });
  const [code, signal] = await once(child, 'exit');
  if (code !== 0) throw new Error(`${command} ended with ${code ?? signal}`);
}

async function install() {
  cpSync('test/runtimes', project, { recursive: true });
  for (const name of ['types.mts', 'types.cts']) cpSync(`test/package/${name}`, join(project, name));
  await run('npm', 'ci', '--prefer-offline', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error');
  const packed = execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { encoding: 'utf8' });
  mkdirSync(join(modules, 'rxwire'));
  const tarball = join(folder, packed.trim().split('\n').at(-1));
  await run('tar', '-xzf', tarball, '--strip-components=1', '-C', join(modules, 'rxwire'));
}

/** The executable in the package for this system. Its install script would only copy that, or else download one. */
const executable = (scope, path) => join(modules, scope, readdirSync(join(modules, scope)).sort()[0], path);

const bundle = (entry, outfile, options) =>
  build({ absWorkingDir: project, entryPoints: [entry], outfile, bundle: true, ...options });

/** Serves the page and takes its result. Its WebSockets echo, and close with 4000 at `quit`. */
const server = createServer(async (request, response) => {
  if (request.url === '/') {
    response
      .setHeader('content-type', 'text/html')
      .end('<meta charset="utf-8"><script type="module" src="page.js"></script>');
  } else if (request.url === '/page.js') {
    response.setHeader('content-type', 'text/javascript').end(readFileSync(join(project, 'page.bundle.js')));
  } else if (request.url === '/result') {
    server.emit('result', JSON.parse(await text(request)));
    response.end();
  } else {
    response.writeHead(404).end();
  }
});
new WebSocketServer({ server }).on('connection', (socket) => {
  socket.on('error', () => socket.terminate());
  socket.on('message', (data, binary) => (`${data}` === 'quit\n' ? socket.close(4000) : socket.send(data, { binary })));
});

async function inBrowser(openPage, { needsNative = false } = {}) {
  await bundle('page.js', 'page.bundle.js', { format: 'esm' });
  const reported = once(server, 'result', { signal: AbortSignal.timeout(LONGEST_RUN_MS) });
  const close = await openPage(new URL(`http://127.0.0.1:${server.address().port}/`), folder);
  const [{ count, faults, native }] = await reported.finally(close);
  if (faults.length > 0) throw new Error(faults.join('\n'));
  if (needsNative && !native) throw new Error('This browser has no Observable of its own');
  console.log(`${count} checks pass, with ${native ? 'its own Observable' : "RxJS 9's Observable"}.`);
}

const TSC_OPTIONS = ['--noEmit', '--strict', '--target', 'es2022', '--lib', 'es2022', '--types', 'node'];
const tsc = (...args) => run(process.execPath, 'node_modules/typescript/bin/tsc', ...TSC_OPTIONS, ...args);

/** Writes a file that imports each entry point, but for Angular's, which needs a later TypeScript itself. */
function writeEntries() {
  const paths = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports);
  const entries = paths.filter((path) => !/angular|json$/.test(path)).map((path) => `rxwire${path.slice(1)}`);
  writeFileSync(
    join(project, 'entries.ts'),
    entries.map((entry, at) => `export * as e${at} from '${entry}';\n`).join(''),
  );
  return 'entries.ts';
}

const deno = (...args) => run(executable('@deno', 'deno'), 'run', '--allow-all', '--no-lock', ...args);

const runtimes = {
  bun: () => run(executable('@oven', 'bin/bun'), '--no-install', 'program.js', '--rxjs-9'),
  async deno() {
    await deno('program.js', '--rxjs-9');
    // `check:docs` cannot run this example, which needs RxJS 9.
    writeFileSync(join(project, 'manual.js'), /```js\n(.*?)```/s.exec(readFileSync('docs/runtimes.md', 'utf8'))[1]);
    await deno('manual.js');
  },
  async jest() {
    // Jest loads CommonJS, so this also tries the other build.
    await bundle('jsdom.js', 'jsdom.test.cjs', { platform: 'node', packages: 'external' });
    const config = { testEnvironment: 'jsdom', testMatch: ['**/*.test.cjs'], transform: {}, cacheDirectory: folder };
    await run(process.execPath, 'node_modules/jest/bin/jest.js', '--no-watchman', '--config', JSON.stringify(config));
  },
  firefox: () => inBrowser(openInFirefox),
  chromium: () => inBrowser(openInChromium, { needsNative: true }),
  async typescript() {
    await tsc('--module', 'node16', 'types.mts', 'types.cts', writeEntries());
    await tsc('--module', 'node16', '--skipLibCheck', 'streams.mts');
    console.log('The types compile.');
  },
  // It comes last, as it replaces RxJS.
  async rxjs() {
    rmSync(join(modules, 'rxjs'), { recursive: true });
    cpSync(join(modules, 'rxjs-lowest'), join(modules, 'rxjs'), { recursive: true });
    await run(process.execPath, 'program.js');
    // The `exports` of that version name no types, so its users resolve modules the old way.
    await tsc('--module', 'commonjs', 'types.cts', writeEntries());
    console.log('The types compile.');
  },
};

const chosen = process.argv.slice(2);
const unknown = chosen.find((name) => !Object.hasOwn(runtimes, name));
const failed = [];
try {
  if (unknown) throw new Error(`${unknown} is none of ${Object.keys(runtimes).join(', ')}`);
  await install();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { ca, issue } = makeAuthority();
  const given = { ca, ...issue(), echoUrl: `ws://127.0.0.1:${server.address().port}` };
  writeFileSync(join(project, 'given.json'), JSON.stringify(given));
  for (const [name, check] of Object.entries(runtimes)) {
    if (chosen.length > 0 && !chosen.includes(name)) continue;
    console.log(`-- ${name}`);
    await check().catch((error) => {
      console.error(error.message);
      failed.push(name);
    });
  }
} finally {
  server.close().closeAllConnections();
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
console.log(failed.length > 0 ? `Failed: ${failed.join(', ')}` : 'Every runtime passes.');
process.exitCode = failed.length > 0 ? 1 : 0;
