// Makes `npm start` work from a fresh clone: installs what is missing, builds rxwire, and copies that build in.
import { execSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';

const run = (command, cwd) => execSync(command, { cwd, stdio: 'inherit' });

run('node scripts/set-up.js', '../..');
run('npm run --silent build -- --silent', '../..');
run('node ../../scripts/set-up.js', '.');

// npm copies a `file:` dependency only once, and would leave an old build in place.
rmSync('node_modules/rxwire/dist', { recursive: true, force: true });
for (const name of ['dist', 'package.json'])
  cpSync(`../../${name}`, `node_modules/rxwire/${name}`, { recursive: true });
