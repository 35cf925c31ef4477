import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it('infers types through pipes, parser and Connection', async () => {
  const args = ['node_modules/typescript/bin/tsc', '-p', 'test/inference'];
  const { stdout } = await promisify(execFile)(process.execPath, args).catch((failure) => failure);
  expect(stdout).toBe('');
});
