import { getEventListeners } from 'node:events';
import { defer, finalize, NEVER } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { describe, expect, it, vi } from 'vitest';
import { Deferred } from '../../src/deferred/deferred.js';
import { collectUnhandled, listen, raise } from './helpers.js';

collectUnhandled();
const statuses = (...all: { status: string }[]): string[] => all.map(({ status }) => status);

describe('cancel', () => {
  it('fails subscribers and awaiters with ECANCELED, and ignores late results', async () => {
    const deferred = new Deferred();
    const heard = listen(deferred);
    deferred.cancel();
    deferred.resolve(1);
    deferred.reject(2);
    expect(heard).toEqual([{ error: 'ECANCELED' }]);
    await expect(deferred).rejects.toMatchObject({ code: 'ECANCELED' });
  });

  it('unsubscribes from the Observable behind the Deferred', () => {
    new TestScheduler((actual, expected) => expect(actual).toEqual(expected)).run(({ cold, expectSubscriptions }) => {
      const source = cold('-----a');
      const deferred = Deferred.from(source);
      cold('--x').subscribe(() => deferred.cancel());
      expectSubscriptions(source.subscriptions).toBe('^-!');
    });
  });

  it.each(['all', 'race'] as const)('of %s cancels the members still pending, even shared ones', (method) => {
    const ended = vi.fn();
    const [alone, shared] = [new Deferred(), new Deferred()];
    const heard = listen(shared);
    const group: Deferred<unknown> = Deferred[method]([alone, shared, NEVER.pipe(finalize(ended))]) as Deferred;
    group.cancel();
    expect(statuses(group, alone, shared)).toEqual(['cancelled', 'cancelled', 'cancelled']);
    expect(heard).toEqual([{ error: 'ECANCELED' }]);
    expect(ended).toHaveBeenCalledOnce();
  });

  it('leaves a settled member as it is', () => {
    const done = Deferred.resolved(1);
    Deferred.all([done, new Deferred()]).cancel();
    expect(done.result).toBe(1);
  });

  it('goes down a chain as a failure, from which an errback can recover', () => {
    const head = new Deferred();
    const passed = head.chain(() => 'value');
    const recovered = passed.chain(null, () => 'fallback');
    head.cancel();
    expect([passed.status, recovered.result]).toEqual(['cancelled', 'fallback']);
  });

  it('goes up a chain, whose errbacks hear of it from the head down but cannot undo it', () => {
    const order: string[] = [];
    const retry = new Deferred();
    const head = new Deferred((_, __, signal) => signal.addEventListener('abort', () => order.push('signal')));
    const tail = head.chain(null, () => order.push('first')).chain(null, () => order.push('second') && retry);
    tail.cancel();
    expect(order).toEqual(['signal', 'first', 'second']);
    expect(statuses(head, tail, retry)).toEqual(['cancelled', 'cancelled', 'cancelled']);
  });

  it('reaches the Deferred that a chain is paused on', () => {
    const inner = new Deferred();
    const onError = vi.fn();
    Deferred.resolved()
      .chain(() => inner, onError)
      .chain()
      .cancel();
    expect(inner.status).toBe('cancelled');
    expect(onError).not.toHaveBeenCalled();
  });

  it('spares a source until its last waiter is cancelled', () => {
    const source = new Deferred();
    const [left, right] = [source.chain(), source.chain()];
    left.cancel();
    expect(statuses(source, right)).toEqual(['pending', 'pending']);
    right.cancel();
    expect(source.status).toBe('cancelled');
  });

  it('of a link from inside its own callback also cancels what that returns', () => {
    const [head, returned] = [new Deferred<void>(), new Deferred()];
    const link: Deferred = head.chain(() => {
      link.cancel();
      return returned;
    });
    head.resolve();
    expect(statuses(link, returned)).toEqual(['cancelled', 'cancelled']);
  });
});

describe('a result from outside', () => {
  it('stops the work that it replaces, whose own result is then ignored', () => {
    let finish!: (value: string) => void;
    let signal!: AbortSignal;
    const deferred = new Deferred<string>((resolve, _, given) => {
      [finish, signal] = [resolve, given];
    });
    deferred.reject('timeout');
    finish('late');
    expect([signal.aborted, listen(deferred)]).toEqual([true, [{ error: 'timeout' }]]);
  });

  it('wins over a promise that answers while the replacement is still pending', async () => {
    const [first, replacement] = [Promise.resolve('first'), new Deferred<string>()];
    const deferred = Deferred.from(first);
    deferred.resolve(replacement);
    await first;
    replacement.resolve('second');
    expect(deferred.result).toBe('second');
  });

  it('is not what the result of the executor or task itself is', () => {
    const signals: AbortSignal[] = [];
    new Deferred((resolve, _, signal) => resolve(signals.push(signal))).cancel();
    listen(Deferred.lazy((signal) => raise(signals.push(signal))).start());
    expect(signals.map(({ aborted }) => aborted)).toEqual([false, false]);
  });
});

describe('an AbortSignal', () => {
  it('cancels, with its reason as the cause', () => {
    const controller = new AbortController();
    const member = new Deferred();
    const all = Deferred.all([member], { signal: controller.signal });
    controller.abort('why');
    expect(statuses(all, member)).toEqual(['cancelled', 'cancelled']);
    expect(all.result).toMatchObject({ code: 'ECANCELED', cause: 'why' });
  });

  it('keeps the work from starting if it has aborted already', () => {
    const work = vi.fn(() => NEVER);
    const options = { signal: AbortSignal.abort() };
    const all = [
      new Deferred(work, options),
      Deferred.from(defer(work), options),
      Deferred.lazy(work, options).start(),
    ];
    expect(statuses(...all)).toEqual(['cancelled', 'cancelled', 'cancelled']);
    expect(work).not.toHaveBeenCalled();
  });

  it('has one listener for many Deferreds, and none when they have settled in any way', () => {
    const { signal } = new AbortController();
    const make = (): Deferred => new Deferred(undefined, { signal });
    const [a, b, c, d] = [make(), make(), make(), make()];
    a.resolve(1);
    b.reject(2);
    c.cancel();
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    d.chain().cancel();
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });
});
