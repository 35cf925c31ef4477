import { of } from 'rxjs';
import { textLines } from 'rxwire';
import { expect, it } from 'vitest';
import { observe } from '../../support/observe.js';

it('does not take a log that starts with a run of NULs for UTF-16', () => {
  const hole = '\0'.repeat(64);
  expect(observe(of(`${hole}a\nb\n`).pipe(textLines()))).toMatchObject({ values: [`${hole}a`, 'b'], end: 'complete' });
});
