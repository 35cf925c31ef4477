import { firstValueFrom } from 'rxjs';
import * as rxwire from 'rxwire';
import { json, jsonLine, line, netstring, resync, rpc, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { latin1 } from '../../support/bytes.js';
import { encoded } from '../../support/decoding.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';

const schema = z.string();
const LONG = 'x'.repeat(200);

/** Each makes a codec of strings with `hear` as its hook, and names one whole frame that it refuses. */
const ONE_FRAME = {
  'an oversized line': [(onOversized) => line({ maxBytes: 9, onOversized }), `${LONG}\n`, 'EMSGSIZE'],
  'an oversized netstring': [
    (onOversized) => text(netstring({ maxBytes: 9, onOversized })),
    `200:${LONG},`,
    'EMSGSIZE',
  ],
  'an oversized record': [(onOversized) => jsonLine({ maxBytes: 9, onOversized }), `"${LONG}"\n`, 'EMSGSIZE'],
  'a mismatched record': [(onInvalid) => jsonLine({ schema, onInvalid }), '1\n', 'EBADMSG'],
  'a frame that is no JSON': [(onInvalid) => json(line(), { onInvalid }), 'oops\n', 'EBADMSG'],
};

/** The same for damage that may be any number of frames. */
const NOISE = {
  resync: [(onSkip) => resync(text(netstring()), { onSkip }), '3:ab,'],
  'resync of firstOf': [
    (onSkip) => ({ ...resync(rxwire.firstOf(text(netstring())), { onSkip }), encode: netstring().encode }),
    '?',
  ],
  markedFrame: [(onSkip) => text(rxwire.markedFrame({ start: '<', end: '>', onSkip })), '<lost'],
  slipFrame: [(onSkip) => text(rxwire.slipFrame({ onSkip })), '\xdb!\xc0'],
};

const ASKERS = {
  request: (c, codec) => (question) => c.request(codec.encode(question), codec),
  rpc(c, codec) {
    const calls = rpc(c, codec);
    return (question) => calls.call(question);
  },
};

const outcome = ({ values, end }) => values[0] ?? end;

function setUp(makeAsker, make) {
  const { c, peer } = fakeConnection();
  const heard = [];
  const codec = make((report) => heard.push(report));
  const ask = makeAsker(c, codec);
  return { c, peer, heard, ask: (question) => observe(ask(question)), reply: (value) => latin1(encoded(codec, value)) };
}

describe.each(Object.entries(ASKERS))('under %s', (_, asker) => {
  describe.each(Object.entries(ONE_FRAME))('%s', (_, [make, bad, code]) => {
    it.each([
      ['in one chunk', (input) => [input]],
      ['byte by byte', (input) => [...input]],
    ])('fails its own call and no other, %s', (_, cut) => {
      const { peer, heard, ask, reply } = setUp(asker, make);
      const calls = ['a', 'b', 'c', 'd'].map(ask);
      peer.send(...cut(reply('A') + bad + bad + reply('D')));
      expect([calls.map(outcome), heard.length, peer.destroyed]).toEqual([['A', code, code, 'D'], 2, false]);
    });

    it('uses up the place of a call that was cancelled', () => {
      const { peer, ask, reply } = setUp(asker, make);
      ask('a').subscription.unsubscribe();
      const second = ask('b');
      peer.send(bad + reply('B'));
      expect(outcome(second)).toBe('B');
    });
  });

  it('a mismatch fails its own call without onInvalid too', () => {
    for (const make of [jsonLine, rxwire.jsonValue]) {
      const { peer, ask } = setUp(asker, () => make({ schema }));
      const calls = ['a', 'b'].map(ask);
      peer.send('1\n"B"\n');
      expect(calls.map(outcome)).toEqual(['EBADMSG', 'B']);
    }
  });

  it('a call that is made during a discard gets its own reply', () => {
    const { peer, ask } = setUp(asker, ONE_FRAME['an oversized line'][0]);
    const first = ask('a');
    peer.send(LONG);
    const second = ask('b');
    peer.send('tail\nB\n');
    expect([first, second].map(outcome)).toEqual(['EMSGSIZE', 'B']);
  });

  it.each(Object.entries(NOISE))('a skip by %s fails the connection', (_, [make, bad]) => {
    const { c, peer, ask, reply } = setUp(asker, make);
    const closed = observe(c.closed);
    const calls = ['a', 'b', 'c'].map(ask);
    peer.send(reply('A') + bad + reply('C'));
    expect([...calls, closed].map(outcome)).toEqual(['A', 'EBADMSG', 'EBADMSG', 'EBADMSG']);
    expect(calls[1].error.message).toContain('while a reply is due');
  });

  it('a malformed SLIP frame reaches no later call without onSkip either', () => {
    const { peer, ask, reply } = setUp(asker, () => text(rxwire.slipFrame()));
    const calls = ['a', 'b'].map(ask);
    peer.send(`\xdb!\xc0${reply('A')}`);
    expect(calls.map(outcome)).toEqual(['EBADMSG', 'EBADMSG']);
  });

  it('the onInvalid of jsonLine still skips a line that is no JSON', () => {
    const { peer, ask } = setUp(asker, (onInvalid) => jsonLine({ onInvalid }));
    const call = ask('a');
    peer.send('starting up\n"A"\n');
    expect(outcome(call)).toBe('A');
  });

  it('an oversized reply from a real socket fails one call, and is not kept', async () => {
    const { c, peer } = await socketPair({ maxReadBuffer: 200_000 });
    const ask = asker(c, line({ maxBytes: 100, onOversized() {} }));
    const replies = Promise.allSettled(['a', 'b'].map((question) => firstValueFrom(ask(question))));
    peer.write(`${'x'.repeat(3_000_000)}\nB\n`);
    expect(await replies).toMatchObject([{ reason: { code: 'EMSGSIZE' } }, { value: 'B' }]);
  });
});

describe('rpc', () => {
  it.each(Object.entries({ ...ONE_FRAME, ...NOISE }))('skips %s while no call waits', (_, [make, bad]) => {
    const { c, peer } = fakeConnection();
    const codec = make(() => {});
    const calls = rpc(c, codec);
    const pushes = observe(calls.pushes);
    peer.send(bad, encoded(codec, 'news'));
    const call = observe(calls.call('a'));
    peer.send(encoded(codec, 'A'));
    expect([pushes.values, outcome(call)]).toEqual([['news'], 'A']);
  });

  it.each(Object.entries({ ...ONE_FRAME, ...NOISE }))('with ids skips %s while calls wait', (_, [make, bad]) => {
    const { c, peer } = fakeConnection();
    const codec = make(() => {});
    const calls = rpc(c, codec, { id: (message) => message.toLowerCase() });
    const seen = ['a', 'b'].map((question) => observe(calls.call(question)));
    peer.send(bad, encoded(codec, 'B'));
    expect(seen.map(outcome)).toEqual([undefined, 'B']);
  });

  it('with isPush fails the connection, as the lost frame may have been a push', () => {
    const { c, peer } = fakeConnection();
    const calls = rpc(c, line({ maxBytes: 9, onOversized() {} }), { isPush: (message) => message.startsWith('!') });
    const seen = ['a', 'b'].map((question) => observe(calls.call(question)));
    peer.send(`!${LONG}\nA\n`);
    expect([seen.map(outcome), peer.destroyed]).toEqual([['EMSGSIZE', 'EMSGSIZE'], true]);
  });

  it('fails the connection under a stream, as the lost reply may have been its last', () => {
    const { c, peer } = fakeConnection();
    const calls = rpc(c, line({ maxBytes: 9, onOversized() {} }));
    const seen = [calls.stream('a', { last: (reply) => reply === 'END' }), calls.call('b')].map((each) =>
      observe(each),
    );
    peer.send(`A1\n${LONG}\nEND\nB\n`);
    expect(seen).toMatchObject([
      { values: ['A1'], end: 'EMSGSIZE' },
      { values: [], end: 'EMSGSIZE' },
    ]);
    expect(peer.destroyed).toBe(true);
  });

  it('does not count a discarded frame against the pushes that wait', () => {
    const { c, peer } = fakeConnection({ maxReadBuffer: 150 });
    const calls = rpc(c, line({ maxBytes: 9, onOversized() {} }));
    peer.send(LONG, '\nnews\n');
    expect(observe(calls.pushes)).toMatchObject({ values: ['news'], end: undefined });
  });

  it('sends the call that waited for the slot of a failed one', () => {
    const { c, peer } = fakeConnection();
    const calls = rpc(c, jsonLine({ schema }), { maxInFlight: 1 });
    for (const question of ['a', 'b']) observe(calls.call(question));
    peer.send('1\n');
    expect(peer.written).toBe('"a"\n"b"\n');
  });
});

describe('a read', () => {
  const codec = line({ maxBytes: 9, onOversized() {} });

  it('skips if no request waits, and fails if one does, whose reply it would take', () => {
    const { c, peer } = fakeConnection();
    peer.send(`${LONG}\nfirst\n`);
    const seen = [c.read(codec), c.read(codec), c.request('a\n', codec)].map((single) => observe(single));
    peer.send(`${LONG}\nA\n`);
    expect(seen.map(outcome)).toEqual(['first', 'EMSGSIZE', 'A']);
  });

  it('of raw bytes starts behind a discard too', () => {
    const { c, peer } = fakeConnection();
    observe(c.request('a\n', codec));
    peer.send(LONG);
    const raw = observe(c);
    peer.send('tail\nraw');
    expect(raw.values.map(latin1).join('')).toBe('raw');
  });
});
