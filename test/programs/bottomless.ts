// In a process of its own, because the test runner's import getters swallow a stack overflow.

import { of } from 'rxjs';
import { decode, field, line, parser } from 'rxwire';

function* tree() {
  return (yield* field(line())) === '(' ? [yield* tree()] : 'leaf';
}

of('(\n'.repeat(200_000))
  .pipe(decode(parser(tree)))
  .subscribe({ error: (error) => console.log(error.code) });
