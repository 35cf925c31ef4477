import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

const run = (...args) => promisify(execFile)(process.execPath, ['--import', 'tsx', ...args], { timeout: 25_000 });

it.each(['dialling', 'backing off', 'timeouts', 'a loop', 'a call'])(
  'exits by itself after leaving %s',
  async (scenario) => {
    expect(await run('test/programs/leaves.ts', scenario)).toEqual({ stdout: 'unsubscribed\n', stderr: '' });
  },
);

it('runs the key-value example, whose slow client pauses the server', async () => {
  const { stdout, stderr } = await run('examples/key-value/main.ts');
  expect(stderr).toBe('');
  expect(stdout).toContain('< VALUE 8 "hi\\nthere"');
  expect(stdout).toContain('< MISSING');
  expect(stdout).toMatch(/client at 100: the server is paused at \d+, [1-9]\d* requests unread/);
});

it('turns bottomless yield* recursion in a parser into EBADMSG', async () => {
  expect((await run('test/programs/bottomless.ts')).stdout).toBe('EBADMSG\n');
});

it('keeps nothing of finished reads on a long-lived connection', async () => {
  expect((await run('--expose-gc', 'test/programs/many-reads.ts')).stdout).toBe(
    '0 of 500 frames are still reachable\n',
  );
});

it('keeps neither finished inner streams nor the settled links of a lazy chain', async () => {
  expect((await run('test/programs/finished-work.ts')).stdout).toBe('few\nfew\nfew\n1000\n');
});
