// Runs the official Promises/A+ suite against Deferred:
//   node --unhandled-rejections=none --import tsx scripts/promises-aplus.js
// The suite leaves rejections unhandled on purpose, so it needs that flag even for native promises.
import runSuite from 'promises-aplus-tests';
import { Deferred } from '../src/deferred/deferred.js';

const EXPECTED = 872;

Deferred.onUnhandled = () => {};

const adapter = {
  resolved: (value) => Deferred.resolved(value),
  rejected: (reason) => Deferred.rejected(reason),
  deferred() {
    const deferred = new Deferred();
    // The suite tries to settle twice, and expects no exception; a Deferred throws EALREADY.
    const tolerant = (method) => (result) => {
      try {
        deferred[method](result);
      } catch (error) {
        if (error.code !== 'EALREADY') throw error;
      }
    };
    return { promise: deferred, resolve: tolerant('resolve'), reject: tolerant('reject') };
  },
};

let passed = 0;
let failed = 0;

function reporter(runner) {
  runner.on('pass', () => passed++);
  runner.on('fail', (test, error) => {
    failed++;
    console.error(`${test.fullTitle()}\n  ${error.message}`);
  });
}

// A run that dies before its end must not look like a pass.
process.exitCode = 1;
// The suite's own limit of 200 ms a test is too tight for a busy machine.
runSuite(adapter, { reporter, timeout: 5000 }, (error) => {
  console.log(`Promises/A+: ${passed} passed, ${failed} failed, ${EXPECTED} expected to pass`);
  if (error && failed === 0) console.error(error);
  if (!error && failed === 0 && passed === EXPECTED) process.exitCode = 0;
});
