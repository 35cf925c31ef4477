import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { findProgram, startLogging } from './daemons.js';
import { freePort, outputOf, run, tempFolder } from './processes.js';

const VERSIONS = '/usr/lib/postgresql';
const LOGIN = { user: 'tester', password: 'pässword', database: 'postgres' };

// PostgreSQL refuses to run as root. `setpriv` becomes the program, so signals reach it.
const isRoot = process.getuid?.() === 0;
const AS_OWNER = isRoot ? ['setpriv', '--reuid=postgres', '--regid=postgres', '--clear-groups'] : [];

function findBinaries() {
  const versions = existsSync(VERSIONS) ? readdirSync(VERSIONS).sort((a, b) => Number(b) - Number(a)) : [];
  const folders = versions.map((version) => join(VERSIONS, version, 'bin'));
  return dirname(realpathSync(findProgram('initdb', folders, 'postgresql')));
}

/** A new cluster on loopback, with `options` to log in to it. `auth` is a method of pg_hba.conf. */
export async function startPostgres({ auth = 'scram-sha-256' } = {}) {
  const bin = findBinaries();
  const folder = tempFolder();
  const [data, passwordFile] = [join(folder, 'data'), join(folder, 'password')];
  writeFileSync(passwordFile, LOGIN.password);
  if (isRoot) execFileSync('chown', ['-R', 'postgres:', folder]);
  const cluster = ['-D', data, '-U', LOGIN.user, '-A', auth, '--pwfile', passwordFile, '-E', 'UTF8', '--locale=C'];
  await outputOf(await startLogging(...AS_OWNER, join(bin, 'initdb'), ...cluster, '--no-sync'));

  const options = { host: '127.0.0.1', port: await freePort(), ...LOGIN };
  let server;
  async function launch() {
    const where = ['-D', data, '-h', options.host, '-p', options.port, '-k', ''];
    server = await startLogging(...AS_OWNER, join(bin, 'postgres'), ...where, '-F');
    // After SIGKILL its shared memory would stay behind.
    onTestFinished(() => server.stop('SIGQUIT'));
    await server.printed(/ready to accept connections/);
  }
  await launch();

  const url = `postgresql://${LOGIN.user}:${encodeURIComponent(LOGIN.password)}@${options.host}:${options.port}/postgres`;
  const psql = (sql) => run(join(bin, 'psql'), ['-XAtq', '-v', 'ON_ERROR_STOP=1', url], sql);
  return { options, url, psql, stop: () => server.stop('SIGINT'), startAgain: launch };
}
