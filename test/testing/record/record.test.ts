import { concatMap, EMPTY, map, timer } from 'rxjs';
import { line, lines, serve, session, writeTo } from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { hex, marbles, record, VirtualPeer } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { observe } from '../../support/observe.js';
import { shout, startServer } from '../../support/sockets.js';

function replay(recording, dialogue) {
  new Function('marbles', 'session', 'hex', 'dialogue', String(recording))(marbles, session, hex, dialogue);
}

/** Records `dialogue` against a marble. */
function recordOf(marble, chunks, dialogue, options) {
  let recording;
  marbles(({ peer }) => {
    const recorded = (c) => {
      recording = record(c, options);
      return dialogue(c);
    };
    observe(peer(marble, chunks).pipe(session(recorded)));
  });
  return recording;
}

describe('record', () => {
  it('prints a test of a real TCP dialogue that passes for the same client, and fails for another', async () => {
    const { address } = await startServer({}, serve(shout));
    const client = (second) => (c) => c.request('one\n', line()).pipe(concatMap(() => c.request(second, line())));
    let recording;
    const recorded = (c) => {
      recording = record(c, { tolerance: Infinity });
      return client('two\n')(c);
    };
    await connect(address)
      .pipe(session(recorded))
      .forEach(() => {});
    expect(String(recording)).toContain("A: 'one\\n',\n    a: 'ONE\\n',\n    B: 'two\\n',\n    b: 'TWO\\n',");
    replay(recording, client('two\n'));
    expect(() => replay(recording, client('too\n'))).toThrow('Byte 1 is the first that differs');
  });

  it('keeps cuts and timing, and writes binary chunks as hex', () => {
    const recording = recordOf('--a 1s b-c|', { a: hex('c3'), b: hex('a9 0a'), c: "it's\n" }, shout);
    expect(`\n${recording}`).toBe(`
marbles(({ peer, expectWritten }) => {
  const chunks = {
    a: hex('c3'),
    b: hex('a9 0a'),
    A: 'É\\n',
    c: 'it\\'s\\n',
    B: 'IT\\'S\\n',
  };
  const remote = peer(       '--a 1000ms b-c|', chunks, { allowHalfOpen: true });
  expectWritten(remote).toBe('--- 1000ms A-B|', chunks);
  remote.pipe(session(dialogue)).subscribe();
});`);
    replay(recording, shout);
  });

  it('spreads out more chunks of one instant than there are letters, and they replay', () => {
    const recording = recordOf(`(${'a'.repeat(80)})|`, { a: 'x\n' }, shout);
    expect(Object.keys(recording.chunks)).toHaveLength(160);
    marbles(({ peer, expectWritten }) => {
      const remote = peer(recording.received, recording.chunks);
      remote.pipe(session(shout)).subscribe();
      expectWritten(remote).toBe(recording.written, recording.chunks);
    });
    replay(recording, shout);
  });

  it('gives a write its own frame only beyond the tolerance', () => {
    const slow = (c) =>
      c.pipe(
        concatMap((chunk) => timer(5).pipe(map(() => chunk))),
        writeTo(c),
      );
    expect(recordOf('-a-------|', undefined, slow).written).toBe('-A-------|');
    const exact = recordOf('-a-------|', undefined, slow, { tolerance: 0 });
    expect(exact.written).toBe('------A--|');
    replay(exact, slow);
  });

  it('records a reset by the peer, and a connection that we drop', () => {
    const reset = recordOf('-a-#', { a: 'x\n' }, shout);
    expect([reset.received, reset.written]).toEqual(['-a-#', '-A']);
    replay(reset, shout);
    const drop = (c) => c.pipe(concatMap(() => c.destroy() ?? EMPTY));
    expect(recordOf('-a', undefined, drop).written).toBe('-#');
  });

  it('starts with the unread input, and stops at maxBytes while the connection goes on', () => {
    const peer = new VirtualPeer();
    const c = peer.connect();
    peer.send('ab\n');
    const recording = record(c, { maxBytes: 4 });
    const seen = observe(c.pipe(lines()));
    peer.send('cd\n');
    expect([seen.values, recording.chunks, recording.truncated]).toEqual([['ab', 'cd'], { a: hex('61620a') }, true]);
    expect(String(recording)).toContain('stopped at its limit');
  });

  it('refuses a source of connections', () => {
    expect(() => record(listen({ port: 0 }))).toThrow('Expected a Connection');
  });
});
