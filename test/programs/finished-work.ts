// Counts what is kept of finished work while the synchronous run, or the chain, that it belongs to goes on.

import { queryObjects } from 'node:v8';
import { concatMap, of, range, skip } from 'rxjs';
import { Deferred, idleTimeout, lines, paced } from 'rxwire';
import { Valve } from '../../src/flow/valve.js';

const COUNT = 1000;
const inner = () => of('a\n').pipe(lines());
const report = (kind) => console.log(queryObjects(kind) < 10 ? 'few' : 'many');

for (const operators of [[paced(inner)], [concatMap(inner), idleTimeout(60_000)]]) {
  range(COUNT)
    .pipe(...operators, skip(COUNT - 1))
    .subscribe(() => report(Valve));
}

const head = Deferred.lazy(() => 0);
let tail = head;
for (let count = 0; count < COUNT; count++) tail = tail.chain((value) => value + 1);
head.start();
report(Deferred);
console.log(tail.result);
