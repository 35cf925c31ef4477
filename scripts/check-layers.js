// Checks that imports in src/ point down the layers only and form no cycle, type-only imports included.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';

const FOUNDATION = ['core', 'codecs', 'deferred', 'flow'];
const ALL_BUT_ADAPTERS = [...FOUNDATION, 'connection', 'operators', 'sources'];

/** What each folder may import, besides itself. */
const MAY_IMPORT = {
  core: [],
  codecs: ['core'],
  flow: ['core', 'rxjs'],
  deferred: ['core', 'flow', 'rxjs'],
  connection: [...FOUNDATION, 'rxjs'],
  operators: [...FOUNDATION, 'connection', 'rxjs'],
  sources: [...FOUNDATION, 'connection', 'operators', 'rxjs'],
  testing: [...ALL_BUT_ADAPTERS, 'rxjs'],
  angular: [...ALL_BUT_ADAPTERS, 'rxjs', '@angular'],
};

const files = readdirSync('src', { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'));
const sourceOf = (file) => readFileSync(`src/${file}`, 'utf8');
const resolve = (file, name) =>
  name.startsWith('.') ? posix.join(posix.dirname(file), name).replace(/\.js$/, '.ts') : name;
const importsOf = new Map(
  files.map((file) => [
    file,
    ts.preProcessFile(sourceOf(file)).importedFiles.map(({ fileName }) => resolve(file, fileName)),
  ]),
);

function isAllowed(file, target) {
  if (target.startsWith('node:')) return file.startsWith('sources/node/');
  if (target.startsWith('sources/node/')) return file.startsWith('sources/node/') || file === 'node.ts';
  if (target.startsWith('cbor-x')) return file.startsWith('codecs/cbor/');
  if (!file.includes('/')) return target.includes('/');
  const [from, to] = [file, target].map((path) => path.split('/')[0]);
  return from === to || MAY_IMPORT[from]?.includes(to);
}

function findCycles() {
  const cycles = [];
  const finished = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) cycles.push(`Cycle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`);
    if (trail.includes(file) || finished.has(file)) return;
    for (const target of importsOf.get(file) ?? []) visit(target, [...trail, file]);
    finished.add(file);
  }
  for (const file of files) visit(file, []);
  return cycles;
}

function onlyReExports(file) {
  return ts.createSourceFile(file, sourceOf(file), ts.ScriptTarget.Latest).statements.every(ts.isExportDeclaration);
}

const problems = [
  ...files.flatMap((file) =>
    importsOf
      .get(file)
      .filter((target) => !isAllowed(file, target))
      .map((target) => `${file} may not import ${target}`),
  ),
  ...files.filter((file) => !file.includes('/') && !onlyReExports(file)).map((file) => `${file} must only re-export`),
  ...findCycles(),
];
console.log(problems.length > 0 ? problems.join('\n') : `${files.length} files keep to their layers, with no cycle.`);
process.exitCode = problems.length > 0 ? 1 : 0;
