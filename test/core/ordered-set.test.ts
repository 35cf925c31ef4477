import { expect, it } from 'vitest';
import { OrderedSet } from '../../src/core/ordered-set.js';
import { Dice } from '../faults/dice.js';

it('keeps the order of a Set through random additions and deletions', () => {
  const dice = new Dice(1);
  const items = Array.from({ length: 5 }, (_, id) => ({ id }));
  const [ours, model] = [new OrderedSet(), new Set()];
  for (let step = 0; step < 2000; step++) {
    const item = dice.chance(0.3) ? (ours.first ?? items[0]) : dice.pick(items);
    if (dice.chance(0.5)) expect(ours.delete(item)).toBe(model.delete(item));
    else expect(ours.add(item)).toBe(model.size < model.add(item).size);
    expect([ours.first, ours.toArray()]).toEqual([[...model][0], [...model]]);
  }
});
