// Runs a child that shares this process's stderr, and prints its stdout and how much its `stderr` gave.
import { count, lastValueFrom } from 'rxjs';
import { line, open } from 'rxwire';
import { spawn } from 'rxwire/node';

const child = await open(spawn('sh', ['-c', 'echo err >&2; echo out'], { stderr: 'inherit' }));
console.log(await child.read(line()));
console.log(`${await lastValueFrom(child.stderr.pipe(count()))} chunks`);
