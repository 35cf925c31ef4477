import { asapScheduler, of, timer } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe, expect, it, vi } from 'vitest';
import { Deferred } from '../../src/deferred/deferred.js';
import { Single } from '../../src/deferred/single.js';
import { collectUnhandled, listen, raise, reportsDue } from './helpers.js';

const reports = collectUnhandled();
const boom = new Error('boom');

describe('coming from Twisted or OpenTSDB', () => {
  it('runs callbacks and errbacks synchronously, crossing sides at a throw and at a recovery', () => {
    const head = new Deferred<number>();
    const skipped = vi.fn();
    const tail = head
      .chain((n) => n + 1, skipped)
      .chain((n) => raise(new Error(`got ${n}`)), skipped)
      .chain(skipped)
      .chain(null, (error) => (error as Error).message)
      .chain((text) => text.toUpperCase());
    head.resolve(1);
    expect([tail.status, tail.result]).toEqual(['resolved', 'GOT 2']);
    expect(skipped).not.toHaveBeenCalled();
  });

  it('runs a link at once that is added after the result is in', () => {
    expect(Deferred.resolved(2).chain((n) => n * 2).result).toBe(4);
    expect(Deferred.rejected(boom).chain(null, (error) => [error]).result).toEqual([boom]);
  });

  it('pauses on a returned Deferred, and goes on from its value or its failure', () => {
    const [first, second] = [new Deferred<string>(), new Deferred<string>()];
    const seen: unknown[] = [];
    Deferred.resolved()
      .chain(() => first)
      .chain((value) => {
        seen.push(value);
        return second;
      })
      .chain(null, (error) => seen.push(error));
    expect(seen).toEqual([]);
    first.resolve('a');
    expect(seen).toEqual(['a']);
    second.reject(boom);
    expect(seen).toEqual(['a', boom]);
  });

  it('starts a chain with another Deferred, which keeps its own result', () => {
    const [source, head] = [new Deferred<number>(), new Deferred<number>()];
    const tail = head.chain((n) => n * 10);
    head.resolve(source);
    expect([head.status, head.inProgress]).toEqual(['pending', false]);
    source.resolve(4);
    expect([source.result, tail.result]).toEqual([4, 40]);
  });

  it('throws EALREADY for a second result, and keeps the first', () => {
    const waiting = new Deferred();
    waiting.resolve(new Deferred());
    const all = [Deferred.resolved<unknown>(1), Deferred.rejected<unknown>(boom), waiting];
    for (const deferred of all) {
      expect(() => deferred.resolve(2)).toThrow(expect.objectContaining({ code: 'EALREADY' }));
      expect(() => deferred.reject(2)).toThrow(expect.objectContaining({ code: 'EALREADY' }));
    }
    expect(all.map((deferred) => deferred.result)).toEqual([1, boom, undefined]);
  });

  it('throws a TypeError for a Deferred given to itself, and stays open', () => {
    const deferred = new Deferred();
    expect(() => deferred.resolve(deferred)).toThrow(TypeError);
    expect(() => deferred.resolve(deferred.promise)).toThrow(/cannot wait for itself/);
    expect(deferred.inProgress).toBe(true);
  });
});

