// A work has a `name`, a count of `units`, its `modes`, a `serve()` that starts its peer in the parent process,
// `contestants` that each give `{ run(sink), stop }` for a mode, and `targets`. `execArgv` may give a contestant flags for Node.

import { framingWorks } from './framing.js';
import { layoutWorks } from './layouts.js';
import { redisWorks } from './redis.js';
import { writeWorks } from './writes.js';

export const works = [...framingWorks, ...writeWorks, ...redisWorks, ...layoutWorks];
