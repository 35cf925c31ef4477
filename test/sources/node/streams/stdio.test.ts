import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { line } from 'rxwire';
import { spawn } from 'rxwire/node';
import { expect, test } from 'vitest';
import { opened, program, scratchFolder, textOf } from '../helpers.js';

const filter = () => opened(spawn(process.execPath, program('upper-case')));

test('answers line by line, and lets the process exit while its stdin is still open', async () => {
  const child = await filter();
  expect(await child.request('a\n', line())).toBe('A');
  child.write('quit\n');
  expect(await textOf(child)).toBe('done\n');
  expect(await child.exit).toEqual({ code: 0, signal: null });
});

test('flushes more than a pipe holds after its input has ended', async () => {
  const child = await filter();
  child.write('abc\n'.repeat(250_000));
  child.end();
  expect((await textOf(child)) === `${'ABC\n'.repeat(250_000)}done\n`).toBe(true);
});

test('works when stdin and stdout are files', () => {
  const [input, output] = ['in', 'out'].map((name) => join(scratchFolder(), name));
  writeFileSync(input, 'a\nb\n');
  const files = [openSync(input, 'r'), openSync(output, 'w')];
  const { status } = spawnSync(process.execPath, program('upper-case'), { stdio: [...files] });
  for (const file of files) closeSync(file);
  expect([status, readFileSync(output, 'utf8')]).toEqual([0, 'A\nB\ndone\n']);
});

test('gives one EPIPE, and no crash, when the reader of stdout has gone', async () => {
  const child = await filter();
  child.handle.stdout.destroy();
  child.write('a\n');
  expect(await textOf(child.stderr)).toBe('EPIPE\n');
  expect(await child.exit).toEqual({ code: 0, signal: null });
});
