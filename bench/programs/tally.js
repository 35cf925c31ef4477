// What each program does with a line, and its report to the parent. Usage: node <program> <file> [check]

import { writeSync } from 'node:fs';

export const [file, check] = process.argv.slice(2);

const hash = check && (await import('node:crypto')).createHash('sha256');
let count = 0;
let size = 0;

export function tally(line) {
  count++;
  size += line.length;
  hash?.update(`${line}\n`);
}

process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  const output = `${count} lines of ${size} characters`;
  writeSync(1, JSON.stringify({ ms: (user + system) / 1000, output, hash: hash?.digest('hex') }));
});
