import { vi } from 'vitest';

/** The process warnings that `work` gives before it returns. */
export function warningsOf(work) {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  try {
    work();
    return spy.mock.calls.map(([message]) => message);
  } finally {
    spy.mockRestore();
  }
}
