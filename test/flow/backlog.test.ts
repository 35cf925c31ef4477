import { expect, it } from 'vitest';
import { Backlog } from '../../src/flow/backlog.js';

it('keeps the order, and never calls its output from inside that output', () => {
  const log = [];
  let open = false;
  const backlog = new Backlog({
    isOpen: () => open,
    next(value) {
      log.push(`<${value}`);
      if (value === 'b' || value === 'c') backlog.push(value.toUpperCase());
      log.push('>');
    },
  });
  backlog.push('a');
  open = true;
  backlog.push('b');
  backlog.push('c');
  expect(log.join('')).toBe('<a><b><B><c><C>');
});
