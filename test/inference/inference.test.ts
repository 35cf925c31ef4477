import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';

const MISSPELT = 'test/inference/misspelt.ts';
let errors;

beforeAll(async () => {
  const args = ['node_modules/typescript/bin/tsc', '-p', 'test/inference'];
  const { stdout } = await promisify(execFile)(process.execPath, args).catch((failure) => failure);
  errors = stdout.split('\n').filter((line) => /^\S/.test(line));
}, 120_000);

it('infers types through pipes, parser, Connection and layouts', () => {
  expect(errors.filter((error) => !error.startsWith(MISSPELT))).toEqual([]);
});

it('names a misspelt field in the first line of the error', () => {
  const comments = readFileSync(MISSPELT, 'utf8')
    .split('\n')
    .filter((line) => line.startsWith('// '));
  const expected = comments.slice(1).map((comment) => expect.stringContaining(comment.slice(3)));
  expect(errors.filter((error) => error.startsWith(MISSPELT))).toEqual(expected);
});
