// Runs a diagram of docs/operators.md. Its inputs, its code and its expected results all come from the picture.

import * as rxjs from 'rxjs';
import * as rxwire from 'rxwire';
import { httpChunks } from 'rxwire/angular';
import * as cbor from 'rxwire/cbor';
import { toWritable } from 'rxwire/node';
import { hex, marbles, tapHex } from 'rxwire/testing';
import { inTurns, pull, watchedWritable } from './turns.js';

const LIBRARY = { ...rxjs, ...rxwire, ...cbor, httpChunks, toWritable, hex, tapHex };

function evaluate(code, variables = {}) {
  const scope = Object.entries({ ...LIBRARY, ...variables }).filter(
    ([name]) => /^[a-z]\w*$/.test(name) && name !== 'default',
  );
  return new Function(...scope.map(([name]) => name), `return ${code}`)(...scope.map(([, value]) => value));
}

/** Rows are a name, a marble and its further arguments, set apart by two spaces or more. The code is indented. */
function read(picture) {
  const lines = picture.trimEnd().split('\n');
  const isCode = (line) => line.startsWith(' ');
  const rowOf = (line) => {
    const [name, marble, ...legend] = line.split(/ {2,}/);
    return { name, marble, legend: evaluate(`[${legend.join(' ')}]`) };
  };
  const results = lines.slice(lines.findLastIndex(isCode) + 1).map(rowOf);
  if (!results.some(({ name }) => name === 'output')) throw new Error('A diagram needs an output row');
  return {
    inputs: lines.slice(0, lines.findIndex(isCode)).map(rowOf),
    code: lines.filter(isCode).join('\n').trim(),
    results,
  };
}

function inVirtualTime({ inputs, code, results }) {
  marbles(({ cold, pausable, peer, expectObservable, expectPauses, expectWritten }) => {
    const variables = {};
    for (const { name, marble, legend } of inputs) {
      if (name.startsWith('peer')) {
        const dials = inputs.filter((row) => row.name === name);
        const chunks = Object.assign({}, ...dials.map((row) => row.legend[0]));
        const scripts = dials.map((row) => row.marble);
        variables[name] ??= peer(scripts, chunks, legend[1]);
      } else {
        variables[name] = (name === 'source' ? pausable : cold)(marble, ...legend);
      }
    }
    const expectations = {
      output: () => expectObservable(evaluate(code, variables)),
      paused: () => expectPauses(variables.source),
      written: () => expectWritten(variables.peer),
    };
    for (const { name, marble, legend } of results) expectations[name]().toBe(marble, ...legend);
  });
}

function withPromises({ inputs, code, results }) {
  return inTurns(({ cold, expectObservable }) => {
    const { writable, written } = watchedWritable();
    const variables = Object.fromEntries(inputs.map(({ name, marble, legend }) => [name, cold(marble, ...legend)]));
    const made = evaluate(code, { ...variables, writable });
    const streams = { written, output: variables.reads ? pull(made, variables.reads) : made };
    for (const { name, marble, legend } of results) expectObservable(streams[name]).toBe(marble, ...legend);
  });
}

/** Rejects unless the code in the picture does what the picture shows. */
export async function runDiagram(picture) {
  await (/^reads |\bwritable\b/m.test(picture) ? withPromises : inVirtualTime)(read(picture));
}
