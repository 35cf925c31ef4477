import { firstValueFrom, map, take } from 'rxjs';
import { batch, iterate, paced } from 'rxwire';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connectPostgres } from '../../examples/postgres/client.js';
import { all, reaches } from './support/observables.js';
import { startPostgres } from './support/postgres-server.js';
import { outputOf, start, startScript } from './support/processes.js';

const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);

function clientOf(options) {
  const db = connectPostgres({ reconnect: { minDelay: 20, maxDelay: 100 }, ...options });
  onTestFinished(() => db.close());
  return db;
}

describe('the PostgreSQL client against PostgreSQL', () => {
  it('gives typed rows, takes values, and agrees with psql', async () => {
    const server = await startPostgres();
    const db = clientOf(server.options);
    const text = "it's é😀";
    await server.psql(`CREATE TABLE t (a int2, b int4, c int8, d float8, e bool, f text, g bytea, h jsonb, i numeric);
      INSERT INTO t VALUES (-1, 2, 9223372036854775807, 0.5, true, 'it''s é😀', '\\x00ff', '{"k":[1]}', 0.10)`);
    expect(await all(db.query('INSERT INTO t (b, c, e, f) VALUES ($1, $2, $3, $4)', null, -3n, false, ''))).toEqual([]);
    expect(await all(db.query('SELECT * FROM t ORDER BY c DESC'))).toEqual([
      { a: -1, b: 2, c: 2n ** 63n - 1n, d: 0.5, e: true, f: text, g: Buffer.of(0, 255), h: { k: [1] }, i: '0.10' },
      { a: null, b: null, c: -3n, d: null, e: false, f: '', g: null, h: null, i: null },
    ]);
    await all(db.query('UPDATE t SET f = $1', `${text}!`));
    expect(await server.psql('SELECT DISTINCT f FROM t')).toBe(`${text}!\n`);
  });

  it('makes each column an own key, whatever its name, and keeps the last of two that share one', async () => {
    const db = clientOf((await startPostgres()).options);
    const [row] = await all(db.query(`SELECT '{"a":1}'::json AS __proto__, 1 AS n, NULL::int AS n`));
    expect(JSON.stringify(row)).toBe('{"__proto__":{"a":1},"n":null}');
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
  });

  it('gives rows while their query is still running', async () => {
    const { options } = await startPostgres();
    const [db, other] = [clientOf(options), clientOf(options)];
    await all(other.query('SELECT pg_advisory_lock(1)'));
    const sql = 'SELECT n, CASE WHEN n = 5000 THEN pg_advisory_lock(1) END FROM generate_series(1, 5000) AS n';
    const seen = [];
    for await (const { n } of iterate(db.query(sql))) {
      seen.push(n);
      if (n === 1) await all(other.query('SELECT pg_advisory_unlock(1)'));
    }
    expect(seen).toEqual(numbers(5000));
  });

  it('passes two million rows through batch and a slow consumer, in a heap of 48 MB', async () => {
    const { options } = await startPostgres();
    const script = ['--import', 'tsx', 'test/interop/support/slow-rows.ts', JSON.stringify(options)];
    const result = JSON.parse(await outputOf(await start(process.execPath, ['--max-old-space-size=48', ...script])));
    expect(result).toMatchObject({ rows: 2_000_000, inOrder: true, serverWaited: true });
    expect(result.peakBuffers).toBeLessThan(48_000_000);
  }, 180_000);

  it('keeps pipelined queries in step past those that are cancelled or fail', async () => {
    const db = clientOf((await startPostgres()).options);
    const series = db.query('SELECT generate_series(1, 100000) AS n');
    const echo = (n) => all(db.query('SELECT $1::int AS n', n));
    await all(db.query('CREATE TABLE t (n int)'));

    series.subscribe().unsubscribe();
    const results = await Promise.all([
      echo(1),
      all(series.pipe(take(2))),
      echo(2),
      all(
        series.pipe(
          paced(async (row) => row),
          take(1),
        ),
      ),
      echo(3),
      ...['SELEC', 'SELECT 1 / (3 - generate_series(1, 5))', 'COPY t FROM STDIN'].map((sql) =>
        all(db.query(sql)).catch(({ code }) => code),
      ),
      all(db.query("DO $$ BEGIN RAISE NOTICE 'noise'; SET application_name = 'noise'; END $$")),
      echo(4),
    ]);
    const rows = (...values) => values.map((n) => ({ n }));
    expect(results).toEqual([rows(1), rows(1, 2), rows(2), rows(1), rows(3), '42601', '22012', '57014', [], rows(4)]);
  });

  it('fails a long result with ENOSPC, and does not hang, if its handler queries the same connection', async () => {
    const db = clientOf((await startPostgres()).options);
    const copy = (count) =>
      all(
        db.query('SELECT generate_series(1, $1::int) AS n', count).pipe(
          batch({ size: 1000 }),
          paced((rows) => db.query('SELECT $1::int AS saved', rows.length)),
        ),
      );
    expect(await copy(3000)).toEqual(Array(3).fill({ saved: 1000 }));
    await expect(copy(150_000)).rejects.toMatchObject({ code: 'ENOSPC' });
    expect(await copy(1)).toEqual([{ saved: 1 }]);
  });

  it('lets a LISTEN handler run queries on the same connection, while more notifications come', async () => {
    const server = await startPostgres();
    const db = clientOf(server.options);
    const double = (payload) => db.query('SELECT $1::int * 2 AS n', payload);
    const doubled = db.listen('Jobs "new"').pipe(
      paced(double),
      paced(async ({ n }) => (await firstValueFrom(double(n))).n),
      take(2000),
    );
    const results = all(doubled);
    await all(db.query('SELECT 1'));
    await server.psql(`SELECT pg_notify('Jobs "new"', n::text) FROM generate_series(1, 2000) AS n`);
    expect(await results).toEqual(numbers(2000).map((n) => 4 * n));
  });

  it('listens for as long as a channel has a subscriber, and fails one that is refused', async () => {
    const db = clientOf((await startPostgres()).options);
    const listening = () => all(db.query('SELECT pg_listening_channels() AS name').pipe(map(({ name }) => name)));
    const [one, two] = [all(db.listen('a').pipe(take(1))), all(db.listen('a').pipe(take(2)))];
    const other = firstValueFrom(db.listen('b'));
    await all(db.query("NOTIFY a, 'first'"));
    expect(await one).toEqual(['first']);
    expect(await listening()).toEqual(['a', 'b']);
    await Promise.all(["NOTIFY b, 'other'", "NOTIFY a, 'second'"].map((sql) => all(db.query(sql))));
    expect([await two, await other]).toEqual([['first', 'second'], 'other']);
    expect(await listening()).toEqual([]);
    await expect(all(db.listen(''))).rejects.toMatchObject({ code: '42601' });
    expect(await listening()).toEqual([]);
  });

  it('listens again after a restart, before it runs the queries that waited', async () => {
    const server = await startPostgres();
    const db = clientOf(server.options);
    const heard = all(db.listen('news').pipe(take(2)));
    await all(db.query("NOTIFY news, 'before'"));
    await server.stop();
    await reaches(db, 'waiting');
    const waited = all(db.query("NOTIFY news, 'after'"));
    await server.startAgain();
    await waited;
    expect(await heard).toEqual(['before', 'after']);

    await expect(all(db.query('SELECT pg_terminate_backend(pg_backend_pid())'))).rejects.toMatchObject({
      code: '57P01',
    });
    await reaches(db, 'waiting');
    expect(await all(db.query('SELECT 1 AS n'))).toEqual([{ n: 1 }]);
  });

  it('gives up on a wrong password or database', async () => {
    const { options } = await startPostgres();
    const refusal = (wrong) => all(clientOf({ ...options, ...wrong }).query('SELECT 1')).catch(({ code }) => code);
    expect(await Promise.all([{ password: 'wrong' }, { database: 'none' }].map(refusal))).toEqual(['28P01', '3D000']);
  });

  it('never sends a password in the clear', async () => {
    const db = clientOf((await startPostgres({ auth: 'password' })).options);
    await expect(all(db.query('SELECT 1'))).rejects.toThrow('must use SCRAM-SHA-256');
  });

  it('runs as an example, on a server that asks for no password', async () => {
    const { url } = await startPostgres({ auth: 'trust' });
    expect((await outputOf(await startScript('examples/postgres/main.ts', url))).split('\n')).toEqual([
      'A row: { sum: 42, ok: true, nothing: null }',
      'Saved: 50000',
      "Notified: { upper: 'HELLO' }",
      '',
    ]);
  });
});
