import { expect, it } from 'vitest';
import { Queue } from '../../src/core/queue.js';
import { Dice } from '../faults/dice.js';

it.each([0, 3000])('keeps the order of an array through random steps, from %i items', (head) => {
  const dice = new Dice(1);
  const [ours, model] = [new Queue(), []];
  const push = (item) => [ours.push(item), model.push(item)];
  for (let item = 0; item < head; item++) push(-item);
  for (let step = 0; step < 15_000; step++) {
    if (dice.chance(0.35)) push(step);
    else if (dice.chance(0.2)) expect(ours.pop()).toBe(model.pop());
    else if (model.length > 0) expect(ours.shift()).toBe(model.shift());
    if (ours.first !== model[0] || ours.length !== model.length) expect.fail(`They differ at step ${step}`);
  }
});
