// Runs the checks as a program, in Bun, Deno or Node. It must then exit by itself.

import { readFileSync } from 'node:fs';
import process from 'node:process';
import { faultsOf } from './checks/assert.js';
import { node } from './checks/node.js';
import { portable } from './checks/portable.js';

const given = JSON.parse(readFileSync('given.json', 'utf8'));
const WebSocket = globalThis.WebSocket ?? (await import('ws')).WebSocket;
const more = process.argv.includes('--rxjs-9') ? (await import('./checks/observable.js')).observable : {};
const { count, faults } = await faultsOf({ ...portable, ...node, ...more }, { ...given, WebSocket });
console.log(faults.join('\n') || `${count} checks pass.`);
if (faults.length > 0) process.exit(1);
