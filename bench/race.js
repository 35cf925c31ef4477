// Races the contestants of each work: a process each, runs interleaved, medians of CPU time.

import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { median, rounded } from './support.js';

const WARM_RUNS = 3;
const TIMED_RUNS = 15;

/** Where it can, it keeps all contestants on one core: the cores of a virtual machine can differ twofold in speed. */
const ON_ONE_CORE = ['-c', `${availableParallelism() - 1}`, process.execPath];
const canPin = spawnSync('taskset', [...ON_ONE_CORE, '--version']).status === 0;
const node = (...args) => (canPin ? ['taskset', [...ON_ONE_CORE, ...args]] : [process.execPath, args]);

async function startContestant(work, name) {
  const script = fileURLToPath(new URL('./contestant.js', import.meta.url));
  const flags = ['--no-deprecation', '--expose-gc', ...(work.execArgv?.[name] ?? [])];
  const child = spawn(...node(...flags, script, work.name, name), { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  const died = once(child, 'exit').then(([code]) => new Error(`${name} exited with ${code} in "${work.name}"`));
  async function answer() {
    const result = await Promise.race([once(child, 'message'), died]);
    if (result instanceof Error) throw result;
    return result[0];
  }
  await answer();
  return { name, stop: () => child.kill(), ask: (request) => child.send(request) && answer() };
}

/** A contestant that is a program starts afresh for each run, and prints its answer as it exits. */
function asProgram(name, url) {
  async function ask({ address, check }) {
    const args = [fileURLToPath(url), address, ...(check ? ['check'] : [])];
    return JSON.parse((await promisify(execFile)(...node(...args))).stdout);
  }
  return { name, ask, stop() {} };
}

/** Gives each contestant's nanoseconds for one unit of the work, run by run. */
async function raceIn(mode, work, address, contestants) {
  const times = new Map(contestants.map(({ name }) => [name, []]));
  let expected;
  for (let run = 0; run <= WARM_RUNS + TIMED_RUNS; run++) {
    for (const { name, ask } of contestants) {
      const { ms, output, hash } = await ask({ mode, address, check: run === 0 });
      expected ??= { output, hash };
      if (output !== expected.output || (run === 0 && hash !== expected.hash)) {
        throw new Error(`In "${work.name}", ${name} gave other output than ${contestants[0].name}: ${output}`);
      }
      if (run > WARM_RUNS) times.get(name).push((ms * 1e6) / work.units);
    }
  }
  return Object.fromEntries(times);
}

async function race(work) {
  const { address, stop } = await work.serve();
  const contestants = [];
  try {
    for (const [name, how] of Object.entries(work.contestants)) {
      contestants.push(how instanceof URL ? asProgram(name, how) : await startContestant(work, name));
    }
    const results = [];
    for (const mode of work.modes) {
      const runs = await raceIn(mode, work, address, contestants);
      const ns = Object.fromEntries(Object.entries(runs).map(([name, times]) => [name, median(times)]));
      results.push({ mode, runs, ns });
    }
    return results;
  } finally {
    for (const contestant of contestants) contestant.stop();
    await stop();
  }
}

/** One row for each of the work's targets. Its times are those of the first mode. */
function rowsOf(work, results) {
  return work.targets.map(({ against, target, ours = 'rxwire' }) => {
    const [{ ns, mode: firstMode }] = results;
    const fastest = (times) => against.toSorted((a, b) => times[a] - times[b])[0];
    // Runs of one round are compared with each other, as the speed of a shared machine changes from second to second.
    const lead = ({ runs, ns }) => median(runs[fastest(ns)].map((time, round) => time / runs[ours][round]));
    return {
      name: ours === 'rxwire' ? work.name : `${work.name}, ${ours}`,
      rival: fastest(ns),
      ns: { ours: ns[ours], floor: ns.floor, rival: ns[fastest(ns)] },
      ratios: Object.fromEntries(results.map((result) => [result.mode, lead(result)])),
      targets: typeof target === 'number' ? { [firstMode]: target } : (target ?? {}),
    };
  });
}

export async function runRaces(works) {
  const rows = [];
  for (const work of works) {
    const results = await race(work);
    for (const { mode, ns } of results) {
      const each = Object.entries(ns).map(([name, time]) => `${name} ${rounded(time)}`);
      console.error(`${work.name}, ${mode}, ns: ${each.join('; ')}`);
    }
    rows.push(...rowsOf(work, results));
  }
  return rows;
}
