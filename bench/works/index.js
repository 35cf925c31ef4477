// A work has a `name`, a count of `units`, its `modes`, a `serve()` that starts its peer in the parent process,
// `contestants` that each give `{ run(sink), stop }` for a mode, and `targets`.

import { framingWorks } from './framing.js';
import { jsonArrayWorks } from './json-array.js';
import { redisWorks } from './redis.js';
import { tlsWorks } from './tls.js';
import { writeWorks } from './writes.js';

export const works = [...framingWorks, ...writeWorks, ...redisWorks, ...jsonArrayWorks, ...tlsWorks];
