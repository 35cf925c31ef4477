import { speedups } from './speedups.js';

/**
 * Evaluates `expression`, in which `f0`, `f1` … are the given functions. Gives `undefined` where code may not be
 * generated. A browser is never asked: under a content security policy, even a failed attempt is reported.
 */
export function generate<T>(functions: readonly unknown[], expression: string): T | undefined {
  return speedups?.generate(functions, expression) as T | undefined;
}
