import { readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { defineConfig, type Options } from 'tsup';

const entryPoints = readdirSync('src')
  .filter((name) => name.endsWith('.ts'))
  .map((name) => `src/${name}`);

const SPEEDUPS = ['src/core/speedups.ts', 'src/core/no-speedups.ts'];

/** Keeps the speedups in a file of their own, which the `browser` field of package.json swaps for an empty one. */
const speedupsApart: NonNullable<Options['esbuildPlugins']>[number] = {
  name: 'speedups-apart',
  setup(build) {
    const extension = build.initialOptions.outExtension?.['.js'] ?? '.js';
    build.onResolve({ filter: /^\.\/speedups\.js$/ }, () => ({ path: `./speedups${extension}`, external: true }));
  },
};

export default defineConfig({
  entry: Object.fromEntries([...entryPoints, ...SPEEDUPS].map((path) => [basename(path, '.ts'), path])),
  format: ['esm', 'cjs'],
  target: 'es2022',
  clean: true,
  // Entry points must share one copy of each class, or `instanceof` fails between them.
  splitting: true,
  // Also merges the imports of each file, so that users' bundles are not left with dozens of unused ones.
  treeshake: true,
  removeNodeProtocol: false,
  esbuildPlugins: [speedupsApart],
  // As a `const`, which the build does not keep, it lets a bundler drop the branches that would use the speedups.
  onSuccess: async () => writeFileSync('dist/no-speedups.js', 'export const speedups = undefined;\n'),
  dts: {
    entry: entryPoints,
    // `await using` needs this, and the user's own `lib` may lack it.
    banner: '/// <reference lib="esnext.disposable" />',
    compilerOptions: { ignoreDeprecations: '6.0' },
  },
});
