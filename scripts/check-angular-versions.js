// Runs the tests of rxwire/angular, and checks its types, on the oldest and the newest Angular that it supports.
// Usage: node scripts/check-angular-versions.js [major …]
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const VERSIONS = 'test/angular/versions';
/** The Node that an Angular needs, where that is newer than the oldest of rxwire. */
const NODE_FOR = { 22: 24 };
const COPIED = ['src', 'test/angular', 'test/sources', 'test/support', 'vitest.config.ts', 'tsconfig.json'];

/** A copy of the project that finds this Angular in a node_modules of its own, and all else in ours above it. */
function install(major, folder) {
  for (const path of COPIED) cpSync(path, join(folder, path), { recursive: true });
  cpSync(join(VERSIONS, major), folder, { recursive: true });
  const types = { extends: './tsconfig.json', include: ['src/angular.ts'] };
  writeFileSync(join(folder, 'tsconfig.angular.json'), JSON.stringify(types));
  // Without its peers, so that Angular and the tests share one RxJS.
  run(folder, 'npm', 'ci', '--legacy-peer-deps', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error');
  return JSON.parse(readFileSync(join(folder, 'node_modules/@angular/core/package.json'), 'utf8')).version;
}

function run(cwd, command, ...args) {
  execFileSync(command, args, { cwd, stdio: 'inherit' });
}

function check(major) {
  const folder = mkdtempSync(resolve(`.scratch/angular-${major}-`));
  try {
    const version = install(major, folder);
    const isTooOld = Number.parseInt(process.versions.node, 10) < (NODE_FOR[major] ?? 0);
    const node = isTooOld ? ['npx', '-y', '-p', `node@${NODE_FOR[major]}`, 'node'] : [process.execPath];
    console.log(`Angular ${version}`);
    // The tests compare this with the Angular that they load.
    process.env.EXPECTED_ANGULAR = version;
    run(folder, process.execPath, resolve('node_modules/typescript/bin/tsc'), '-p', 'tsconfig.angular.json');
    run(folder, ...node, resolve('node_modules/vitest/vitest.mjs'), 'run', '--project', 'node', 'test/angular');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const known = readdirSync(VERSIONS);
const named = process.argv.slice(2);
const unknown = named.find((major) => !known.includes(major));
if (unknown) throw new Error(`There is no Angular ${unknown} in ${VERSIONS}; choose from ${known.join(', ')}`);
mkdirSync('.scratch', { recursive: true });
for (const major of named.length > 0 ? named : known) check(major);
