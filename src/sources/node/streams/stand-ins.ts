import { Buffer } from 'node:buffer';
import { Queue } from '../../../core/queue.js';

/** What a value that is neither bytes nor text weighs against the water marks. */
const OBJECT_SIZE = 1024;

/**
 * The values on their way to a stream in object mode. A write queue joins and cuts what it carries, so each value
 * waits here while as many blank bytes go through the queue, under its marks, limits and timeout.
 */
export class StandIns<T> {
  readonly #waiting = new Queue<{ value: T; size: number }>();
  #latest: T | undefined;
  #arrived = 0;

  /** Gives the bytes to queue for a value. */
  add(value: T): Uint8Array {
    const size = Math.max(1, sizeOf(value));
    this.#latest = value;
    this.#waiting.push({ value, size });
    return new Uint8Array(size);
  }

  /** The bytes of the latest `add` were not queued after all. */
  takeBack(): T {
    this.#waiting.pop();
    return this.#latest as T;
  }

  /** Gives the values whose bytes have all come out of the queue, now that `size` more have. */
  arrive(size: number): T[] {
    const waiting = this.#waiting;
    const values: T[] = [];
    this.#arrived += size;
    while (waiting.first && waiting.first.size <= this.#arrived) {
      this.#arrived -= waiting.first.size;
      values.push(waiting.shift().value);
    }
    return values;
  }
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  const size = (value as Partial<ArrayBufferView> | undefined)?.byteLength;
  return typeof size === 'number' ? size : OBJECT_SIZE;
}