describe('coming from Later', () => {
  it('runs a task only at start(), and only once', async () => {
    const task = vi.fn(async () => 'done');
    const deferred = Deferred.lazy(task);
    const awaited = deferred.then();
    listen(deferred);
    await reportsDue();
    expect(task).not.toHaveBeenCalled();
    expect(deferred.start().start()).toBe(deferred);
    expect(task).toHaveBeenCalledOnce();
    expect(await awaited).toBe('done');
  });

  it.each([
    ['success', () => 1, ['option 1', 'fluent 1', 'subscriber']],
    ['failure', () => raise('no'), ['option failed no', 'fluent failed no', 'subscriber']],
  ])('runs the %s hooks, from options and fluent, before an earlier subscriber', (_, task, expected) => {
    const order: string[] = [];
    const deferred = Deferred.lazy(task, {
      onSuccess: (value) => order.push(`option ${value}`),
      onFailure: (error) => order.push(`option failed ${error}`),
    });
    deferred.subscribe({ next: () => order.push('subscriber'), error: () => order.push('subscriber') });
    deferred
      .onSuccess((value) => order.push(`fluent ${value}`))
      .onFailure((error) => order.push(`fluent failed ${error}`))
      .start();
    expect(order).toEqual(expected);
  });

  it('cancels a running task through its signal, and ignores its late result', async () => {
    const late = new Deferred<string>();
    let signal!: AbortSignal;
    const onFailure = vi.fn();
    const task = (given: AbortSignal): Promise<string> => {
      signal = given;
      return late.then();
    };
    const deferred = Deferred.lazy(task, { onFailure }).start();
    deferred.cancel();
    expect(signal.reason).toMatchObject({ code: 'ECANCELED' });
    late.resolve('late');
    await reportsDue();
    expect(deferred.status).toBe('cancelled');
    expect(onFailure.mock.calls).toEqual([[signal.reason]]);
  });

  it('never runs a task that was cancelled before its start', () => {
    const task = vi.fn();
    const deferred = Deferred.lazy(task);
    deferred.cancel();
    deferred.start();
    expect(task).not.toHaveBeenCalled();
  });
});

describe('coming from Promises or Data::Promise', () => {
  it('hands out a read-only promise', async () => {
    const deferred = new Deferred<number>();
    const { promise } = deferred;
    expect(promise).toBeInstanceOf(Single);
    expect(deferred.promise).toBe(promise);
    expect(['resolve', 'reject', 'cancel', 'chain'].filter((name) => name in promise)).toEqual([]);
    Deferred.from(promise).cancel();
    Deferred.all([promise]).cancel();
    deferred.resolve(1);
    expect([listen(promise), promise.status, promise.result]).toEqual([[1, 'complete'], 'resolved', 1]);
    expect(await promise).toBe(1);
  });

  it('tells its status and result', () => {
    const cancelled = new Deferred();
    cancelled.cancel();
    const all = [new Deferred(), Deferred.resolved(1), Deferred.rejected(boom), cancelled];
    expect(all.map(({ status, result, inProgress }) => [status, result, inProgress])).toEqual([
      ['pending', undefined, true],
      ['resolved', 1, false],
      ['rejected', boom, false],
      ['cancelled', expect.objectContaining({ code: 'ECANCELED' }), false],
    ]);
  });

  it('runs an executor at once', () => {
    expect(listen(new Deferred((resolve) => resolve(1)))).toEqual([1, 'complete']);
    expect(listen(new Deferred((_, reject) => reject(boom)))).toEqual([{ error: boom }]);
    expect(listen(new Deferred(() => raise(boom)))).toEqual([{ error: boom }]);
  });

  it('runs an executor later', () => {
    const executor = vi.fn((resolve: (value: number) => void) => resolve(1));
    const delayed = Deferred.lazy(() => new Deferred(executor));
    expect(executor).not.toHaveBeenCalled();
    expect(delayed.start().result).toBe(1);
  });

  it('has then, catch and finally, which are asynchronous and give native promises', async () => {
    const order: unknown[] = [];
    const promises = [
      Deferred.resolved(1).then((n) => order.push(n)),
      Deferred.rejected(boom).catch((error) => order.push(error)),
      Deferred.resolved(3).finally(() => order.push('finally')),
    ];
    expect(order).toEqual([]);
    expect(promises.every((promise) => promise instanceof Promise)).toBe(true);
    expect(await Promise.all(promises)).toEqual([1, 2, 3]);
    expect(order).toEqual([1, boom, 'finally']);
    await expect(Deferred.rejected(boom).finally(() => {})).rejects.toBe(boom);
  });

  it('makes ready values, also when the factory is passed as a callback', () => {
    expect([1, undefined].map(Deferred.resolved).map(listen)).toEqual([
      [1, 'complete'],
      [undefined, 'complete'],
    ]);
    expect(listen(Deferred.rejected(boom))).toEqual([{ error: boom }]);
  });
});

