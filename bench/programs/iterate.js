import { iterate, lines } from 'rxwire';
import { fromFile } from 'rxwire/node';
import { file, tally } from './tally.js';

for await (const line of iterate(fromFile(file).pipe(lines()))) tally(line);
