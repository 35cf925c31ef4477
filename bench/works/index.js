// A work has a `name`, a count of `units`, its `modes`, a `serve()` that starts its peer in the parent process,
// `contestants` that each give `{ run(sink), stop }` for a mode or are the URL of a program, and `targets`. `execArgv`
// may give a contestant flags for Node. A target is a ratio for the first mode, or one for each of several.

import { clientWorks } from './clients.js';
import { framingWorks } from './framing.js';
import { jsonArrayWorks } from './json-array.js';
import { layoutWorks } from './layouts.js';
import { redisWorks } from './redis.js';
import { tlsWorks } from './tls.js';
import { wholeProcessWork } from './whole-process.js';
import { writeWorks } from './writes.js';

export const works = [
  wholeProcessWork,
  ...framingWorks,
  ...jsonArrayWorks,
  ...writeWorks,
  ...clientWorks,
  ...tlsWorks,
  ...redisWorks,
  ...layoutWorks,
];
