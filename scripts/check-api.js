// Compares the public types in dist/ with the snapshot in api/, and checks that each export and member has a doc
// comment and no `any`. Usage: npm run build && node scripts/check-api.js [--update]
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const entries = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => path.slice(2) || 'index');
const fileOf = (entry) => `dist/${entry}.d.ts`;
const program = ts.createProgram(entries.map(fileOf), { module: ts.ModuleKind.NodeNext, types: [] });
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const problems = [];

const unalias = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isOurs = (node) => !node.getSourceFile().fileName.includes('node_modules');
const statementOf = (node) => (ts.isSourceFile(node.parent) ? node : statementOf(node.parent));
const hasDoc = (symbol) => symbol.getDocumentationComment(checker).length > 0;
const exportsOf = (entry) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(fileOf(entry))));
const exported = new Set(entries.flatMap(exportsOf).map(unalias));

/** Checks a declaration, and adds to `reached` the unexported types that it mentions. */
function inspect(node, owner, reached) {
  if (node.kind === ts.SyntaxKind.AnyKeyword) problems.push(`${owner} has an \`any\``);
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const target = symbol && unalias(symbol);
  const declaration = target?.declarations?.[0];
  if (declaration && isOurs(declaration) && ts.isSourceFile(declaration.parent) && !exported.has(target))
    reached.add(target);
  ts.forEachChild(node, (child) => inspect(child, owner, reached));
}

function checkDocs(symbol) {
  if (!hasDoc(symbol)) problems.push(`${symbol.name} has no doc comment`);
  for (const { name } of symbol.declarations.flatMap((declaration) => declaration.members ?? [])) {
    const member = name && !ts.isPrivateIdentifier(name) && checker.getSymbolAtLocation(name);
    if (member && !hasDoc(member)) problems.push(`${symbol.name}.${member.name} has no doc comment`);
  }
}

function print(symbol, prefix) {
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return symbol.declarations
    .map((declaration) => prefix + print(statementOf(declaration)).replace(/^declare /, ''))
    .join('\n');
}

function snapshotOf(entry) {
  const byName = (a, b) => (a.name < b.name ? -1 : 1);
  const symbols = exportsOf(entry).map(unalias).sort(byName);
  const reached = new Set(symbols);
  for (const symbol of reached) for (const node of symbol.declarations) inspect(node, symbol.name, reached);
  for (const symbol of symbols) checkDocs(symbol);
  const unexported = [...reached].slice(symbols.length).sort(byName);
  return `${[...symbols.map((symbol) => print(symbol, 'export ')), ...unexported.map((symbol) => print(symbol, ''))].join('\n\n')}\n`;
}

/** The declaration bundler turns `export type` of a class into a plain export, which would then fail at run time. */
async function checkValuesExist(entry) {
  const loaded = await import(`../dist/${entry}.js`);
  const values = exportsOf(entry).filter((symbol) => unalias(symbol).flags & ts.SymbolFlags.Value);
  for (const { name } of values) if (!(name in loaded)) problems.push(`${name} is declared as a value but is none`);
}

mkdirSync('api', { recursive: true });
for (const entry of entries) {
  const path = `api/${entry}.txt`;
  const snapshot = snapshotOf(entry);
  await checkValuesExist(entry);
  if (process.argv.includes('--update')) writeFileSync(path, snapshot);
  if (existsSync(path) && readFileSync(path, 'utf8') === snapshot) continue;
  problems.push(`The public types differ from ${path}. If no program can break, run: npm run check:api -- --update`);
}
console.log(problems.length > 0 ? problems.join('\n') : `The ${exported.size} exports match the snapshot in api/.`);
process.exitCode = problems.length > 0 ? 1 : 0;
