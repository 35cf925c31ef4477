import { spawn as spawnChild } from 'node:child_process';
import { once } from 'node:events';
import { line, lines } from 'rxwire';
import { spawn } from 'rxwire/node';
import { describe, expect, onTestFinished, test } from 'vitest';
import { observe } from '../../../support/observe.js';
import { until } from '../../../support/sockets.js';
import { virtualClock } from '../../../support/virtual-clock.js';
import { failure, opened, textOf } from '../helpers.js';

/** Stays for a minute at most, and runs a trap within 20 ms. It leaves no `sleep` behind for long. */
const STAY = 'i=0; while [ $i -lt 3000 ]; do sleep 0.02; i=$((i+1)); done';

/** A shell on a virtual clock, and the first line that it has printed. */
async function shell(script, options, ...args) {
  const clock = virtualClock();
  const child = await opened(spawn('sh', ['-c', script, 'sh', ...args], { scheduler: clock.scheduler, ...options }));
  onTestFinished(() => void child.handle.kill('SIGKILL'));
  return { child, clock, said: await child.read(line()) };
}

describe('a child that prints while it cleans up', () => {
  const script = `trap 'head -c 1000000 /dev/zero && echo bye && exit 0; exit 9' TERM; echo ready; ${STAY}`;

  test('exits with 0 under child_process', async () => {
    const child = spawnChild('sh', ['-c', script]);
    await once(child.stdout, 'data');
    child.kill();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  test('does so after destroy() too, and then its pipes are freed', async () => {
    const { child, clock } = await shell(script);
    child.destroy();
    expect(await child.exit).toEqual({ code: 0, signal: null });
    expect([child.handle.stdout.destroyed, clock.timers]).toEqual([true, 0]);
  });

  test('does so when its output was paused', async () => {
    const { child } = await shell(script, { highWaterMark: 0 });
    await until(() => child.handle.stdout.isPaused());
    child.destroy();
    expect(await child.exit).toEqual({ code: 0, signal: null });
  });
});

describe('a child that has closed its stdin', () => {
  async function refusing() {
    const running = await shell(`exec <&-; echo ready; ${STAY}`);
    running.child.write('lost\n');
    await until(() => running.child.handle.stdin.closed);
    return running;
  }

  test.each([
    ['close()', (child) => child.close()],
    ['end() and close()', (child) => [child.end(), child.close()]],
  ])('gets SIGTERM within a second of %s, which reports the lost input', async (_, leave) => {
    const { child, clock } = await refusing();
    clock.advance(10_000);
    expect(child.handle.killed).toBe(false);
    leave(child);
    clock.advance(1000);
    expect(await child.exit).toEqual({ code: null, signal: 'SIGTERM' });
    expect([(await failure(child.closed)).code, clock.timers]).toEqual(['EPIPE', 0]);
  });

  test('needs no timer while its output is paused, and a close is still noticed', async () => {
    const { child, clock } = await shell(`exec <&-; echo ready; ${STAY}`, { highWaterMark: 0 });
    await until(() => child.handle.stdout.isPaused());
    child.write('lost\n');
    await until(() => child.handle.stdin.closed);
    clock.advance(1000);
    expect(clock.timers).toBe(0);
    child.close();
    clock.advance(1000);
    expect(await child.exit).toEqual({ code: null, signal: 'SIGTERM' });
  });
});

test.each(['SIGHUP', 1])('killSignal %s takes the place of SIGTERM', async (killSignal) => {
  const { child } = await shell(`echo ready; ${STAY}`, { killSignal });
  child.destroy();
  expect(await child.exit).toEqual({ code: null, signal: 'SIGHUP' });
});

describe('what a launcher has started', () => {
  /** The worker shares the launcher's stderr, so that ends only when both are dead. */
  async function launched(trap, options, then = 'wait') {
    const running = await shell(`sh -c "$1" & ${then}`, options, `trap '${trap}' TERM; echo $$; ${STAY}`);
    const worker = Number(running.said);
    const stderr = observe(running.child.stderr.pipe(lines()));
    onTestFinished(() => void (stderr.end || process.kill(worker, 'SIGKILL')));
    return { ...running, worker, stderr };
  }

  test('stays, as in Node', async () => {
    const { child, worker, stderr } = await launched('echo term >&2');
    child.destroy();
    await child.exit;
    expect([process.kill(worker, 0), stderr.values]).toEqual([true, []]);
  });

  test('is signalled with killGroup, and may print until it has cleaned up', async () => {
    const { child, stderr } = await launched('sleep 0.1; echo bye && echo clean >&2; exit', { killGroup: true });
    child.destroy();
    await until(() => stderr.end);
    expect(stderr.values).toContain('clean');
  });

  test('gets SIGKILL after killTimeout, although the launcher has gone', async () => {
    const { child, clock, stderr } = await launched('echo no >&2', { killGroup: true });
    child.destroy();
    await child.exit;
    await until(() => stderr.values.includes('no'));
    clock.advance(2000);
    await until(() => stderr.end);
    expect([clock.timers, child.handle.stdout.destroyed]).toEqual([0, true]);
  });

  test('is ended by a close when the launcher had left by itself', async () => {
    const { child, clock, stderr } = await launched('echo term >&2; exit', { killGroup: true }, 'exit 0');
    expect(await child.exit).toEqual({ code: 0, signal: null });
    child.close();
    clock.advance(1000);
    await until(() => stderr.end);
    expect(stderr.values).toContain('term');
  });

  test('with killGroup, a child that leaves nothing behind leaves no timer', async () => {
    const { child, clock } = await shell('echo ready; exec cat', { killGroup: true });
    child.end();
    expect([await textOf(child), await child.exit, clock.timers]).toEqual(['', { code: 0, signal: null }, 0]);
  });
});
