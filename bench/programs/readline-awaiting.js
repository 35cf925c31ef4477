import 'rxjs';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { file, tally } from './tally.js';

const handle = async (line) => tally(line);
for await (const line of createInterface({ input: createReadStream(file), crlfDelay: Infinity })) await handle(line);
