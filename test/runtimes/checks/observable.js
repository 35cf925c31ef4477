// The hand-over of docs/runtimes.md, to the web platform's Observable and to RxJS 9, which builds on it.

import { finalize, tap } from 'rxjs';
import { map } from 'rxjs-9/map';
import { fromIterable, iterate, lines } from 'rxwire';
import { failure, same } from './assert.js';

const handOver = (source$) => globalThis.Observable.from(iterate(source$));

export const observable = {
  async 'Observable.from takes the values, the end and the error of iterate'() {
    same(await handOver(fromIterable(['a\nb', '\n']).pipe(lines())).toArray(), ['a', 'b']);
    same((await failure(handOver(fromIterable(['a']).pipe(lines())).toArray())).code, 'EPIPE');
  },

  async 'leaving the Observable unsubscribes from the stream'() {
    let made = 0;
    let leave;
    const left = new Promise((resolve) => {
      leave = resolve;
    });
    const source$ = fromIterable(Array(10_000).keys()).pipe(
      tap(() => made++),
      finalize(leave),
    );
    same(await handOver(source$).take(2).toArray(), [0, 1]);
    await left;
    same(made < 100, true);
  },

  async 'the operators of RxJS 9 apply'() {
    const upper = handOver(fromIterable(['a\nb\n']).pipe(lines()))[map]((text) => text.toUpperCase());
    same(await upper.toArray(), ['A', 'B']);
  },
};
