import { type SchedulerAction, Subscription } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import type { Moment } from '../shared/timeline.js';
import { assertTimeline } from './assert-timeline.js';
import { type Message, momentOf, parse } from './parse-marble.js';

const MOST_ACTIONS = 100_000;

interface Subscribed {
  readonly subscribedFrame: number;
  readonly unsubscribedFrame: number;
}

/** A `TestScheduler` that compares by content, explains its failures, and does not run for ever. */
export class MarbleScheduler extends TestScheduler {
  #actions = 0;
  /** The expected marble of each `expectObservable` that is not yet checked, in the order of RxJS's own list. */
  #expectations: { marble?: string; ready: boolean }[] = [];

  constructor() {
    super((actual, expected) => this.#check(actual, expected));
  }

  override schedule<T>(work: (this: SchedulerAction<T>, state?: T) => void, delay?: number, state?: T): Subscription {
    // Throwing here would be an error like any other to a `retry`, so the test is left to run dry instead.
    return ++this.#actions > MOST_ACTIONS ? Subscription.EMPTY : super.schedule(work, delay, state);
  }

  override expectObservable(...given: Parameters<TestScheduler['expectObservable']>) {
    const { toBe, toEqual } = super.expectObservable(...given);
    const expectation = this.#expect();
    return {
      toBe(marble: string, values?: unknown, error?: unknown): void {
        toBe(marble, values, error);
        Object.assign(expectation, { marble, ready: true });
      },
      toEqual(other: Parameters<typeof toEqual>[0]): void {
        toEqual(other);
        expectation.ready = true;
      },
    };
  }

  override expectSubscriptions(...given: Parameters<TestScheduler['expectSubscriptions']>) {
    const { toBe } = super.expectSubscriptions(...given);
    const expectation = this.#expect();
    return {
      toBe(marbles: string | string[]): void {
        toBe(marbles);
        expectation.ready = true;
      },
    };
  }

  override flush(): void {
    super.flush();
    this.#checkProgress();
  }

  #expect(): { marble?: string; ready: boolean } {
    const expectation = { ready: false };
    this.#expectations.push(expectation);
    return expectation;
  }

  #checkProgress(): void {
    if (this.#actions <= MOST_ACTIONS) return;
    throw new Error(
      `The test is still running after ${MOST_ACTIONS} timers, at frame ${this.frame}; ` +
        "end an endless stream with an unsubscription marble, as in expectObservable(stream, '10s !')",
    );
  }

  #check(actual: (Message | Subscribed)[], expected: (Message | Subscribed)[]): void {
    this.#checkProgress();
    const index = this.#expectations.findIndex(({ ready }) => ready);
    const [{ marble }] = this.#expectations.splice(index, 1);
    if ('subscribedFrame' in (actual[0] ?? expected[0] ?? {})) {
      assertEach('subscription', (expected as Subscribed[]).map(lifeOf), (actual as Subscribed[]).map(lifeOf));
      return;
    }
    const marks = parse(marble?.replaceAll('^', '-') ?? '');
    const wanted = (expected as Message[]).map((message, at) => ({
      ...momentOf(message),
      letter: marks[at]?.letter ?? String.fromCharCode(97 + (at % 26)),
    }));
    assertTimeline('The stream differs from its marble', wanted, (actual as Message[]).map(momentOf));
  }
}

/** Compares one timeline for each subscription or connection. `aspect` says what they show. */
export function assertEach(unit: string, expected: Moment[][], actual: Moment[][], aspect?: string): void {
  const counts =
    expected.length === actual.length ? '' : `Expected ${expected.length} ${unit}(s), got ${actual.length}`;
  for (let index = 0; index < Math.max(expected.length, actual.length); index++) {
    const subject = aspect
      ? `The ${aspect} of ${unit} ${index + 1} differ`
      : `The span of ${unit} ${index + 1} differs`;
    assertTimeline(counts ? `${counts}. ${subject}` : subject, expected[index] ?? [], actual[index] ?? []);
  }
  if (counts) throw new Error(counts);
}

function lifeOf({ subscribedFrame, unsubscribedFrame }: Subscribed): Moment[] {
  const mark = (frame: number, letter: string): Moment => ({ frame, kind: 'N', letter, value: letter });
  return [mark(subscribedFrame, '^'), mark(unsubscribedFrame, '!')].filter(({ frame }) => frame < Infinity);
}
