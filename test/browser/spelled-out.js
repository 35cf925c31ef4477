/** Plain objects as lists of entries, since Playwright drops a key named `__proto__` on the way out of the page. */
export function spelledOut(value) {
  if (Array.isArray(value)) return Array.from(value, spelledOut);
  if (value === null || typeof value !== 'object' || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const keys = Object.keys(value).sort();
  return { entries: keys.map((key) => [key, spelledOut(value[key])]) };
}
