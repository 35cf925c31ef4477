import { EMPTY, EmptyError, finalize, forkJoin, NEVER, type Observable, of, range, switchMap, tap, timer } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe, expect, expectTypeOf, it, vi } from 'vitest';
import { handleOf } from '../../src/deferred/adopt.js';
import { Deferred } from '../../src/deferred/deferred.js';
import { TaskSingle } from '../../src/deferred/single.js';
import { currentValve, withValve } from '../../src/flow/call-stack.js';
import { Valve } from '../../src/flow/valve.js';
import { collectUnhandled, listen, raise } from './helpers.js';

const reports = collectUnhandled();
const marbles: TestScheduler['run'] = (test) =>
  new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(test);

describe('a Deferred as an Observable', () => {
  it('goes into switchMap in virtual time', () => {
    marbles(({ cold, expectObservable }) => {
      const lookUp = (key: string): Deferred<string> => Deferred.from(timer(3)).chain(() => key.toUpperCase());
      expectObservable(cold('a-b-----c|').pipe(switchMap(lookUp))).toBe('-----B-----(C|)');
    });
  });

  it('goes into forkJoin and race in virtual time', () => {
    marbles(({ cold, expectObservable }) => {
      const [a, b] = [Deferred.from(cold('--a')), Deferred.from(cold('----b'))];
      expectObservable(forkJoin([a, b])).toBe('----(x|)', { x: ['a', 'b'] });
      expectObservable(Deferred.race([b, a])).toBe('--(a|)');
      expectObservable(a, '------^').toBe('------(a|)');
    });
  });

  it('takes only the first value of an Observable, even a synchronous one', () => {
    const seen = vi.fn();
    expect(Deferred.from(range(1, 100).pipe(tap(seen))).result).toBe(1);
    expect(seen).toHaveBeenCalledOnce();
  });

  it('fails for an Observable that ends empty', () => {
    expect(listen(Deferred.from(EMPTY))).toEqual([{ error: expect.any(EmptyError) }]);
  });

  it('adopts a Single synchronously, but takes a plain Observable as a value', () => {
    const single = new TaskSingle<number>((resolve) => void resolve(1));
    expect(Deferred.resolved().chain(() => single).result).toBe(1);
    expect(Deferred.resolved(NEVER).result).toBe(NEVER);
  });

  it('unsubscribes from the Observables that lose a race', () => {
    const ended = vi.fn();
    const winner = new Deferred();
    Deferred.race([NEVER.pipe(finalize(ended)), winner]);
    winner.resolve(1);
    expect(ended).toHaveBeenCalledOnce();
  });

  it('forgets a subscriber that leaves and a race that is over, and stays pending', () => {
    const deferred = new Deferred();
    const subscription = deferred.promise.subscribe();
    expect(handleOf(deferred)?.cell.waiters.size).toBe(1);
    subscription.unsubscribe();
    Deferred.race([deferred, 1]);
    expect(handleOf(deferred)?.cell.waiters.size).toBe(0);
    expect(deferred.status).toBe('pending');
  });

  it('shows no subscriber or link the valve of a source that happens to be emitting', () => {
    const valve = new Valve();
    const seen: unknown[] = [];
    const look = (): number => seen.push(currentValve());
    const deferred = new Deferred<void>();
    deferred.subscribe(look);
    withValve(valve, () => {
      deferred.resolve();
      deferred.subscribe(look);
      deferred.chain(look);
      look();
    });
    expect(seen).toEqual([undefined, undefined, undefined, valve]);
  });
});

describe('calls from inside a callback', () => {
  it('settle another Deferred, and run its links, before they return', () => {
    const inner = new Deferred<number>();
    const doubled = inner.chain((n) => n * 2);
    const outer = new Deferred<number>();
    const seen: unknown[] = [];
    outer.subscribe((n) => {
      inner.resolve(n);
      seen.push(doubled.result, Deferred.resolved(1).chain((one) => one + n).result);
    });
    outer.resolve(2);
    expect(seen).toEqual([4, 3]);
  });

  it('put a new subscriber behind the earlier ones, and skip one that was unsubscribed', () => {
    const deferred = new Deferred<void>();
    const order: string[] = [];
    deferred.subscribe(() => {
      order.push('first');
      deferred.subscribe(() => order.push('added'));
      dropped.unsubscribe();
    });
    const dropped = deferred.subscribe(() => order.push('dropped'));
    deferred.subscribe(() => order.push('second'));
    deferred.resolve();
    expect(order).toEqual(['first', 'second', 'added']);
  });

  it('cannot settle or cancel the same Deferred again', () => {
    const deferred = new Deferred<number>();
    const link = deferred.chain(() => {
      deferred.cancel();
      deferred.resolve(2);
    });
    deferred.resolve(1);
    expect([deferred.result, listen(link)]).toEqual([1, [{ error: 'EALREADY' }]]);
  });

  it('report a hook or a teardown that throws, and the result stands for everyone else', () => {
    const deferred = new Deferred<number>().onSuccess(() => raise('hook'));
    deferred.subscribe().add(() => raise('teardown'));
    const heard = listen(deferred);
    deferred.resolve(1);
    expect(heard).toEqual([1, 'complete']);
    expect(reports).toEqual(['hook', expect.objectContaining({ errors: ['teardown'] })]);
  });
});

describe('arguments', () => {
  it.each<[string, () => unknown]>([
    ['executor', () => new Deferred(1 as never)],
    ['signal', () => new Deferred(undefined, { signal: new AbortController() as never })],
    ['scheduler', () => Deferred.all([], { scheduler: 'asap' as never })],
    ['onSuccess', () => Deferred.lazy(() => 1, { onSuccess: 1 as never })],
    ['task', () => Deferred.lazy(Promise.resolve() as never)],
    ['input', () => Deferred.from(1 as never)],
    ['members', () => Deferred.all(new Deferred() as never)],
    ['members', () => Deferred.race([])],
    ['onValue', () => new Deferred().chain(new Deferred() as never)],
    ['hook', () => new Deferred().onFailure(null as never)],
  ])('refuses a bad %s at once, by name', (name, call) => {
    expect(call).toThrow(new RegExp(`^${name} must`));
  });

  it('lets out what an executor throws after it has given a result', () => {
    const twice = (resolve: (value: number) => void): void => [1, 2].forEach(resolve);
    expect(() => new Deferred(twice)).toThrow(expect.objectContaining({ code: 'EALREADY' }));
  });

  it('types each member of all by its place', () => {
    const all = Deferred.all([Deferred.resolved(1), Promise.resolve('a'), of(true) as Observable<boolean>, null]);
    expectTypeOf(all).toEqualTypeOf<Deferred<[number, string, boolean, null]>>();
    return expect(all).resolves.toEqual([1, 'a', true, null]);
  });
});
