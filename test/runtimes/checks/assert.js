// The few assertions that the checks need, in a form that every runtime can load.

import { firstValueFrom, toArray } from 'rxjs';

const show = (value) => JSON.stringify(value, (_, part) => (ArrayBuffer.isView(part) ? [...part] : part));

export function same(actual, expected) {
  if (show(actual) !== show(expected))
    throw new Error(`Expected ${show(expected)}, not ${show(actual)?.slice(0, 300)}`);
}

export const collect = (source$) => firstValueFrom(source$.pipe(toArray()));

/** What a promise or a `Single` fails with. */
export const failure = (pending) =>
  pending.then(
    () => Promise.reject(new Error('It did not fail')),
    (error) => error,
  );

/** Runs checks one after another, and gives a line for each that fails or hangs. */
export async function faultsOf(checks, given) {
  const faults = [];
  for (const [name, check] of Object.entries(checks)) {
    let timer;
    const hang = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error('It hung')), 20_000);
    });
    await Promise.race([(async () => check(given))(), hang]).catch((error) => faults.push(`${name}: ${error}`));
    clearTimeout(timer);
  }
  return { count: Object.keys(checks).length, faults };
}
