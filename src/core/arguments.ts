/** Names a value in a message without printing a large or hostile one whole. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  return Object(value) === value ? `this ${typeof value}` : String(value);
}

/** Returns a whole number of at least `min`, or throws. */
export function checkInteger(name: string, value: number, min = 0): number {
  if (Number.isSafeInteger(value) && value >= min) return value;
  const Failure = typeof value === 'number' ? RangeError : TypeError;
  throw new Failure(`${name} must be a whole number, ${min} or more, not ${describe(value)}`);
}

/** As {@link checkInteger}, but `Infinity` lifts the limit. */
export function checkLimit(name: string, value: number, min = 0): number {
  return value === Infinity ? value : checkInteger(name, value, min);
}

/** Returns a time in milliseconds, or throws. */
export function checkDuration(name: string, value: number): number {
  if (typeof value === 'number' && value >= 0) return value;
  const Failure = typeof value === 'number' ? RangeError : TypeError;
  throw new Failure(`${name} must be a number of milliseconds, 0 or more, not ${describe(value)}`);
}

/** Returns one of `choices`, or throws. */
export function checkChoice<T>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw new RangeError(`${name} must be one of ${choices.map(describe).join(', ')}, not ${describe(value)}`);
}

/** Returns a function, or throws. */
export function checkFunction<T>(name: string, value: T): T {
  if (typeof value === 'function') return value;
  throw new TypeError(`${name} must be a function, not ${describe(value)}`);
}
