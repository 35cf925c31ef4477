import 'rxjs';
import { createReadStream } from 'node:fs';
import { split2 } from '../peers/split2.js';
import { file, tally } from './tally.js';

createReadStream(file).pipe(split2()).on('data', tally);
