import { setImmediate as nextTurn } from 'node:timers/promises';
import { lastValueFrom, repeat, retry, take, toArray } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
import { currentValve } from '../../../src/flow/call-stack.js';
import { Holds } from '../../../src/flow/holds.js';
import { valvesOf } from '../../../src/flow/pausable-source.js';
import { fromReadableStream } from '../../../src/sources/web-streams/from-readable-stream.js';

/** Counts from 1 to `last`, making each number only when it is read. */
function counter(last = Infinity) {
  const state = { pulled: 0, cancel: vi.fn() };
  const stream = new ReadableStream<number>(
    {
      pull: (controller) => (state.pulled < last ? controller.enqueue(++state.pulled) : controller.close()),
      cancel: state.cancel,
    },
    { highWaterMark: 0 },
  );
  return Object.assign(state, { stream });
}

describe('fromReadableStream', () => {
  it('emits chunks of any type, completes and unlocks', async () => {
    const { stream } = counter(3);
    expect(await lastValueFrom(fromReadableStream(stream).pipe(toArray()))).toEqual([1, 2, 3]);
    expect(stream.locked).toBe(false);
  });

  it('passes the error of the stream on, and unlocks', async () => {
    const stream = new ReadableStream({ pull: (controller) => controller.error('broken') });
    await expect(lastValueFrom(fromReadableStream(stream))).rejects.toBe('broken');
    expect(stream.locked).toBe(false);
  });

  it('pulls only while it is not held', async () => {
    const numbers = counter(10);
    const holds = new Holds({ name: 'test', hasRoom: () => true });
    const subscription = fromReadableStream(numbers.stream).subscribe(() => holds.add(currentValve()));
    await nextTurn();
    expect(numbers.pulled).toBe(1);
    holds.release();
    await nextTurn();
    expect(numbers.pulled).toBe(2);
    subscription.unsubscribe();
    expect([numbers.stream.locked, numbers.cancel.mock.calls.length]).toEqual([false, 1]);
  });

  it('keeps back a chunk that arrives after it was held by name', async () => {
    const { readable, writable } = new TransformStream<string, string>();
    const source = fromReadableStream(readable);
    const seen: string[] = [];
    source.subscribe((chunk) => seen.push(chunk));
    const holds = new Holds({ name: 'test', hasRoom: () => true });
    for (const valve of valvesOf(source)) holds.add(valve);
    await writable.getWriter().write('a');
    await nextTurn();
    expect(seen).toEqual([]);
    holds.release();
    await nextTurn();
    expect(seen).toEqual(['a']);
  });

  it('cancels and unlocks at once while a read is pending, even if the cancel fails', async () => {
    const cancel = vi.fn(() => Promise.reject(new Error('cannot cancel')));
    const stream = new ReadableStream({ cancel });
    const subscription = fromReadableStream(stream).subscribe();
    await nextTurn();
    expect(stream.locked).toBe(true);
    subscription.unsubscribe();
    expect([stream.locked, cancel.mock.calls.length]).toEqual([false, 1]);
    await nextTurn();
  });

  it('reads nothing past the last chunk that was wanted', async () => {
    const numbers = counter();
    await lastValueFrom(fromReadableStream(numbers.stream).pipe(take(2)));
    await nextTurn();
    expect(numbers.pulled).toBe(2);
  });

  it('makes a stream for each subscription from a function', async () => {
    const twice = fromReadableStream(() => counter(2).stream).pipe(repeat(2), toArray());
    expect(await lastValueFrom(twice)).toEqual([1, 2, 1, 2]);
  });

  it('refuses to read one stream again, or one that is locked', async () => {
    const failing = new ReadableStream({ pull: (controller) => controller.error('broken') });
    await expect(lastValueFrom(fromReadableStream(failing).pipe(retry(1)))).rejects.toMatchObject({ code: 'EBUSY' });
    const { stream } = counter();
    stream.getReader();
    await expect(lastValueFrom(fromReadableStream(stream))).rejects.toThrow(/share\(\)/);
  });

  it('refuses what is not a stream', async () => {
    expect(() => fromReadableStream(null as never)).toThrow(/^stream must be/);
    await expect(lastValueFrom(fromReadableStream(() => [] as never))).rejects.toThrow(TypeError);
  });
});
