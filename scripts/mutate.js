// Breaks one line at a time, picked at random in the flow, operator and connection code, and reports whether the tests
// notice. It works on a copy of the checkout. Usage: node scripts/mutate.js [breaks = 40] [seed = 1]
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';

const FOLDERS = ['src/flow', 'src/operators', 'src/connection'];
const COPIED = ['src', 'test', 'marbles', 'docs', 'examples', 'package.json', 'tsconfig.json', 'vitest.config.ts'];
/** The nearest tests go first, as they catch most breaks in a fraction of the time. */
const ROUNDS = [
  [
    '--no-isolate',
    'marbles',
    'test/flow',
    'test/operators',
    'test/connection',
    'test/faults/simulation',
    'test/faults/pipelines',
    'test/faults/clients',
  ],
  [
    'test/codecs/text',
    'test/codecs/compose',
    'test/deferred',
    'test/testing',
    'test/programs',
    'test/sources/node/streams',
    'test/sources/node/net',
    'test/sources/web-streams',
  ],
];
const SWAPS = {
  '&&': '||',
  '||': '&&',
  '===': '!==',
  '!==': '===',
  '<': '<=',
  '<=': '<',
  '>': '>=',
  '>=': '>',
  '+': '-',
  '-': '+',
};
const [count = 40, seed = 1] = process.argv.slice(2).map(Number);

/** The node to replace, and its replacement. */
function breakOf(node) {
  const operator = ts.isBinaryExpression(node) && node.operatorToken;
  if (operator && operator.getText() in SWAPS) return [operator, SWAPS[operator.getText()]];
  if (ts.isExpressionStatement(node) && !node.getText().startsWith('super(')) return [node, ';'];
  if (ts.isIfStatement(node)) return [node.expression, `!(${node.expression.getText()})`];
  if (node.kind === ts.SyntaxKind.TrueKeyword) return [node, 'false'];
  if (node.kind === ts.SyntaxKind.FalseKeyword) return [node, 'true'];
  return undefined;
}

function breaksIn(path) {
  const text = readFileSync(path, 'utf8');
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const found = [];
  (function visit(node) {
    if (ts.isTypeNode(node)) return;
    const [target, replacement] = breakOf(node) ?? [];
    if (target && !target.getText().includes('\n')) {
      const broken = text.slice(0, target.getStart()) + replacement + text.slice(target.getEnd());
      const { line } = file.getLineAndCharacterOfPosition(target.getStart());
      const name = `${path}:${line + 1}  ${target.getText()}  ->  ${replacement}`;
      const lot = createHash('sha256').update(`${seed} ${name} ${target.getStart()}`).digest('hex');
      found.push({ path, text, broken, name, lot });
    }
    ts.forEachChild(node, visit);
  })(file);
  return found;
}

/** Gives the first failure, or undefined. A break may loop for ever, so the workers get a process group to end them by. */
async function runTests(folder, args, limit) {
  const command = ['node_modules/vitest/vitest.mjs', 'run', '--project=node', '--bail=1', '--reporter=dot', ...args];
  const child = spawn(process.execPath, command, {
    cwd: folder,
    detached: true,
    env: { ...process.env, NO_COLOR: '1' },
  });
  let output = '';
  const endAll = () => child.exitCode === null && process.kill(-child.pid, 'SIGKILL');
  const timer = setTimeout(endAll, limit);
  process.once('exit', endAll);
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => (output += bytes));
  const [code] = await once(child, 'exit');
  clearTimeout(timer);
  process.off('exit', endAll);
  if (code === 0) return undefined;
  return code === null ? 'a hang' : (/FAIL +\S+ (.*)/.exec(output)?.[1] ?? 'an error outside a test');
}

const folder = mkdtempSync(join(tmpdir(), 'rxwire-mutate-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('SIGINT', () => process.exit(130));
for (const path of COPIED)
  cpSync(path, join(folder, path), { recursive: true, filter: (each) => !each.endsWith('node_modules') });
symlinkSync(realpathSync('node_modules'), join(folder, 'node_modules'));

const files = FOLDERS.flatMap((path) => readdirSync(path, { recursive: true }).map((name) => join(path, name)));
const all = files.filter((path) => path.endsWith('.ts')).flatMap(breaksIn);
const picked = all.sort((a, b) => a.lot.localeCompare(b.lot)).slice(0, count);

const limits = [];
for (const args of ROUNDS) {
  const started = Date.now();
  const failure = await runTests(folder, args, 1_000_000);
  if (failure) throw new Error(`The tests fail with nothing broken: ${failure}`);
  limits.push(30_000 + 3 * (Date.now() - started));
}

let caught = 0;
for (const { path, text, broken, name } of picked) {
  writeFileSync(join(folder, path), broken);
  let failure;
  for (const [round, args] of ROUNDS.entries()) failure ??= await runTests(folder, args, limits[round]);
  writeFileSync(join(folder, path), text);
  if (failure) caught++;
  console.log(failure ? `caught    ${name}\n            by ${failure}` : `SURVIVED  ${name}`);
}
console.log(`${caught} of ${picked.length} breaks caught, out of ${all.length} possible ones (seed ${seed})`);
process.exitCode = caught >= 0.9 * picked.length ? 0 : 1;
