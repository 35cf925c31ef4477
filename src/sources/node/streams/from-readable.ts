import type { Readable } from 'node:stream';
import type { Observable } from 'rxjs';
import { pausableSource } from '../../../flow/pausable-source.js';
import { prematureClose } from '../shared/stream-transport.js';
import { streamFactory } from './stream-factory.js';

/**
 * A pausable source of the chunks of a Node `Readable`. Unlike `from(readable)`, it waits for a slow consumer, and
 * unsubscribing destroys the stream even while it is idle. Give a function to make a stream for each subscription.
 */
export function fromReadable<T = Uint8Array>(readable: Readable | (() => Readable)): Observable<T> {
  const make = streamFactory(readable, ['read'], 'a Readable');
  return pausableSource((outlet) => {
    const stream = make();
    const emit = (chunk: T): void => outlet.next(chunk);
    const flow = (): void => void (outlet.held ? stream.pause() : stream.resume());

    function fail(error: unknown): void {
      stream.off('data', emit);
      // What Node had read ahead comes before the error.
      for (let chunk = stream.read(); chunk !== null; chunk = stream.read()) emit(chunk);
      outlet.error(error);
    }

    function closed(): void {
      if (stream.readableEnded) outlet.complete();
      else fail(stream.errored ?? prematureClose());
    }

    // The write side of a Duplex may still be in use after a clean end.
    outlet.add(() => {
      if (!stream.readableEnded) stream.destroy();
    });
    outlet.onChange = flow;
    stream.on('error', fail).on('end', closed).on('close', closed).on('data', emit);
    if (stream.readableEnded || stream.destroyed) closed();
    else flow();
  });
}
