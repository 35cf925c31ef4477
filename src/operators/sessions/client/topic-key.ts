import { isPlainObject } from '../../../codecs/shared/nested-values.js';

/**
 * Gives equal keys for equal messages of plain data. Anything else is its own key, as a function, a `Map` or an instance
 * of a class may hide what tells it from another. The codec cannot be asked: its encoder may count its messages.
 */
export function topicKey(message: unknown): unknown {
  try {
    return JSON.stringify(message, function spell(this: Record<string, unknown>, name: string): unknown {
      // Not the second argument, which `toJSON` has changed.
      const value = this[name];
      if (Array.isArray(value) || isPlainObject(value)) return value;
      if (value instanceof Uint8Array) return `bytes ${value.join()}`;
      if (Object(value) === value || typeof value === 'symbol') throw new TypeError('Not plain data');
      return `${typeof value} ${value}`;
    });
  } catch {
    return message;
  }
}
