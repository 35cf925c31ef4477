import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Deferred } from '../../src/deferred/deferred.js';
import { collectUnhandled, listen, raise, reportsDue } from './helpers.js';

const byDefault = Deferred.onUnhandled;
const reports = collectUnhandled();
const boom = new Error('boom');

/** What the platform reports of native promises while `work` runs. */
async function nativeReportsOf(work: () => void): Promise<unknown[]> {
  const native: unknown[] = [];
  const runners = process.listeners('unhandledRejection');
  process.removeAllListeners('unhandledRejection').on('unhandledRejection', (error) => native.push(error));
  try {
    work();
    await reportsDue();
  } finally {
    process.removeAllListeners('unhandledRejection');
    for (const listener of runners) process.on('unhandledRejection', listener);
  }
  return native;
}

describe('a rejection', () => {
  it.each<[string, (deferred: Deferred) => unknown]>([
    ['a subscriber', listen],
    ['a subscriber of the read-only side', (deferred) => listen(deferred.promise)],
    ['an errback', (deferred) => deferred.chain().chain(null, () => {})],
    ['a failure hook', (deferred) => deferred.onFailure(() => {})],
    ['catch', (deferred) => deferred.catch(() => {})],
    ['a race that it lost', (deferred) => Deferred.race([1, deferred])],
  ])('is observed by %s, even some microtasks late', async (_, observe) => {
    const deferred = Deferred.rejected<unknown>(boom);
    await Promise.resolve().then().then();
    observe(deferred);
    await reportsDue();
    expect(reports).toEqual([]);
  });

  it('is not observed by a success hook, or a subscriber that has left', async () => {
    const deferred = new Deferred().onSuccess(() => {});
    deferred.subscribe().unsubscribe();
    deferred.reject(boom);
    await reportsDue();
    deferred.chain();
    await reportsDue();
    expect(reports).toEqual([boom]);
  });

  it('is left to the platform once it has gone into a native promise', async () => {
    expect(await nativeReportsOf(() => Deferred.rejected(boom).then(() => {}))).toEqual([boom]);
    expect(reports).toEqual([]);
  });

  it('is not left to the platform once it has come out of one', async () => {
    expect(await nativeReportsOf(() => Deferred.from(Promise.reject(boom)))).toEqual([]);
    await reportsDue();
    expect(reports).toEqual([boom]);
  });

  it('warns on the console by default, and when the handler throws', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    for (const handler of [byDefault, () => raise('handler')]) {
      Deferred.onUnhandled = handler;
      Deferred.rejected(boom);
      await reportsDue();
    }
    expect(warn.mock.calls.map(([, error]) => error)).toEqual([boom, boom, 'handler']);
  });
});

describe('a cancel', () => {
  it('is reported by nobody, through then and finally or the promise of an aborted task', async () => {
    const native = await nativeReportsOf(() => {
      const deferred = Deferred.lazy(
        (signal) => new Promise((_, reject) => signal.addEventListener('abort', () => reject(boom))),
      ).start();
      deferred.then(() => {});
      deferred.promise.finally(() => {});
      Deferred.from(deferred.then());
      deferred.cancel();
    });
    await reportsDue();
    expect([native, reports]).toEqual([[], []]);
  });

  it('does not hide what a handler of it throws', async () => {
    const native = await nativeReportsOf(() => {
      const deferred = new Deferred();
      deferred.finally(() => raise('finally'));
      deferred.chain(null, () => raise('errback')).cancel();
      deferred.cancel();
    });
    expect([native, reports]).toEqual([['finally'], ['errback']]);
  });
});
