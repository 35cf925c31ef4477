import type { OperatorFunction } from 'rxjs';
import { Subscription } from 'rxjs';
import { checkDuration, checkFunction, checkInteger, checkObject } from '../../core/arguments.js';
import type { Failure } from '../../core/callbacks.js';
import { Holds } from '../../flow/holds.js';
import { type Outlet, pausableSource } from '../../flow/pausable-source.js';
import { blame } from '../../flow/valve.js';

/** Options of {@link verifyBackpressure}. */
export interface VerifyBackpressureOptions {
  /** How many values the pipeline may take while its consumer is stalled, or before its first result. Default 50,000. */
  maxValues?: number;
  /** How long the source may run on, and the pipeline may stand still, in milliseconds. Default 2,000. */
  timeout?: number;
}

const CONSUMER = 'verifyBackpressure';
const STALLS = 3;
const VALUES_A_TURN = 100;
const LIKELY_CAUSES =
  'Look for concatMap or mergeMap (write paced), bufferTime (write batch), an operator that delays (wrap it in across), ' +
  'or one that lets values go by design, such as debounceTime or decouple. If it is meant to read far ahead, raise maxValues';

/**
 * Feeds a pipeline from a fast pausable source into a consumer that stalls and resumes, in real time. Rejects if the
 * source runs on without bound, if the pipeline does not finish, or with the pipeline's own error.
 *
 * @example
 * await verifyBackpressure(pipe(jsonLines(), batch({ size: 100 }), paced(save)), (index) => `{"id":${index}}\n`);
 */
export async function verifyBackpressure<T>(
  operator: OperatorFunction<T, unknown>,
  makeValue: (index: number) => NoInfer<T>,
  options: VerifyBackpressureOptions = {},
): Promise<void> {
  const { maxValues = 50_000, timeout = 2000 } = checkObject(options);
  checkFunction('operator', operator);
  const trial = new Trial(checkFunction('makeValue', makeValue), checkDuration('timeout', timeout) || Infinity);
  checkInteger('maxValues', maxValues, 1);
  try {
    trial.start(operator);
    for (let round = 0; round < STALLS; round++) {
      await trial.feedUntilResult(maxValues);
      await trial.feedUntilHeld(maxValues);
      trial.resume();
    }
    await trial.finish();
  } finally {
    trial.subscription.unsubscribe();
  }
}

class Trial<T> {
  readonly subscription = new Subscription();
  readonly #makeValue: (index: number) => T;
  readonly #timeout: number;
  readonly #outlets = new Set<Outlet<T>>();
  readonly #consumer = new Holds({ name: CONSUMER, hasRoom: () => !this.#stalled });
  #stallsAtNextResult = true;
  #stalled = false;
  #made = 0;
  #sourceEnded = false;
  #lastActivity = Date.now();
  #completed = false;
  #failure: Failure | undefined;

  constructor(makeValue: (index: number) => T, timeout: number) {
    this.#makeValue = makeValue;
    this.#timeout = timeout;
  }

  start(operator: OperatorFunction<T, unknown>): void {
    const source = pausableSource<T>((outlet) => {
      this.#outlets.add(outlet);
      outlet.add(() => this.#outlets.delete(outlet));
    });
    this.#consumer.subscribe(this.subscription, operator(source), {
      next: () => {
        this.#lastActivity = Date.now();
        this.#stalled ||= this.#stallsAtNextResult;
      },
      error: (error) => {
        this.#failure = { error };
      },
      complete: () => {
        this.#completed = true;
      },
    });
  }

  async feedUntilResult(maxValues: number): Promise<void> {
    const [before, since] = [this.#made, Date.now()];
    this.#stallsAtNextResult = true;
    while (!this.#stalled && !this.#completed) {
      // Past the limit it only waits, as the results may be late and not missing.
      await this.#turn(this.#made - before < maxValues);
      if (this.#stalled || this.#completed || Date.now() - since < this.#timeout) continue;
      const taken = this.#made - before;
      if (taken >= maxValues) throw runsOn(`the pipeline took ${taken} values (maxValues) and gave no result`);
      if (this.#stillFor > this.#timeout / 2) throw this.#stuck('while its consumer had room');
      const cure = 'leave out a final writeTo or ignoreElements, or raise timeout';
      throw new Error(
        `The pipeline gave no result in ${this.#timeout} ms, so its consumer could not stall it; ${cure}`,
      );
    }
  }

  async feedUntilHeld(maxValues: number): Promise<void> {
    const [before, since] = [this.#made, Date.now()];
    while (!this.#completed && !this.#atRest) {
      await this.#turn(true);
      const taken = this.#made - before;
      if (taken > maxValues || (Date.now() - since > this.#timeout && !this.#atRest)) {
        throw runsOn(`it gave ${taken} more values while the consumer was stalled`);
      }
    }
  }

  resume(): void {
    this.#stallsAtNextResult = this.#stalled = false;
    this.#lastActivity = Date.now();
    this.#consumer.release();
  }

  async finish(): Promise<void> {
    this.#sourceEnded = true;
    while (!this.#completed) {
      await this.#turn(false);
      if (!this.#completed && this.#stillFor > this.#timeout) throw this.#stuck('after its source had no more values');
    }
  }

  get #stillFor(): number {
    return Date.now() - this.#lastActivity;
  }

  /** A hold that is not our consumer's, as that of a slow handler, may be about to end, and must prove itself by time. */
  get #atRest(): boolean {
    const isHeldForGood = ({ held, valve }: Outlet<T>): boolean =>
      held && (blame(valve).some(({ name }) => name === CONSUMER) || this.#stillFor > this.#timeout / 2);
    return [...this.#outlets].every(isHeldForGood);
  }

  async #turn(feeds: boolean): Promise<void> {
    for (let count = 0; count < VALUES_A_TURN; count++) {
      for (const outlet of [...this.#outlets]) {
        if (outlet.held) continue;
        if (this.#sourceEnded) outlet.complete();
        if (!feeds) continue;
        this.#lastActivity = Date.now();
        outlet.next(this.#makeValue(this.#made++));
      }
    }
    await new Promise((resolve) => setTimeout(resolve));
    if (this.#failure) throw this.#failure.error;
  }

  #stuck(when: string): Error {
    const [holder] = [...this.#outlets].flatMap(({ valve }) => blame(valve));
    const why = holder
      ? `${holder.name}() holds the source. A handler may be waiting for a later value of the stream that it holds`
      : 'Nothing holds the source, so something in the pipeline never ends';
    return new Error(`The pipeline does not finish: it stands still ${when}. ${why}`);
  }
}

function runsOn(evidence: string): Error {
  return new Error(`The source runs on without bound: ${evidence}. ${LIKELY_CAUSES}`);
}
