import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { runDiagram } from './support/diagram.js';

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(new URL(`../${folder}`, import.meta.url), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`);

/** An operator is a public function that returns one or lives among them. Two that take or make a stream count too. */
function findOperators() {
  const sources = filesIn('src', '.ts');
  const entryPoints = sources.filter((path) => path.split('/').length === 2).map(read);
  const publicNames = new Set(entryPoints.flatMap((text) => text.replace(/'.*'/g, '').split(/\W+/)));
  const declared = sources.flatMap((path) =>
    [...read(path).matchAll(/^export function (\w+)(.*?)\{$/gms)]
      .filter(([, , signature]) => path.startsWith('src/operators/') || /\): \w*OperatorFunction</.test(signature))
      .map(([, name]) => name),
  );
  const exported = declared.filter((name) => publicNames.has(name));
  return [...new Set([...exported, 'fromIterable', 'rpc'])].sort();
}

const operators = findOperators();
const page = read('docs/operators.md');
const entries = [...page.matchAll(/^### (\w+)\n(.*?)(?=^#|$(?!\n))/gms)].map(([, name, text]) => ({
  name,
  text,
  picture: /^```marble\n(.*?)^```$/ms.exec(text)?.[1] ?? '',
}));

describe('the operator reference', () => {
  it('has one entry for each exported operator, and links to it', () => {
    expect(entries.map(({ name }) => name).sort()).toEqual(operators);
    expect(operators.filter((name) => !page.includes(`[${name}](#${name.toLowerCase()})`))).toEqual([]);
  });

  it('has a spec beside it for each exported operator', () => {
    const specs = filesIn('marbles', '.spec.ts').map(read).join('\n');
    expect(operators.filter((name) => !specs.includes(`\ndescribe('${name}', `))).toEqual([]);
  });

  describe.each(entries)('for $name', ({ name, text, picture }) => {
    it('gives the signature, and a diagram that the operator follows', async () => {
      expect(text).toMatch(new RegExp(`^\n\`${name}[<(]`));
      expect(picture).toContain(`${name}(`);
      await runDiagram(picture);
    });

    it('would fail if a result in its diagram were moved by one frame', async () => {
      const rows = [...picture.matchAll(/^(?:output|paused|written) +/gm)];
      expect(rows.length).toBeGreaterThan(0);
      for (const { 0: label, index } of rows) {
        const at = index + label.length;
        await expect(runDiagram(`${picture.slice(0, at)}-${picture.slice(at)}`)).rejects.toThrow(/differ|deeply equal/);
      }
    });
  });
});
