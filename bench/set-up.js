// Installs the rival packages, and builds what the benchmarks measure: the package, and the examples on top of it.

import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { buildSync } from 'esbuild';

if (!existsSync('bench/peers/node_modules'))
  execSync('npm ci --ignore-scripts', { cwd: 'bench/peers', stdio: 'inherit' });
if (!process.argv.includes('--no-build')) execSync('npx tsup --no-dts --silent', { stdio: 'inherit' });
buildSync({
  entryPoints: {
    resp: 'examples/redis/resp.ts',
    client: 'examples/redis/client.ts',
    'mqtt-protocol': 'examples/mqtt/protocol.ts',
    'postgres-client': 'examples/postgres/client.ts',
    'postgres-protocol': 'examples/postgres/protocol.ts',
  },
  outdir: 'bench/dist',
  bundle: true,
  format: 'esm',
  packages: 'external',
  // Without this, the repository's `paths` would lead to src/ and not to the built package.
  tsconfigRaw: {},
});
