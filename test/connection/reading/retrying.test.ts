import { defer, NEVER, repeat, retry, tap } from 'rxjs';
import { chunk, decode, field, fromIterable, jsonLine, line, lines, parser, rpc, writeTo } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { observe } from '../../support/observe.js';
import { timedConnection } from '../../support/virtual-clock.js';

const checked = parser(function* () {
  const [value, sum] = yield* field(chunk(2));
  if (value !== sum) throw new Error('bad checksum');
  return value;
});
const reset = (peer) => peer.sink.error(new Error('reset'));

function* endless() {
  while (true) yield 'a';
}

describe('a failure that retry() meets again and again', () => {
  const cases = {
    'lines after a reset': [(c) => c.pipe(lines()), reset],
    'lines after a cut line': [(c) => c.pipe(lines()), (peer) => peer.send('half') ?? peer.sink.end()],
    'lines after a clean end': [(c) => c.pipe(lines()), (peer) => peer.sink.end()],
    'a parser after a bad checksum': [(c) => c.pipe(decode(checked)), (peer) => peer.send('ab')],
    'a read of a bad frame': [(c) => c.read(checked), (peer) => peer.send('ab')],
    'a read made anew': [(c) => defer(() => c.read(line())), reset],
    'a stream': [(c) => c.stream(5), reset],
    'a request': [(c) => c.request('a', line()), reset],
    'an rpc call': [(c) => rpc(c, line()).call('a'), reset],
    pushes: [(c) => rpc(c, line()).pushes, reset],
    'an idle writer': [(c) => NEVER.pipe(writeTo(c)), reset],
    'a busy writer': [(c) => fromIterable(endless()).pipe(writeTo(c)), reset],
  };

  it.each(Object.keys(cases))('lets the event loop turn, for %s', (name) => {
    const [stream, fail] = cases[name];
    const { c, peer, clock } = timedConnection();
    peer.stalled = true;
    let attempts = 0;
    const seen = observe(stream(c).pipe(tap({ subscribe: () => attempts++ }), retry(999), repeat({ count: 1000 })));
    fail(peer);
    expect(attempts).toBeGreaterThan(10);
    expect(attempts).toBeLessThan(300);
    const before = attempts;
    clock.scheduler.actions.shift().execute();
    expect(attempts).toBe(before + 1);
    seen.subscription.unsubscribe();
  });

  it('is told at once to many that were waiting, and again after progress', () => {
    const { c, peer } = timedConnection();
    const reads = Array.from({ length: 1000 }, () => observe(c.read(line())));
    peer.send('\xff\n'.repeat(500));
    reset(peer);
    expect(reads.filter(({ end }) => end !== undefined)).toHaveLength(1000);
    const again = timedConnection();
    const seen = observe(again.c.pipe(lines(), retry()));
    again.peer.send(`${'\xff\n'.repeat(500)}good\n`);
    expect(seen.values).toEqual(['good']);
  });
});

it('lets the next read go on with the decoder after a bad frame that was whole, but not after a peek', () => {
  const { c, peer } = timedConnection();
  const codec = jsonLine();
  const peek = c.peek(codec);
  peer.send('{\n{\n');
  const lineOf = (read) => /on line (\d)/.exec(observe(read).error.message)[1];
  expect([peek, peek, c.read(codec), c.read(codec)].map(lineOf)).toEqual(['1', '1', '1', '2']);
});
