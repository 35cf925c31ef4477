import { describe, expect, it } from 'vitest';
import { ByteBuffer, takeAll, unread } from '../../src/core/byte-buffer.js';
import { seededRandom } from '../support/bytes.js';

describe('ByteBuffer', () => {
  it.each([1, 2, 3, 4, 5, 6])(
    'agrees with a plain array under random use, and never changes a view (seed %i)',
    (seed) => {
      const random = seededRandom(seed);
      const below = (limit) => Math.floor(random() * limit);
      const fresh = (size) => Uint8Array.from({ length: size }, () => below(3));
      const buffer = new ByteBuffer();
      const views = [];
      let model = [];
      const steps = [
        () => {
          const chunk = fresh(below(400));
          buffer.push(chunk);
          model.push(...chunk);
        },
        () => buffer.extend(),
        () => buffer.extend(),
        () => buffer.realign(),
        () => {
          const count = below(buffer.length + 1);
          views.push([buffer.view(0, count), model.splice(0, count)]);
          buffer.consume(count);
        },
        () => {
          const chunk = fresh(below(4));
          unread(buffer, chunk);
          model = [...chunk, ...model];
        },
      ];
      for (let step = 0; step < 1500; step++) {
        steps[below(steps.length)]();
        expect(buffer.size).toBe(model.length);
      }
      for (const [view, expected] of views) expect(view.join()).toBe(expected.join());
      expect([...Buffer.concat(takeAll(buffer))]).toEqual(model);
    },
  );

  it('merges a flood of tiny chunks without losing one', () => {
    const buffer = new ByteBuffer();
    for (let index = 0; index < 5000; index++) buffer.push(Uint8Array.of(index));
    buffer.compact();
    expect([...buffer.view(0, 5000)]).toEqual(Array.from({ length: 5000 }, (_, index) => index % 256));
  });
});
