// Every pipeable operator of RxJS, between a fast pausable source and a stalled consumer.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import * as rx from 'rxjs';
import * as rxwire from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';

const { across, batch, fromIterable, paced } = rxwire;
const COUNT = 300;
const save = (value) => rx.timer(3).pipe(rx.map(() => value));
const ticks = () => rx.interval(7);
const always = () => true;
const never = () => false;
const inner = (operator) => rx.pipe(rx.map(save), operator);
const flattened = (operator) => rx.pipe(operator, rx.mergeAll());

/** The source stops, as it is held or, with such as `first`, no longer needed. */
const PASSES = {
  bufferCount: rx.bufferCount(3),
  catchError: rx.catchError(() => rx.EMPTY),
  combineLatestWith: rx.combineLatestWith(rx.of(0)),
  concatWith: rx.concatWith(rx.of(0)),
  connect: rx.connect((shared) => rx.merge(shared, shared)),
  defaultIfEmpty: rx.defaultIfEmpty(0),
  dematerialize: rx.pipe(rx.materialize(), rx.dematerialize()),
  distinct: rx.distinct(),
  distinctUntilChanged: rx.distinctUntilChanged(),
  distinctUntilKeyChanged: rx.pipe(rx.timestamp(), rx.distinctUntilKeyChanged('value')),
  elementAt: rx.elementAt(3),
  endWith: rx.endWith(0),
  filter: rx.filter((value) => value % 3 === 0),
  finalize: rx.finalize(never),
  find: rx.find(always),
  findIndex: rx.findIndex(always),
  first: rx.first(),
  groupBy: flattened(rx.groupBy((value) => value % 3)),
  isEmpty: rx.isEmpty(),
  map: rx.map(String),
  materialize: rx.materialize(),
  mergeWith: rx.mergeWith(rx.NEVER),
  onErrorResumeNextWith: rx.onErrorResumeNextWith(rx.of(0)),
  pairwise: rx.pairwise(),
  raceWith: rx.raceWith(rx.NEVER),
  repeat: rx.repeat(2),
  retry: rx.retry(),
  scan: rx.scan((sum, value) => sum + value),
  share: rx.share(),
  shareReplay: rx.shareReplay({ bufferSize: 1, refCount: true }),
  skip: rx.skip(3),
  skipLast: rx.skipLast(3),
  skipUntil: rx.skipUntil(rx.timer(3)),
  skipWhile: rx.skipWhile((value) => value < 3),
  startWith: rx.startWith(0),
  subscribeOn: rx.subscribeOn(rx.asyncScheduler),
  take: rx.take(COUNT),
  takeUntil: rx.takeUntil(rx.NEVER),
  takeWhile: rx.takeWhile(always),
  tap: rx.tap(never),
  throwIfEmpty: rx.throwIfEmpty(),
  timeInterval: rx.timeInterval(),
  timeout: rx.timeout(10 * COUNT),
  timestamp: rx.timestamp(),
  window: flattened(rx.window(ticks())),
  windowCount: flattened(rx.windowCount(3)),
  windowTime: flattened(rx.windowTime(7)),
  windowToggle: flattened(rx.windowToggle(ticks(), ticks)),
  windowWhen: flattened(rx.windowWhen(ticks)),
  withLatestFrom: rx.withLatestFrom(rx.of(0)),
};

const NEEDS_ACROSS = {
  delay: rx.delay(3),
  delayWhen: rx.delayWhen(save),
  observeOn: rx.observeOn(rx.asyncScheduler),
};

const DROPS = {
  audit: rx.audit(save),
  auditTime: rx.auditTime(3),
  count: rx.count(),
  debounce: rx.debounce(save),
  debounceTime: rx.debounceTime(3),
  every: rx.every(always),
  exhaustAll: inner(rx.exhaustAll()),
  exhaustMap: rx.exhaustMap(save),
  ignoreElements: rx.ignoreElements(),
  last: rx.last(),
  max: rx.max(),
  min: rx.min(),
  reduce: rx.reduce((sum, value) => sum + value),
  sample: rx.sample(ticks()),
  sampleTime: rx.sampleTime(7),
  sequenceEqual: (source) => source.pipe(rx.connect((shared) => shared.pipe(rx.sequenceEqual(shared)))),
  single: rx.single((value) => value === 0),
  switchAll: inner(rx.switchAll()),
  switchMap: rx.switchMap(save),
  switchScan: rx.switchScan((_, value) => save(value), 0),
  takeLast: rx.takeLast(3),
  throttle: rx.throttle(save, { leading: false, trailing: true }),
  throttleTime: rx.throttleTime(3, undefined, { leading: false, trailing: true }),
};

const inBatches = ['batch', batch({ size: 9, ms: 7 })];
const inTurn = ['paced', paced(save)];
const atOnce = ['paced', paced(save, { concurrency: 4 })];

/** Each with the name of its replacement, and that in use. */
const KEEPS_A_QUEUE = {
  buffer: [rx.buffer(ticks()), ...inBatches],
  bufferTime: [rx.bufferTime(7), ...inBatches],
  bufferToggle: [rx.bufferToggle(ticks().pipe(rx.startWith(0)), ticks), ...inBatches],
  bufferWhen: [rx.bufferWhen(ticks), ...inBatches],
  toArray: [rx.toArray(), ...inBatches],
  concatAll: [inner(rx.concatAll()), ...inTurn],
  concatMap: [rx.concatMap(save), ...inTurn],
  combineLatestAll: [inner(rx.combineLatestAll()), ...atOnce],
  expand: [
    rx.pipe(
      rx.expand((value) => (value < 0 ? rx.EMPTY : save(-1)), 1),
      rx.filter((value) => value < 0),
    ),
    ...atOnce,
  ],
  mergeAll: [inner(rx.mergeAll()), ...atOnce],
  mergeMap: [rx.mergeMap(save), ...atOnce],
  mergeScan: [rx.mergeScan((_, value) => save(value), 0), ...inTurn],
  zipAll: [inner(rx.zipAll()), ...atOnce],
  zipWith: [rx.zipWith(ticks()), ...inTurn],
};

