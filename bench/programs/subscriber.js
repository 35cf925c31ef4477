import { lines } from 'rxwire';
import { fromFile } from 'rxwire/node';
import { file, tally } from './tally.js';

fromFile(file).pipe(lines()).subscribe(tally);
