import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

describe('the kit', () => {
  it('passes and fails tests under node:test', () => {
    const command = ['--import', 'tsx', '--test', '--test-reporter=tap', pathOf('./node-test-suite.ts')];
    const { stdout, status } = spawnSync(process.execPath, command, { cwd: pathOf('../..'), encoding: 'utf8' });
    expect(stdout.match(/^(not )?ok .*/gm)).toEqual([
      'ok 1 - a right marble',
      'not ok 2 - a wrong marble',
      'ok 3 - a sound codec',
    ]);
    expect([status, stdout]).toEqual([1, expect.stringContaining('Byte 3 is the first that differs')]);
  });

  it('imports nothing but RxJS', async () => {
    const { metafile } = await build({
      entryPoints: [pathOf('../../src/testing.ts')],
      bundle: true,
      format: 'esm',
      packages: 'external',
      metafile: true,
      write: false,
    });
    const imports = Object.values(metafile.outputs).flatMap((output) => output.imports.map(({ path }) => path));
    expect(new Set(imports)).toEqual(new Set(['rxjs', 'rxjs/testing']));
  });
});
