import { readdirSync } from 'node:fs';
import { defineConfig } from 'tsup';

export default defineConfig({
  entry: readdirSync('src')
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `src/${name}`),
  format: ['esm', 'cjs'],
  target: 'es2022',
  clean: true,
  // Entry points must share one copy of each class, or `instanceof` fails between them.
  splitting: true,
  removeNodeProtocol: false,
  dts: { compilerOptions: { ignoreDeprecations: '6.0' } },
});
