import { asyncScheduler, firstValueFrom, type Observable, timer } from 'rxjs';
import { afterEach, beforeEach } from 'vitest';
import { Deferred } from '../../src/deferred/deferred.js';

/** Collects what `Deferred.onUnhandled` hears during each test of the file. */
export function collectUnhandled(): unknown[] {
  const reports: unknown[] = [];
  const original = Deferred.onUnhandled;
  beforeEach(() => {
    reports.length = 0;
    Deferred.onUnhandled = (error) => reports.push(error);
  });
  afterEach(async () => {
    await reportsDue();
    Deferred.onUnhandled = original;
  });
  return reports;
}

/** Settles behind every report that is already scheduled. */
export function reportsDue(): Promise<unknown> {
  return firstValueFrom(timer(0, asyncScheduler));
}

/** What a subscriber hears, as it hears it. */
export function listen(source: Observable<unknown>): unknown[] {
  const heard: unknown[] = [];
  source.subscribe({
    next: (value) => heard.push(value),
    error: (error) => heard.push({ error: error?.code ?? error }),
    complete: () => heard.push('complete'),
  });
  return heard;
}

export function raise(error: unknown): never {
  throw error;
}