describe('coming from Promise::XS or AnyEvent::XSPromises', () => {
  it('gathers all values in the order of the members, or the first failure', async () => {
    const [a, b] = [new Deferred<string>(), new Deferred<string>()];
    const all = Deferred.all([a, b, 3, of(4)]);
    b.resolve('b');
    expect(all.status).toBe('pending');
    a.resolve('a');
    expect(all.result).toEqual(['a', 'b', 3, 4]);
    expect(Deferred.all([]).result).toEqual([]);
    expect(listen(Deferred.all([new Deferred(), Deferred.rejected(boom)]))).toEqual([{ error: boom }]);
    expect(await Deferred.all([Promise.resolve(1), a])).toEqual([1, 'a']);
  });

  it('races, and leaves the losers running', () => {
    const [slow, quick] = [new Deferred(), new Deferred()];
    const race = Deferred.race([slow, quick]);
    quick.resolve('quick');
    expect([race.result, slow.inProgress]).toEqual(['quick', true]);
    expect(Deferred.race([Deferred.resolved(1), 2, of(3)]).result).toBe(1);
    expect(listen(Deferred.race([slow, Deferred.rejected(boom)]))).toEqual([{ error: boom }]);
  });

  it.each([
    [3, '---(a|)'],
    [7, '-----#'],
  ])('checks inProgress to race a reply at %i ms against a timeout at 5', (replyAt, marbles) => {
    new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(({ expectObservable }) => {
      const deferred = new Deferred<string>();
      timer(replyAt).subscribe(() => deferred.inProgress && deferred.resolve('a'));
      timer(5).subscribe(() => deferred.inProgress && deferred.reject('error'));
      expectObservable(deferred).toBe(marbles);
    });
  });

  it('adopts a foreign thenable, and takes only its first answer', () => {
    const thenable = {
      // biome-ignore lint/suspicious/noThenProperty: a foreign thenable
      then(onValue: (value: unknown) => void, onError: (error: unknown) => void) {
        onValue(1);
        onError(boom);
        throw boom;
      },
    } as PromiseLike<number>;
    const adopters = [Deferred.resolved(thenable), Deferred.from(thenable), Deferred.resolved().chain(() => thenable)];
    expect(adopters.map((deferred) => deferred.result)).toEqual([1, 1, 1]);
  });

  it('delivers through a scheduler if asked, to links and late subscribers too', async () => {
    const deferred = new Deferred<number>(undefined, { scheduler: asapScheduler });
    const link = deferred.chain((n) => n + 1);
    const early = listen(deferred);
    deferred.resolve(1);
    expect([deferred.result, early, link.status]).toEqual([1, [], 'pending']);
    expect(await link).toBe(2);
    const late = listen(link);
    expect([early, late]).toEqual([[1, 'complete'], []]);
    await reportsDue();
    expect(late).toEqual([2, 'complete']);
  });

  it('keeps a subclass through chains and factories', () => {
    class Job<T> extends Deferred<T> {}
    const made = [new Job().chain().chain(), Job.resolved(1), Job.from(of(1)), Job.lazy(() => 1), Job.all([])];
    expect([...made, Job.race([1]), Job.rejected(1).chain(null, () => {})].map((job) => job.constructor)).toEqual(
      Array(7).fill(Job),
    );
  });

  it('tells once of a rejection that nobody observed, and never of a cancel', async () => {
    const head = new Deferred();
    head.chain().chain();
    head.chain();
    head.reject(boom);
    const cancelled = new Deferred();
    cancelled.chain().chain(null, raise);
    cancelled.cancel();
    await reportsDue();
    await reportsDue();
    expect(reports).toEqual([boom]);
  });

  it('lists the Deferreds still pending, with where each was made', () => {
    const makeForgottenOne = (): Deferred => new Deferred();
    const untracked = new Deferred();
    Deferred.trackLeaks = true;
    try {
      const forgotten = makeForgottenOne();
      Deferred.resolved(1).chain();
      untracked.chain().cancel();
      expect(Deferred.leaks()).toHaveLength(1);
      expect(Deferred.leaks()[0]?.deferred).toBe(forgotten);
      expect(Deferred.leaks()[0]?.stack).toMatch(/makeForgottenOne.*libraries\.test\.ts/);
    } finally {
      Deferred.trackLeaks = false;
    }
    expect(Deferred.leaks()).toEqual([]);
  });
});
