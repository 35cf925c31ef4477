// Reads two million rows, 270 MB, more slowly than PostgreSQL sends them. Its test gives it a heap far too small for them.
// Usage: slow-rows.ts <the options of the client, as JSON>
import { setTimeout as sleep } from 'node:timers/promises';
import { lastValueFrom } from 'rxjs';
import { batch, paced } from 'rxwire';
import { connectPostgres } from '../../../examples/postgres/client.js';

const options = JSON.parse(process.argv[2]);
const [db, observer] = [connectPostgres(options), connectPostgres(options)];
const SQL = "SELECT generate_series(1, 2000000) AS id, repeat('x', 120) AS filler";
const ACTIVITY = 'SELECT wait_event AS event FROM pg_stat_activity WHERE query = $1';

/** Lasts until the server has been stuck at 50 looks in a row, or has sent everything. */
async function stall() {
  for (let stuck = 0; stuck < 50; await sleep(10)) {
    const { event } = await lastValueFrom(observer.query(ACTIVITY, SQL), { defaultValue: {} });
    if (event === 'ClientRead') return false;
    stuck = event === 'ClientWrite' ? stuck + 1 : 0;
  }
  return true;
}

const result = { rows: 0, inOrder: true, serverWaited: false, peakBuffers: 0 };
async function save(rows) {
  if (result.rows === 0) result.serverWaited = await stall();
  for (const { id } of rows) result.inOrder &&= id === ++result.rows;
  // Bytes that wait would lie outside the heap.
  if (result.rows % 100_000 === 1000)
    result.peakBuffers = Math.max(result.peakBuffers, process.memoryUsage().arrayBuffers);
  await sleep(1);
}

await db
  .query(SQL)
  .pipe(batch({ size: 1000 }), paced(save))
  .forEach(() => {});
console.log(JSON.stringify(result));
db.close();
observer.close();
