// The PostgreSQL example against `pg`, on a cluster that is made for the race. Only the client's CPU time counts.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connectPostgres } from '../dist/postgres-client.js';
import { pg, pgQueryStream } from '../peers/layouts.js';
import { startServer } from '../support.js';

const ROWS = 1_000_000;
/** Ten times its default, which saves it nine round trips in ten. */
const BATCH_SIZE = 1000;
const LOGIN = { user: 'bench', database: 'postgres' };
const FILL = `CREATE TABLE readings AS SELECT id, 'user ' || id % 977 AS name, md5(id::text) AS digest,
  id / 8::float8 AS price, id % 3 = 0 AS open, nullif(id % 4, 0) AS shelf FROM generate_series(1, ${ROWS}) AS id`;
const QUERY = 'SELECT * FROM readings';

/** Debian keeps the server's programs off the PATH. */
const VERSIONS = '/usr/lib/postgresql';
// PostgreSQL refuses to run as root. `setpriv` becomes the program, so signals reach it.
const isRoot = process.getuid?.() === 0;
const AS_OWNER = isRoot ? ['setpriv', '--reuid=postgres', '--regid=postgres', '--clear-groups'] : [];

function commandOf(program, ...args) {
  const [newest] = existsSync(VERSIONS) ? readdirSync(VERSIONS).sort((a, b) => b - a) : [];
  const [first, ...rest] = [...AS_OWNER, newest ? join(VERSIONS, newest, 'bin', program) : program, ...args];
  return [first, rest];
}

async function startPostgres() {
  const { address, stop: freePort } = await startServer();
  await once(freePort(), 'close');
  const folder = mkdtempSync(join(tmpdir(), 'rxwire-bench-'));
  let server;
  async function stop() {
    if (server?.kill('SIGQUIT')) await once(server, 'exit');
    rmSync(folder, { recursive: true });
  }
  try {
    if (isRoot) execFileSync('chown', ['postgres:', folder]);
    const cluster = ['-D', folder, '-U', LOGIN.user, '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync'];
    execFileSync(...commandOf('initdb', ...cluster), { cwd: folder });
    const where = ['-D', folder, '-h', address.host, '-p', address.port, '-k', ''];
    // Without autovacuum, nothing else wants the CPU during the race.
    server = spawn(...commandOf('postgres', ...where, '-F', '--autovacuum=off'), { cwd: folder });
    await new Promise((resolve, reject) => {
      server.on('error', reject).on('exit', () => reject(new Error('postgres has ended')));
      server.stderr.on('data', (said) => said.includes('ready to accept connections') && resolve());
    });
    const db = connectPostgres({ ...address, ...LOGIN });
    await db
      .query(FILL)
      .forEach(() => {})
      .finally(db.close);
    return { address, stop };
  } catch (cause) {
    await stop();
    throw new Error('This benchmark needs PostgreSQL, and could not start it', { cause });
  }
}

export const postgresWork = {
  name: 'a million rows from a real PostgreSQL',
  units: ROWS,
  modes: ['TCP'],
  serve: startPostgres,
  contestants: {
    async rxwire({ address }) {
      const db = connectPostgres({ ...address, ...LOGIN });
      await db.query('SELECT 1').forEach(() => {});
      return { run: (sink) => db.query(QUERY).forEach(sink), stop: db.close };
    },
    async 'pg-query-stream'({ address }) {
      const [client, QueryStream] = [new (pg().Client)({ ...address, ...LOGIN }), pgQueryStream()];
      await client.connect();
      await client.query('SELECT 1');
      return {
        run: (sink) =>
          once(client.query(new QueryStream(QUERY, [], { batchSize: BATCH_SIZE })).on('data', sink), 'end'),
        stop: () => client.end(),
      };
    },
  },
  targets: [{ against: ['pg-query-stream'], target: 1.2 }],
};
