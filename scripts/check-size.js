// Checks the built package as a browser bundler sees it: what `lines` alone costs, that layouts come only when they are
// asked for, and that nothing needs Node or generates code.
// Usage: npm run build && node scripts/check-size.js
import { readFileSync } from 'node:fs';
import { isBuiltin, SourceMap } from 'node:module';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const MAX_BYTES = 6000;
const NODE_ONLY = ['./node', './package.json'];
/** All that `lines` may bring: its own parts, and what all codecs share. */
const LINE_PARTS = [
  /^src\/(core|flow)\//,
  /^src\/codecs\/text\/line\.ts$/,
  /^src\/codecs\/shared\/(charset|framing|line-decoder|patterns|terminators)\.ts$/,
  /^src\/operators\/framing\/(decode|plurals)\.ts$/,
  /^src\/connection\/reading\/read-link\.ts$/,
];

/** All of the layouts that `struct` and `uint` may bring. */
const STRUCT_PARTS = /\/layout\/(engine\/|kinds\/(struct|integer|fixed-\w+)\.ts$)/;
/** Every layout is made with this, and it survives any build. */
const LAYOUT_BRAND = 'rxwire.layout';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** RxJS declares itself free of side effects. Marked merely `external`, its unused imports would stay and be counted. */
const leavePackagesOut = {
  name: 'leave-packages-out',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^[^.]/ }, ({ path }) =>
      /^rxwire(\/|$)/.test(path) ? undefined : { path, external: true, sideEffects: false },
    ),
};

async function bundle(contents, options) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    format: 'esm',
    target: 'es2022',
    // Without this, the repository's `paths` would lead to src/ and not to dist/.
    tsconfigRaw: {},
    plugins: [leavePackagesOut],
    write: false,
    metafile: true,
    logLevel: 'silent',
    ...options,
  });
  if (!Object.keys(metafile.inputs).some((path) => path.startsWith('dist/'))) throw new Error('dist/ was not bundled');
  return { code: outputFiles[0].text, inputs: metafile.inputs };
}

const importsOf = (inputs) => Object.values(inputs).flatMap(({ imports }) => imports.map(({ path }) => path));

async function checkLinesAlone() {
  const program = "export { lines } from 'rxwire';";
  const { code } = await bundle(program, { minify: true });
  const size = gzipSync(code, { level: 9 }).length;
  console.log(`Importing only lines: ${code.length} bytes minified, ${size} gzipped (at most ${MAX_BYTES}).`);
  const problems = size > MAX_BYTES ? [`lines is ${size - MAX_BYTES} bytes over its limit`] : [];
  const sources = await sourcesOf(program);
  if (!sources.includes('src/codecs/text/line.ts')) problems.push('The bundle could not be traced to its source files');
  const isAllowed = (file) => LINE_PARTS.some((part) => part.test(file));
  return [...problems, ...sources.filter((file) => !isAllowed(file)).map((file) => `lines pulls in ${file}`)];
}

async function checkLayoutsApart() {
  const isLayout = (file) => file.startsWith('src/codecs/layout/');
  // Without a bundler, all that an entry point imports is loaded, used or not.
  const loaded = await Promise.all(
    ["export * from 'rxwire';", "module.exports = require('rxwire');"].map((program) => bundle(program)),
  );
  const loadsLayouts = ({ inputs }) =>
    Object.keys(inputs).some((path) => path.startsWith('dist/') && readFileSync(path, 'utf8').includes(LAYOUT_BRAND));
  const problems = loaded.some(loadsLayouts) ? ['rxwire loads code of rxwire/layout'] : [];
  problems.push(...(await sourcesOf("export * from 'rxwire';")).filter(isLayout).map((file) => `rxwire has ${file}`));

  const everything = await bundle("export * from 'rxwire/layout';", { minify: true });
  if (!loadsLayouts(everything)) problems.push('The code of rxwire/layout could not be recognised');
  console.log(`All of rxwire/layout: ${gzipSync(everything.code, { level: 9 }).length} bytes gzipped.`);
  const few = await sourcesOf("export { struct, uint } from 'rxwire/layout';");
  const unused = few.filter((file) => isLayout(file) && !STRUCT_PARTS.test(file));
  return [...problems, ...unused.map((file) => `struct and uint pull in ${file}`)];
}

/** The source files whose code survives. The build heads each file's code in dist/ with a comment that names it. */
async function sourcesOf(program) {
  const { code, inputs } = await bundle(program, { minifySyntax: true, sourcemap: 'inline', sourcesContent: false });
  const map = new SourceMap(JSON.parse(Buffer.from(code.split('base64,').at(-1), 'base64').toString()));
  const built = Object.keys(inputs).filter((path) => path.startsWith('dist/'));
  const linesOf = new Map(built.map((path) => [path, readFileSync(path, 'utf8').split('\n')]));
  const sources = new Set();
  for (const [row, line] of code.split('\n').entries()) {
    if (/^(import |\/\/|$)/.test(line)) continue;
    const { originalSource, originalLine } = map.findEntry(row, line.search(/\S/));
    const heading = linesOf.get(originalSource)?.findLast((text, at) => at <= originalLine && /^\/\/ src\//.test(text));
    if (heading) sources.add(heading.slice(3));
  }
  return [...sources];
}

async function checkPortable(entry) {
  const name = `rxwire${entry.slice(1)}`;
  const programs = [`export * from '${name}';`, `module.exports = require('${name}');`];
  const bundles = await Promise.all(programs.map((program) => bundle(program)));
  const builtins = bundles.flatMap(({ inputs }) => importsOf(inputs)).filter(isBuiltin);
  const problems = [...new Set(builtins)].map((path) => `${name} imports ${path}`);
  const generates = bundles.some(({ code }) => /\b(Function|eval)\(/.test(code));
  return generates ? [...problems, `${name} would try to generate code in a browser`] : problems;
}

const portable = Object.keys(manifest.exports).filter((entry) => !NODE_ONLY.includes(entry));
const checks = [checkLinesAlone(), checkLayoutsApart(), ...portable.map(checkPortable)];
const problems = (await Promise.all(checks.map((check) => check.catch((error) => [error.message])))).flat();
console.log(
  problems.length > 0
    ? problems.join('\n')
    : 'No other codec comes along, and no entry but rxwire/node needs Node or generates code.',
);
process.exitCode = problems.length > 0 ? 1 : 0;
