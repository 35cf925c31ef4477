import 'rxjs';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { file, tally } from './tally.js';

for await (const line of createInterface({ input: createReadStream(file), crlfDelay: Infinity })) tally(line);
