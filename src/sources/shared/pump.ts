import { ignore } from '../../core/callbacks.js';
import type { Outlet } from '../../flow/pausable-source.js';

/** Where a pump sends what it reads: an outlet, or something in front of one. */
type Sink<T> = Pick<Outlet<T>, 'next' | 'error' | 'complete'>;

/** Passes the results of `read` to `sink`, and asks for one only while `outlet` is not held. */
export function pump<T>(read: () => Promise<{ done?: boolean; value?: T }>, outlet: Outlet<T>, sink: Sink<T>): void {
  const change = (): Promise<void> =>
    new Promise((resolve) => {
      outlet.onChange = resolve;
    });

  async function run(): Promise<void> {
    for (;;) {
      while (outlet.held) await change();
      if (outlet.closed) return;
      const { done, value } = await read();
      if (outlet.closed) return;
      if (done) return sink.complete();
      // A consumer that names this source can hold it while a read is under way.
      while (outlet.held) await change();
      if (!outlet.closed) sink.next(value as T);
    }
  }

  run().catch((error) => outlet.closed || sink.error(error));
}

/** Pumps a Web Stream. When the outlet closes, cancels and unlocks the stream. */
export function pumpStream<T>(stream: ReadableStream<T>, outlet: Outlet<T>, sink: Sink<T> = outlet): void {
  const reader = stream.getReader();
  outlet.add(() => {
    // Cancelling ends a pending read at once. It rejects if the stream has failed, which nobody is left to hear.
    reader.cancel().catch(ignore);
    reader.releaseLock();
  });
  pump(() => reader.read(), outlet, sink);
}
