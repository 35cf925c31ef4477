import { ignore } from '../../core/callbacks.js';
import type { Outlet } from '../../flow/pausable-source.js';

/** Where a pump sends what it reads: an outlet, or something in front of one. */
export type Sink<T> = Pick<Outlet<T>, 'next' | 'error' | 'complete'>;

/** Reads `stream` into `sink` while `outlet` is not held. When the outlet closes, cancels and unlocks the stream. */
export function pumpStream<T>(stream: ReadableStream<T>, outlet: Outlet<T>, sink: Sink<T> = outlet): void {
  const reader = stream.getReader();
  let wake: (() => void) | undefined;
  outlet.onChange = () => wake?.();
  outlet.add(() => {
    // Cancelling ends a pending read at once. It rejects if the stream has failed, which nobody is left to hear.
    reader.cancel().catch(ignore);
    reader.releaseLock();
    wake?.();
  });

  const mustWait = (): boolean => outlet.held && !outlet.closed;
  const change = (): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
    });

  async function pump(): Promise<void> {
    for (;;) {
      while (mustWait()) await change();
      if (outlet.closed) return;
      const { done, value } = await reader.read();
      if (outlet.closed) return;
      if (done) return sink.complete();
      // A consumer that names this source can hold it while a read is under way.
      while (mustWait()) await change();
      if (!outlet.closed) sink.next(value);
    }
  }

  pump().catch((error) => {
    if (!outlet.closed) sink.error(error);
  });
}
