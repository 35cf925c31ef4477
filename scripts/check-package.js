// Checks the package as users get it: lints the tarball, installs it outside the checkout, and uses every entry point
// by `import`, by `require` and from TypeScript. Then installs it once more, from a git URL.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const pinned = (...names) => names.map((name) => `${name}@${devDependencies[name]}`);
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: 'inherit' });
const install = (cwd, ...packages) => run(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--silent', ...packages);

const folder = mkdtempSync(join(tmpdir(), 'rxwire-package-'));

function makeProject(name) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }\n');
  cpSync('test/package', project, { recursive: true });
  return project;
}

try {
  const packed = execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { encoding: 'utf8' });
  const tarball = join(folder, packed.trim().split('\n').at(-1));
  run('.', 'npx', 'publint', '--strict', tarball);
  run('.', 'npx', 'attw', tarball);

  const fromTarball = makeProject('tarball');
  install(fromTarball, tarball, ...pinned('rxjs'));
  run(fromTarball, process.execPath, 'required-peer-only.cjs');
  install(fromTarball, ...pinned('cbor-x', '@angular/core', '@types/node'));
  run(fromTarball, process.execPath, 'optional-peers.cjs');
  run(fromTarball, process.execPath, resolve('node_modules/typescript/bin/tsc'));

  const fromGit = makeProject('git');
  install(fromGit, `git+${pathToFileURL(resolve('.'))}`, ...pinned('rxjs'));
  run(fromGit, process.execPath, 'required-peer-only.cjs');
} finally {
  rmSync(folder, { recursive: true, force: true });
}
