import { isPlainObject, type PlainObject, setOwn } from '../shared/nested-values.js';

const MARK = '\0';

/** Values that must not pass through cbor-x. It decodes a marked string in the place of each, swapped afterwards. */
export class StandIns {
  readonly #values: unknown[] = [];

  /** Text from the wire that looks like a stand-in needs a stand-in itself. */
  static resembles(text: string): boolean {
    return text.startsWith(MARK);
  }

  /** The text that stands in for `value`. */
  add(value: unknown): string {
    return MARK + (this.#values.push(value) - 1);
  }

  /** Puts the real values into a decoded tree. */
  restore(decoded: unknown): unknown {
    if (this.#values.length === 0) return decoded;
    if (typeof decoded === 'string') return StandIns.resembles(decoded) ? this.#values[+decoded.slice(1)] : decoded;
    if (isPlainObject(decoded)) return this.#restoreMap(decoded);
    if (Array.isArray(decoded)) {
      for (let index = 0; index < decoded.length; index++) decoded[index] = this.restore(decoded[index]);
    }
    return decoded;
  }

  #restoreMap(decoded: PlainObject): unknown {
    const keys = Object.keys(decoded);
    if (!keys.some(StandIns.resembles)) {
      for (const key of keys) decoded[key] = this.restore(decoded[key]);
      return decoded;
    }
    const entries: [unknown, unknown][] = [];
    for (const key of keys) entries.push([this.restore(key), this.restore(decoded[key])]);
    if (entries.some(([key]) => typeof key !== 'string')) return new Map(entries);
    const object: PlainObject = {};
    for (const [key, value] of entries) setOwn(object, key as string, value);
    return object;
  }
}
