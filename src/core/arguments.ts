/** Names a value in a message without printing a large or hostile one whole. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  return Object(value) === value ? `this ${typeof value}` : String(value);
}

/** A `RangeError` for a value of the right type, and else a `TypeError`. */
export function badArgument(name: string, expected: string, value: unknown, rightType?: boolean): Error {
  return new (rightType ? RangeError : TypeError)(`${name} must be ${expected}, not ${describe(value)}`);
}

/** Returns a whole number of at least `min`, or throws. */
export function checkInteger(name: string, value: number, min = 0): number {
  if (Number.isSafeInteger(value) && value >= min) return value;
  throw badArgument(name, `a whole number, ${min} or more`, value, typeof value === 'number');
}

/** As {@link checkInteger}, but `Infinity` lifts the limit. */
export function checkLimit(name: string, value: number, min = 0): number {
  return value === Infinity ? value : checkInteger(name, value, min);
}

/** Returns a time in milliseconds, or throws. */
export function checkDuration(name: string, value: number): number {
  if (typeof value === 'number' && value >= 0) return value;
  throw badArgument(name, 'a number of milliseconds, 0 or more', value, typeof value === 'number');
}

/** Returns one of `choices`, or throws. */
export function checkChoice<T>(name: string, value: T, choices: readonly T[]): T {
  if (choices.includes(value)) return value;
  throw badArgument(name, `one of ${choices.map(describe).join(', ')}`, value, true);
}

/** Returns an options object, or throws: `lines(';')` must not quietly mean `lines()`. */
export function checkObject<T>(options: T): T {
  if (Object(options) === options) return options;
  throw badArgument('options', 'an object', options);
}

/** Returns a function, or throws. */
export function checkFunction<T>(name: string, value: T): T {
  if (typeof value === 'function') return value;
  throw badArgument(name, 'a function', value);
}

/** As {@link checkFunction}, for one that may be left out. */
export function checkHook<Hook>(name: string, hook: Hook): Hook {
  return hook === undefined ? hook : checkFunction(name, hook);
}
