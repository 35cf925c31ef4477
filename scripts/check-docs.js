// Type-checks every `ts` block in the docs, and runs those not marked `no-run`. A comment `// => text` says that the
// block prints that line. Links must lead to something in the published package.
// Usage: node scripts/check-docs.js [page.md …]
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';

const run = promisify(execFile);
const BLOCK = /^```ts( no-run)?\n(.*?)^```$/gms;
const AT_ONCE = 2;

function findExamples(page, folder) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(BLOCK)].map(({ 1: noRun, 2: code, index }) => {
    const where = `${page}:${text.slice(0, index).split('\n').length}`;
    const file = join(folder, `${where.replace(/\W+/g, '-')}.ts`);
    writeFileSync(file, `${code}\nexport {};\n`);
    return { where, file, runs: !noRun, prints: [...code.matchAll(/\/\/ => (.*)$/gm)].map((match) => match[1]) };
  });
}

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```$/gms, '');

function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)$/gm)];
  return headings.map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

function findBrokenLinks(page) {
  const works = ([, target, anchor]) => {
    const path = target ? join(dirname(page), target) : page;
    const isShipped = shipped.some((file) => file === path || file.startsWith(`${path}/`));
    return isShipped && (!anchor || anchorsOf(path).includes(anchor));
  };
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)]
    .filter((link) => !works(link))
    .map(([link]) => `${page}: the link ${link.slice(1)} is dead in the installed package`);
}

async function typeCheck(folder) {
  const config = { extends: resolve('tsconfig.json'), compilerOptions: { noUnusedLocals: false }, include: ['*.ts'] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));
  await run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder]);
}

async function runExample({ file, prints }, folder) {
  const { stdout } = await run(process.execPath, ['--import', 'tsx', file], { cwd: folder, timeout: 60_000 });
  const printed = stdout.split('\n').map((line) => line.trimEnd());
  let from = 0;
  for (const line of prints) {
    from = printed.indexOf(line, from) + 1;
    if (from === 0) throw new Error(`it should print ${JSON.stringify(line)}, but printed:\n${stdout}`);
  }
}

const listing = execFileSync('npm', ['pack', '--dry-run', '--json', '--ignore-scripts'], { encoding: 'utf8' });
const shipped = Object.values(JSON.parse(listing))[0].files.map(({ path }) => path);
const named = process.argv.slice(2);
const pages = named.length > 0 ? named : shipped.filter((path) => path.endsWith('.md'));
mkdirSync('.scratch', { recursive: true });
const folder = mkdtempSync(resolve('.scratch/docs-'));
const problems = pages.flatMap(findBrokenLinks);
try {
  const examples = pages.flatMap((page) => findExamples(page, folder));
  const pending = examples.filter(({ runs }) => runs);
  const summary = `${examples.length} examples compiled, ${pending.length} run`;
  if (examples.length > 0) await typeCheck(folder).catch((error) => problems.push(error.stdout));
  const work = async () => {
    for (let example = pending.shift(); example; example = pending.shift()) {
      const { where } = example;
      await runExample(example, folder).catch((error) =>
        problems.push(`${where}: ${error.message}${error.stdout ?? ''}`),
      );
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  console.log(problems.length > 0 ? problems.join('\n\n') : `Docs: ${summary}.`);
} finally {
  rmSync(folder, { recursive: true });
}
process.exitCode = problems.length > 0 ? 1 : 0;
