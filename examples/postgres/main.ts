// A tour of the client, which changes no table: `npx tsx examples/postgres/main.ts postgresql://user:password@host/database`.

import { setTimeout as sleep } from 'node:timers/promises';
import { firstValueFrom, lastValueFrom, reduce } from 'rxjs';
import { batch, paced } from 'rxwire';
import { connectPostgres } from './client.js';

const url = new URL(process.argv[2]);
const [user, password, database] = [url.username, url.password, url.pathname.slice(1)].map(decodeURIComponent);
const db = connectPostgres({ host: url.hostname, port: Number(url.port || 5432), user, password, database });

console.log('A row:', await firstValueFrom(db.query('SELECT $1::int + 1 AS sum, true AS ok, NULL AS nothing', 41)));

type Reading = { id: number; digest: string };
async function save(readings: Reading[]): Promise<number> {
  await sleep(5); // A slow store. The server waits for it.
  return readings.length;
}
const saved = db.query<Reading>('SELECT id, md5(id::text) AS digest FROM generate_series(1, 50000) AS id').pipe(
  batch({ size: 1000 }),
  paced(save),
  reduce((sum, count) => sum + count),
);
console.log('Saved:', await lastValueFrom(saved));

const answer = firstValueFrom(db.listen('words').pipe(paced((word) => db.query('SELECT upper($1)', word))));
await db.query("NOTIFY words, 'hello'").forEach(() => {});
console.log('Notified:', await answer);
db.close();
