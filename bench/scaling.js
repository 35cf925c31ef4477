// Ten times the work must cost about ten times the time, and one huge frame must not be rescanned or recopied.
// `npm run bench -- scaling storable` runs only the rows that match the second pattern.

import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { FORMATS } from './growth/formats.js';
import { QUEUES } from './growth/queues.js';
import { cpuTime, cut, MIB, median, printTable, rounded, verdict } from './support.js';

const MIN_RUNS = 3;
const MAX_RUNS = 9;
const ENOUGH_MS = 1200;
const SMALL_FRAME = Math.round(1.6 * MIB);
const ABOUT_TWELVE = 12.5;

function concatOf(size) {
  const chunks = cut(Buffer.alloc(size, 'x'), 1460);
  return () => Buffer.concat(chunks);
}

function readlineOf(size) {
  const chunks = cut(Buffer.from(`${'x'.repeat(size)}\n`), 1460);
  return () =>
    new Promise((resolve) => {
      const input = new PassThrough();
      createInterface({ input }).on('line', resolve);
      process.nextTick(() => chunks.map((each) => input.write(each)));
    });
}

/** The times of several works, run in turn. Short ones are the noisiest, and get the most runs. */
async function timesOf(...works) {
  const times = works.map(() => []);
  const deadline = performance.now() + ENOUGH_MS;
  for (let run = 0; run < MIN_RUNS || (run < MAX_RUNS && performance.now() < deadline); run++) {
    for (const [index, work] of works.entries()) times[index].push(await cpuTime(work));
  }
  return times;
}

/** Ten small works, each on input of its own: together they touch as much memory as the large one. */
function tenOf(makeWork) {
  const works = Array.from({ length: 10 }, makeWork);
  return async () => {
    for (const work of works) await work();
  };
}

/**
 * By the best runs. A full collection or freshly mapped memory costs several times as much as a format that only
 * copies, and strikes the work that allocates last. Work that is not linear is in every run.
 */
const ratioOf = (tenSmall, large) => (10 * Math.min(...large)) / Math.min(...tenSmall);

function growth(tenSmall, large) {
  const ratio = ratioOf(tenSmall, large);
  return `${ratio.toFixed(1)}x ${verdict(ratio <= ABOUT_TWELVE)}`;
}

async function formatRow(name, { oneFrame, manyFrames }) {
  const sizes = await timesOf(
    tenOf(() => oneFrame(SMALL_FRAME)),
    oneFrame(16 * MIB),
    readlineOf(16 * MIB),
  );
  const counts = await timesOf(
    tenOf(() => manyFrames(30_000)),
    manyFrames(300_000),
  );
  const [, ours, readline] = sizes.map(median);
  const huge = `${rounded(ours)} ms, ${(ours / readline).toFixed(2)} of readline's ${verdict(ours <= readline)}`;
  return [name, growth(...counts), growth(...sizes), huge];
}

async function floorRow() {
  const [tenSmall, large] = await timesOf(
    tenOf(() => concatOf(SMALL_FRAME)),
    concatOf(16 * MIB),
  );
  return ['floor: one `Buffer.concat`', '', `${ratioOf(tenSmall, large).toFixed(1)}x`, `${rounded(median(large))} ms`];
}

async function queueRow(name, makeWork) {
  return [
    name,
    growth(
      ...(await timesOf(
        tenOf(() => makeWork(50_000)),
        makeWork(500_000),
      )),
    ),
  ];
}

async function rowsOf(cases, pattern, measure) {
  const rows = [];
  for (const [name, each] of Object.entries(cases)) if (pattern.test(name)) rows.push(await measure(name, each));
  return rows;
}

export async function runScaling(pattern = new RegExp(process.argv[3] ?? '', 'i')) {
  const formats = await rowsOf(FORMATS, pattern, formatRow);
  const head = ['Format', '10x the frames', '10x the frame size', 'One 16 MiB frame in 1,460 B chunks'];
  if (formats.length > 0) printTable('Growth of formats', head, [...formats, await floorRow()]);
  const queues = await rowsOf(QUEUES, pattern, queueRow);
  if (queues.length > 0) printTable('Growth of queues', ['10x the', 'Time'], queues);
}
