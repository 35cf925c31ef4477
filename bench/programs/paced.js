import { lines, paced } from 'rxwire';
import { fromFile } from 'rxwire/node';
import { file, tally } from './tally.js';

fromFile(file)
  .pipe(
    lines(),
    paced(async (line) => tally(line)),
  )
  .subscribe();