/** Gives a source that makes a value each millisecond unless it is held, and says what became of its values. */
function trial(operator, consumer) {
  const seen = { made: 0, results: [], finished: false };
  function* numbers() {
    while (seen.made < COUNT) yield seen.made++;
  }
  marbles(({ flush }) => {
    const source = fromIterable(numbers()).pipe(paced((value) => rx.timer(1).pipe(rx.map(() => value))));
    source.pipe(operator, consumer, rx.takeUntil(rx.timer(20 * COUNT))).subscribe({
      next: (result) => seen.results.push(result),
      complete: () => (seen.finished = rx.asyncScheduler.now() < 20 * COUNT),
    });
    flush();
  });
  return seen;
}

const stalled = paced(() => rx.NEVER);
const stopsTheSource = (operator) => trial(operator, stalled).made < COUNT / 10;
const valuesThrough = (operator) => trial(operator, rx.identity).results.flat().length;

/** Read from the type declarations, as only they say what is deprecated. */
function pipeableOperators() {
  const types = join(dirname(createRequire(import.meta.url).resolve('rxjs/package.json')), 'dist/types');
  const exported = readFileSync(join(types, 'index.d.ts'), 'utf8').matchAll(
    /export \{(.*?)\} from '(.*\/operators\/.*)'/g,
  );
  return [...exported].flatMap(([, names, path]) => {
    const overloads = readFileSync(join(types, `${path}.d.ts`), 'utf8').matchAll(
      /(\/\*\*(?:(?!\*\/).)*\*\/\s*)?export declare function (\w+)/gs,
    );
    const current = [...overloads].filter(([, doc]) => !doc?.includes('@deprecated')).map(([, , name]) => name);
    return names.split(/\W+/).filter((name) => current.includes(name));
  });
}

const page = readFileSync(new URL('../../../docs/backpressure.md', import.meta.url), 'utf8');
const namesInRow = (start) =>
  [
    ...page
      .split(`\n| ${start}`)[1]
      .split(/[|\n]/)[1]
      .matchAll(/`(\w+)`/g),
  ].map(([, name]) => name);

describe('each pipeable operator of RxJS', () => {
  it('is in exactly one class', () => {
    const classified = [PASSES, NEEDS_ACROSS, DROPS, KEEPS_A_QUEUE].flatMap(Object.keys);
    expect(classified.sort()).toEqual(pipeableOperators().sort());
  });

  it.each(Object.entries(PASSES))('%s passes holds', (_name, operator) => {
    expect(stopsTheSource(operator)).toBe(true);
  });

  it.each(Object.entries(NEEDS_ACROSS))('%s needs across', (_name, operator) => {
    expect([stopsTheSource(operator), stopsTheSource(across(operator))]).toEqual([false, true]);
    expect(valuesThrough(across(operator))).toBe(COUNT);
  });

  it.each(Object.entries(DROPS))('%s drops values by design', (_name, operator) => {
    expect(stopsTheSource(operator)).toBe(false);
    expect(valuesThrough(operator)).toBeLessThan(COUNT / 2);
  });

  it.each(Object.entries(KEEPS_A_QUEUE))(
    '%s keeps a queue, and has a replacement',
    (_name, [operator, , replacement]) => {
      expect([stopsTheSource(operator), stopsTheSource(replacement), valuesThrough(replacement)]).toEqual([
        false,
        true,
        COUNT,
      ]);
      expect(valuesThrough(operator)).toBeGreaterThanOrEqual(COUNT);
    },
  );

  it('stands in the right row of the manual, unless it passes holds', () => {
    const replacedBy = (name) => Object.keys(KEEPS_A_QUEUE).filter((each) => KEEPS_A_QUEUE[each][1] === name);
    expect(namesInRow('Wrap them').sort()).toEqual(Object.keys(NEEDS_ACROSS));
    expect(namesInRow('They drop').sort()).toEqual(Object.keys(DROPS));
    expect(namesInRow('Write `batch`').sort()).toEqual(replacedBy('batch').sort());
    expect(namesInRow('Write `paced`').sort()).toEqual(replacedBy('paced').sort());
  });
});

describe('the table that opens the manual', () => {
  const [, table] = /^\| You wrote .*\n.*\n((?:\|.*\n)+)/m.exec(page);
  const rows = table
    .trim()
    .split('\n')
    .map((row) => [...row.matchAll(/\| `(.*?)`/g)].map(([, code]) => code));
  const scope = Object.entries({ ...rx, ...rxwire, save, key: (value) => value % 3 }).filter(
    ([name]) => /^[a-z]\w*$/.test(name) && name !== 'default',
  );
  const evaluate = (code) =>
    new Function(...scope.map(([name]) => name), `return pipe(${code})`)(...scope.map(([, value]) => value));
  const isSound = (code) => stopsTheSource(evaluate(code)) && trial(evaluate(code), rx.identity).finished;

  it.each(rows)('is right that %s should be %s', (wrote, write) => {
    expect([isSound(wrote), isSound(write)]).toEqual([false, true]);
  });
});
