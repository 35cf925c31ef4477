import {
  bufferTime,
  concatMap,
  concatWith,
  delay,
  identity,
  ignoreElements,
  map,
  NEVER,
  pipe,
  take,
  timer,
  toArray,
  windowCount,
} from 'rxjs';
import { across, batch, decouple, fromIterable, iterate, lines, paced } from 'rxwire';
import { verifyBackpressure } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';

const row = (index) => `row ${index}\n`;
const save = () => timer(1);
const few = { maxValues: 2000, timeout: 60_000 };

describe.concurrent('verifyBackpressure', () => {
  it.each([
    ['no operator', identity],
    ['framing and paced', pipe(lines(), paced(save))],
    ['batches', pipe(batch({ size: 500, ms: 5 }), paced(save))],
    ['across', across(delay(1))],
    ['a pipeline that ends early', take(1)],
  ])('passes %s', (_name, operator) => expect(verifyBackpressure(operator, row)).resolves.toBeUndefined());

  it('passes a pipeline through an async iterable', async () => {
    await expect(
      verifyBackpressure((source) => fromIterable(iterate(source)), row, { timeout: 1000 }),
    ).resolves.toBeUndefined();
  });

  it.each([
    ['concatMap', concatMap(save)],
    ['bufferTime', pipe(bufferTime(1), paced(save))],
    ['delay', delay(1)],
    ['decouple', decouple()],
  ])('says that the source runs on through %s', (_name, operator) =>
    expect(verifyBackpressure(operator, row, few)).rejects.toThrow(
      /^The source runs on.* while the consumer was stalled/,
    ),
  );

  it.each([
    ['a slow leak', pipe(paced(save), delay(1)), /^The source runs on.*stalled/],
    ['a pipeline that keeps everything', toArray(), /^The source runs on.*gave no result/],
    ['a sink', pipe(paced(save), ignoreElements()), /^The pipeline gave no result/],
    ['a deadlock', pipe(windowCount(5), paced(toArray())), /^The pipeline does not finish.*paced\(\) holds the source/],
    ['an endless tail', concatWith(NEVER), /^The pipeline does not finish.*Nothing holds the source/],
  ])('tells %s for what it is', (_name, operator, message) =>
    expect(verifyBackpressure(operator, row, { maxValues: 2000, timeout: 1000 })).rejects.toThrow(message),
  );

  it("rejects with the pipeline's own error, and for a bad argument", async () => {
    await expect(verifyBackpressure(map(JSON.parse), row)).rejects.toThrow(SyntaxError);
    await expect(verifyBackpressure(lines(), 'row')).rejects.toThrow('makeValue must be a function');
  });
});
