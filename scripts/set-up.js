// Installs the development dependencies when they are missing or stale, so that each README command stands alone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

function isInstalled([name, version]) {
  const manifest = `node_modules/${name}/package.json`;
  // An alias is written npm:name@version.
  return existsSync(manifest) && readJson(manifest).version === version.split('@').at(-1);
}

if (!Object.entries(readJson('package.json').devDependencies).every(isInstalled)) {
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' });
}
