import { concat, defer, EMPTY, type OperatorFunction } from 'rxjs';
import { ArrayDocument, checkPath } from '../../codecs/json/array-document.js';
import { type JsonOptions, jsonSettings, type WithSchema } from '../../codecs/json/json-text.js';
import { checkObject } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { WireError } from '../../core/wire-error.js';
import { decode } from './decode.js';

/** Options of {@link jsonElements}. Limits, `parse` and `schema` apply to one element. */
export interface JsonElementsOptions<T> extends Omit<JsonOptions<T>, 'stringify'> {
  /** The keys that lead to the array through objects, such as `['data', 'items']`. Default: the document is the array. */
  path?: readonly string[];
}

/**
 * Emits the elements of one JSON array, each as it completes, in constant memory. The rest of the document is checked
 * and passed over. Input that ends before the document closes is `EPIPE`.
 */
export function jsonElements<T>(options: WithSchema<JsonElementsOptions<T>, unknown, T>): OperatorFunction<Chunk, T>;
export function jsonElements<T = unknown>(options?: JsonElementsOptions<T>): OperatorFunction<Chunk, T>;
export function jsonElements<T>(options: JsonElementsOptions<T> = {}): OperatorFunction<Chunk, T> {
  const settings = jsonSettings(checkObject(options));
  const path = checkPath(options.path ?? []);
  return (source) =>
    defer(() => {
      const document = new ArrayDocument(path, settings);
      const elements = decode({ maxBytes: settings.maxBytes, decoder: () => document.decoder() });
      // Between two elements nothing is buffered, so `decode` alone would see a clean end there.
      const ending = defer(() => {
        if (document.closed) return EMPTY;
        throw new WireError('EPIPE', 'The input ended before the JSON document was closed');
      });
      return concat(source.pipe(elements), ending);
    });
}
