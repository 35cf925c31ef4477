import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFailed, onTestFinished } from 'vitest';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

const PACKAGES = {
  perl: 'perl',
  openssl: 'openssl',
  'redis-server': 'redis-server',
  'redis-cli': 'redis-tools',
  'redis-benchmark': 'redis-tools',
};

const missing = (what, debianPackage) =>
  new Error(`The interop tests need ${what}: install the Debian package ${debianPackage}`);

/** Throws unless Perl has each of `{ module: its Debian package }`. */
export function needPerlModules(modules) {
  for (const [name, debianPackage] of Object.entries(modules)) {
    const { error, status } = spawnSync('perl', [`-M${name}`, '-e1']);
    if (error) throw missing('perl', PACKAGES.perl);
    if (status !== 0) throw missing(`the Perl module ${name}`, debianPackage);
  }
}

/** A folder that is removed when the test ends. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rxwire-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** For peers that cannot be told to pick a port themselves. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a program in the project's root. It is killed when the test ends, if it is still running. */
export async function start(command, args, env = {}) {
  const child = spawn(command, args.map(String), { cwd: ROOT, env: { ...process.env, ...env } });
  await once(child, 'spawn').catch((error) => {
    throw error.code === 'ENOENT' ? missing(command, PACKAGES[command]) : error;
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  // A program may exit before it has read its input; its exit code tells the test.
  child.stdin.on('error', () => {});
  const exited = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal = 'SIGKILL') => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => stop());
  onTestFailed(() => console.error(`The stderr of ${command}:\n${output.stderr}`));

  /** The first match in what the program has printed, as soon as there is one. */
  async function printed(pattern) {
    let over = false;
    while (!pattern.test(output.stdout)) {
      if (over) throw new Error(`${command} exited without printing ${pattern}:\n${output.stdout}${output.stderr}`);
      over = await Promise.race([once(child.stdout, 'data').then(() => false), exited.then(() => true)]);
    }
    return pattern.exec(output.stdout);
  }
  return { stdin: child.stdin, exited, printed, stop };
}

/** The standard output of a program that must succeed. */
export async function outputOf(program) {
  const { code, stdout, stderr } = await program.exited;
  if (code !== 0) throw new Error(`The program exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

export async function run(command, args, input = '') {
  const program = await start(command, args);
  program.stdin.end(input);
  return outputOf(program);
}

/** Starts a TypeScript file in one process, so that killing it leaves no child behind. */
export const startScript = (path, ...args) => start(process.execPath, ['--import', 'tsx', path, ...args]);
