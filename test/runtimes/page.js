// Runs the checks in a browser, and posts the result to the server of the page.

import { faultsOf } from './checks/assert.js';
import { portable } from './checks/portable.js';

const report = (result) => fetch('/result', { method: 'POST', body: JSON.stringify(result) });
addEventListener('error', ({ message }) => report({ faults: [message] }));

// RxJS 9 adds an Observable to a browser that has none.
const native = 'Observable' in globalThis;
const { observable } = await import('./checks/observable.js');
await report({ native, ...(await faultsOf({ ...portable, ...observable }, { echoUrl: `ws://${location.host}` })) });
