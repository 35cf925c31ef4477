import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const CHILD = fileURLToPath(new URL('./child.ts', import.meta.url));
const HEAP_MIB = 128;

/** Fuzzes every decoder in a process with a capped heap. Yields `{ name, frames, ends, fault }` for each. */
export async function* fuzz(inputs, firstSeed = 1) {
  const flags = [`--max-old-space-size=${HEAP_MIB}`, '--import', 'tsx'];
  const child = spawn(process.execPath, [...flags, CHILD, inputs, firstSeed], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  // Far more than one decoder needs, even on a busy machine.
  const watchdog = setTimeout(() => child.kill('SIGKILL'), 40_000 + 30 * inputs);
  let name = 'start-up';
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      const report = JSON.parse(line);
      watchdog.refresh();
      name = report.name;
      if (!report.started) yield report;
    }
    const [code, signal] = await exited;
    const fault = child.killed ? 'it hung' : `the process died (${signal ?? code})`;
    if (code !== 0) yield { name, frames: 0, ends: {}, fault };
  } finally {
    clearTimeout(watchdog);
    child.kill('SIGKILL');
  }
}
