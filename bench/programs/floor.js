// No checks, no backpressure, and right only for ASCII.

import 'rxjs';
import { createReadStream } from 'node:fs';
import { file, tally } from './tally.js';

let rest = '';
createReadStream(file).on('data', (chunk) => {
  const text = chunk.latin1Slice();
  let from = 0;
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', from)) {
    tally(from === 0 ? rest + text.slice(0, end) : text.slice(from, end));
    from = end + 1;
  }
  rest = from === 0 ? rest + text : text.slice(from);
});
