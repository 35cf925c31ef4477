import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { firstValueFrom, ReplaySubject, tap, toArray } from 'rxjs';
import { encode, line, lines, open, serve, writeTo } from 'rxwire';
import { connect, startTls } from 'rxwire/node';
import { onTestFinished } from 'vitest';
import { makeAuthority } from '../../support/certificates.js';
import { startServer, until } from '../../support/sockets.js';

export const authority = makeAuthority();
export const { ca } = authority;
export const identity = authority.issue();

export const collect = (source$) => firstValueFrom(source$.pipe(toArray()));
export const textOf = async (source$) => Buffer.concat(await collect(source$)).toString('latin1');
export const echo = (options) => serve((c) => c.pipe(lines(), encode(line()), writeTo(c)), options);

/** What a promise or a `Single` fails with. */
export function failure(pending) {
  return pending.then(
    () => Promise.reject(new Error('It did not fail')),
    (error) => error,
  );
}

/** The first connection of a source, destroyed with the test. */
export async function opened(source$) {
  const c = await open(source$);
  onTestFinished(() => c.destroy());
  return c;
}

/** Both ends of a loopback connection. */
export async function pair(clientOptions = {}, serverOptions = {}) {
  const accepted = new ReplaySubject();
  const { address } = await startServer(serverOptions, tap(accepted));
  const [client, server] = await Promise.all([opened(connect({ ...address, ...clientOptions })), opened(accepted)]);
  return { client, server };
}

export function upgrade({ client, server }, clientOptions = {}, serverOptions = {}) {
  return Promise.all([
    startTls(client, { ca, ...clientOptions }),
    startTls(server, { isServer: true, ...identity, ...serverOptions }),
  ]);
}

/** Writes block after block until the write queue is stuck and `jammed()` holds. Returns how much was written. */
export async function fill(c, block, jammed) {
  for (let written = block.length; written < 256 * 2 ** 20; written += block.length) {
    c.write(block);
    await until(() => c.writeBuffered === 0 || jammed());
    if (c.writeBuffered > 0) return written;
  }
  throw new Error('The peer never pushed back');
}

/** The server has stopped reading its socket, and the client's takes no more. */
export function jam({ client, server }) {
  return () => server.handle.isPaused() && server.readBuffered >= 65_536 && client.handle.writableLength > 0;
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rxwire-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** The arguments with which Node runs a script of ./programs. */
export function program(name, ...args) {
  return ['--import', 'tsx', fileURLToPath(new URL(`./programs/${name}.ts`, import.meta.url)), ...args];
}

/** Runs a program with its stdin left open. It must exit with 0 by itself, sooner than any default timeout fires. */
export async function outputOf(name, ...args) {
  const options = { timeout: 25_000, killSignal: 'SIGKILL' };
  return (await promisify(execFile)(process.execPath, program(name, ...args), options)).stdout;
}
