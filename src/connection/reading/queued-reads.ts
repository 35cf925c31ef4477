// The members of a connection that queue a read.

import type { Observable } from 'rxjs';
import type { Chunk } from '../../core/bytes.js';
import type { ReadCodec } from '../../core/codec.js';
import { WireError } from '../../core/wire-error.js';
import type { Single } from '../../deferred/single.js';
import { TaskSingle } from '../../deferred/single.js';
import { pausableSource } from '../../flow/pausable-source.js';
import type { Endpoint } from '../endpoint.js';
import { available, passingOver } from './raw-codecs.js';
import { WaitingRead } from './waiting-list.js';

/** Puts a read in the queue without serving it, or fails it if the queue is full. */
function enqueue({ reads, settings }: Endpoint, read: WaitingRead, atFront: boolean): boolean {
  const { maxQueuedReads } = settings;
  if (reads.waiting.length < maxQueuedReads) {
    reads.enqueue(read, atFront);
  } else {
    const message = `${maxQueuedReads} reads are waiting already; raise maxQueuedReads for more`;
    reads.turnAway(() => read.reject(new WireError('ENOSPC', message)));
  }
  return read.listed;
}

export function queueRead<T>(
  endpoint: Endpoint,
  kind: 'read' | 'peek',
  codec: ReadCodec<T>,
  first: boolean,
): Single<T> {
  return new TaskSingle((resolve, reject, subscription) => {
    const read = new WaitingRead(kind, codec, resolve, reject);
    if (first && kind === 'read') read.rest = () => codec;
    if (!enqueue(endpoint, read, first)) return;
    subscription?.add(() => endpoint.reads.cancel(read));
    endpoint.reads.drain();
  });
}

export function queueRequest<T>(endpoint: Endpoint, data: Chunk, codec: ReadCodec<T>): Single<T> {
  return new TaskSingle((resolve, reject) => {
    // The read goes first, because a transport may answer from inside the write.
    const read = new WaitingRead('request', codec, resolve, reject);
    if (!enqueue(endpoint, read, false)) return undefined;
    try {
      endpoint.writes.push(data);
    } catch (error) {
      endpoint.reads.waiting.remove(read);
      endpoint.reads.turnAway(() => reject(error));
    }
    if (endpoint.reads.waiting.first === read) endpoint.reads.drain();
    return () => endpoint.reads.cancel(read);
  });
}

export function queueStream(endpoint: Endpoint, size: number, first: boolean): Observable<Uint8Array> {
  const { reads, settings } = endpoint;
  return pausableSource((outlet) => {
    let left = size;
    let read: WaitingRead<Uint8Array>;
    const rest = (): ReadCodec<unknown> => passingOver(left);
    const nextRead = (): WaitingRead<Uint8Array> => {
      const codec = available(Math.min(left, settings.readSize));
      read = new WaitingRead('read', codec, deliver, (error) => outlet.error(error), outlet.valve);
      read.rest = rest;
      return read;
    };
    const deliver = (bytes: Uint8Array): void => {
      left -= bytes.length;
      if (left > 0) reads.waiting.add(nextRead(), true);
      outlet.next(bytes);
      if (left === 0) outlet.complete();
    };
    if (size === 0) return outlet.complete();
    outlet.onChange = () => reads.drain();
    if (!enqueue(endpoint, nextRead(), first)) return;
    outlet.add(() => reads.cancel(read));
    reads.drain();
  });
}
