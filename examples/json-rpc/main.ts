// Starts child.ts and talks JSON-RPC to it over its stdio: `npx tsx examples/json-rpc/main.ts`.

import { fileURLToPath } from 'node:url';
import { firstValueFrom, of, timeout } from 'rxjs';
import { open } from 'rxwire';
import { spawn } from 'rxwire/node';
import { jsonRpcClient } from './client.js';

const program = fileURLToPath(new URL('child.ts', import.meta.url));
const child = await open(spawn(process.execPath, ['--import', 'tsx', program]));
child.stderr.subscribe((bytes) => process.stderr.write(bytes));

const client = jsonRpcClient(child);
client.notifications.subscribe(({ method, params }) => console.log('Notified:', method, params));

client.notify('greet', { name: 'world' });
console.log('1 + 2 =', await client.call('add', [1, 2]));
console.log('Refused:', await client.call('add', ['one']).catch(String));

// `timeout` unsubscribes, and that cancels the call in the child too.
const impatient = client.call('sleep', [60_000]).pipe(timeout({ first: 100, with: () => of('gave up') }));
console.log('A long sleep:', await firstValueFrom(impatient));
console.log('A short sleep:', await client.call('sleep', [10]));

child.end();
console.log('The child exited with', (await child.exit).code);
