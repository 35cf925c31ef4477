import { spawnSync } from 'node:child_process';
import { realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { merge, Subject, takeWhile } from 'rxjs';
import { fromIterable, line, lines, paced, pauseWhile, session, writeTo } from 'rxwire';
import { spawn } from 'rxwire/node';
import { expect, onTestFinished, test } from 'vitest';
import { observe } from '../../../support/observe.js';
import { until } from '../../../support/sockets.js';
import { virtualClock } from '../../../support/virtual-clock.js';
import { collect, failure, opened, program, scratchFolder, textOf } from '../helpers.js';

const node = (script, options, ...args) => spawn(process.execPath, ['-e', script, ...args], options);
const CAT = 'process.stdin.pipe(process.stdout)';
const STAY = 'console.log("ready"); setTimeout(() => {}, 50_000)';
const MIB = 2 ** 20;

function* blocks(count) {
  for (let index = 0; index < count; index++) yield new Uint8Array(65_536).fill(120);
}

/** A child that has said it is ready, on a virtual clock, and still owned by its subscription. */
async function running(script, options) {
  const clock = virtualClock();
  const seen = observe(node(script, { scheduler: clock.scheduler, ...options }));
  await until(() => seen.values.length > 0);
  const [child] = seen.values;
  onTestFinished(() => void child.handle.kill('SIGKILL'));
  await child.read(line());
  return { child, clock, seen };
}

test('talks to a child, which exits at the end of its stdin', async () => {
  const child = await opened(node(CAT));
  expect(await child.request('a\n', line())).toBe('a');
  child.end();
  await child.closed;
  expect(await child.exit).toEqual({ code: 0, signal: null });
});

test('passes arguments untouched by any shell, with cwd and env', async () => {
  const cwd = realpathSync(scratchFolder());
  const script = 'console.log([process.argv[1], process.cwd(), process.env.WORD].join("\\n"))';
  const source = node(script, { cwd, env: { WORD: 'w' } }, '$WORD; echo *');
  expect(await collect(source.pipe(session((c) => c.pipe(lines()))))).toEqual(['$WORD; echo *', cwd, 'w']);
});

test('errors with ENOENT for a program that does not exist', async () => {
  expect((await failure(collect(spawn(`${scratchFolder()}/missing`)))).code).toBe('ENOENT');
});

test.each([
  ['is missing', (folder) => join(folder, 'none'), /cwd\) .*none does not exist/],
  ['is a missing URL', (folder) => pathToFileURL(join(folder, 'none')), /cwd\) .*none does not exist/],
  ['is a file', () => process.execPath, /cwd\) .* is not a folder/],
])('blames a cwd that %s, with the code that Node gives', async (_, cwdIn, message) => {
  const cwd = cwdIn(scratchFolder());
  const error = await failure(collect(node('', { cwd })));
  const { code, errno } = spawnSync(process.execPath, [], { cwd }).error;
  expect(error).toMatchObject({ code, errno, message: expect.stringMatching(message) });
});

test('blames no cwd that is there, and hints at the interpreter of a script that is', async () => {
  const cwd = scratchFolder();
  expect((await failure(collect(spawn('./script', [], { cwd })))).message).toBe('spawn ./script ENOENT');
  writeFileSync(join(cwd, 'script'), `#!${cwd}/none\n`, { mode: 0o755 });
  expect((await failure(collect(spawn('./script', [], { cwd })))).message).toMatch(/interpreter or loader may be/);
});

test("with stderr: 'inherit' the child writes to ours, and its own is empty", async () => {
  const parent = await opened(spawn(process.execPath, program('inherit-stderr')));
  expect([await textOf(parent), await textOf(parent.stderr)]).toEqual(['out\n0 chunks\n', 'err\n']);
});

test('keeps the output of a child that exits before anyone reads, and completes', async () => {
  const [child] = await collect(node('console.log("out"); console.error("err"); process.exitCode = 3'));
  expect(await child.exit).toEqual({ code: 3, signal: null });
  expect([await textOf(child), await textOf(child.stderr)]).toEqual(['out\n', 'err\n']);
});

test('keeps output that was still in the pipe at the exit', async () => {
  const child = await opened(node('process.stdout.write("x".repeat(30_000))', { highWaterMark: 0 }));
  const paused = observe(child.pipe(pauseWhile(fromIterable([true]))));
  await child.exit;
  await new Promise(setImmediate);
  expect(child.readBuffered).toBe(0);
  paused.subscription.unsubscribe();
  expect((await textOf(child)).length).toBe(30_000);
});

test('drains 1 MiB of stderr that nobody reads, and keeps its tail', async () => {
  const script = `process.stderr.write("e".repeat(${MIB}) + "last", () => console.log("done"))`;
  const child = await opened(node(script, { stderrTail: 10 }));
  expect(await textOf(child)).toBe('done\n');
  await until(() => child.handle.stderr.closed);
  expect(await textOf(child.stderr)).toBe('eeeeeelast');
});

test('gives all of stderr to a slow subscriber, and holds the child meanwhile', async () => {
  const child = await opened(node(`process.stderr.write("e".repeat(${4 * MIB}))`));
  const gate = new Subject();
  let size = 0;
  const count = (bytes) => {
    size += bytes.length;
    return gate;
  };
  const seen = observe(child.stderr.pipe(paced(count)));
  await until(() => size > 0 && child.handle.stderr.isPaused());
  gate.complete();
  await until(() => seen.end);
  expect([seen.end, size]).toEqual(['complete', 4 * MIB]);
});

test('tells the exit status while a grandchild holds the pipes, and lets go of them at the close', async () => {
  const script = `
    const { pid } = child_process.spawn(process.execPath, ['-e', 'setTimeout(() => {}, 50_000)'], { stdio: 'inherit' });
    process.stdout.write(pid + '\\n', () => process.exit(4))`;
  const child = await opened(node(script));
  const grandchild = Number(await child.read(line()));
  onTestFinished(() => void process.kill(grandchild));
  expect(await child.exit).toEqual({ code: 4, signal: null });
  child.destroy();
  await until(() => child.handle.stdout.closed && child.handle.stderr.closed);
});

test('holds a source back while the child does not read', async () => {
  const { child } = await running(STAY);
  const seen = observe(fromIterable(blocks(1000)).pipe(writeTo(child)));
  await until(() => child.handle.stdin.writableLength > 0);
  expect(seen.end).toBeUndefined();
  expect(child.bytesWritten + child.writeBuffered).toBeLessThan(16 * MIB);
});

test('pipes more through a child than the pipes hold', async () => {
  const through = (c) => merge(fromIterable(blocks(64)).pipe(writeTo(c, { end: true })), c);
  expect((await textOf(node(CAT).pipe(session(through)))).length).toBe(4 * MIB);
});

test.each([
  ['closes its stdin', 'fs.closeSync(0); setTimeout(() => console.log("answer"), 50)'],
  ['exits early', 'process.stdin.once("data", () => process.stdout.write("answer\\n", () => process.exit()))'],
])('a child that %s is heard out, and then the lost input is one EPIPE', async (_, script) => {
  const feed = (c) => merge(fromIterable(blocks(Infinity)).pipe(writeTo(c)), c.pipe(lines()));
  const seen = observe(node(script).pipe(session(feed)));
  await until(() => seen.end);
  expect([seen.values, seen.end]).toEqual([['answer'], 'EPIPE']);
});

test('a child that closes its stdout may finish its work', async () => {
  const child = await opened(node('fs.closeSync(1); setTimeout(() => process.exit(5), 100)'));
  child.end();
  await child.closed;
  expect(await child.exit).toEqual({ code: 5, signal: null });
});

test('unsubscribing first lets the child leave at the end of its stdin', async () => {
  const { child, clock, seen } = await running(`console.log("ready"); ${CAT}`);
  seen.subscription.unsubscribe();
  expect(await child.exit).toEqual({ code: 0, signal: null });
  await child.closed;
  expect(clock.timers).toBe(0);
});

test('unsubscribing sends SIGTERM a second later, even to a child that keeps talking', async () => {
  const { child, clock, seen } = await running(`${STAY}; setInterval(console.log, 1)`);
  seen.subscription.unsubscribe();
  clock.advance(999);
  await new Promise((resolve) => child.handle.stdout.once('data', resolve));
  expect(child.handle.killed).toBe(false);
  clock.advance(1);
  expect(await child.exit).toEqual({ code: null, signal: 'SIGTERM' });
});

test('a child that ignores SIGTERM gets SIGKILL after killTimeout', async () => {
  const { child, clock } = await running(`process.on("SIGTERM", () => console.error("no")); ${STAY}`);
  const refusal = collect(child.stderr.pipe(takeWhile(() => false)));
  child.destroy();
  await refusal;
  clock.advance(2000);
  expect(await child.exit).toEqual({ code: null, signal: 'SIGKILL' });
  expect(clock.timers).toBe(0);
});

test('bad arguments throw at once', () => {
  expect(() => spawn('')).toThrow(TypeError);
  expect(() => spawn('ls', '-l')).toThrow(/args must be an array/);
  expect(() => spawn('ls', [], { shell: true })).toThrow(/no shell/);
  expect(() => spawn('ls', [], { killTimeout: -1 })).toThrow(RangeError);
  expect(() => spawn('ls', [], { killSignal: 'TERM' })).toThrow(/killSignal must be the name or number/);
  expect(() => spawn('ls', [], { killSignal: 0 })).toThrow(RangeError);
  expect(() => spawn('ls', [], { killGroup: 'yes' })).toThrow(TypeError);
  expect(() => spawn('ls', [], { stderr: 'stdout' })).toThrow(RangeError);
  expect(() => spawn('ls', [], { stderrTail: Infinity })).toThrow(RangeError);
});
