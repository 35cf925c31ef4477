import { lastValueFrom, map, NEVER, Subject, take, toArray } from 'rxjs';
import { batch, iterate, line, paced, rpc } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { latin1 } from '../../support/bytes.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { socketPair } from '../../support/sockets.js';

/** Messages are lines such as `1 text`. Those that start with `!` are pushed, and the last reply ends with a dot. */
const byId = { id: (message) => message.split(' ')[0] };
const inOrder = { isPush: (message) => message.startsWith('!') };
const untilDot = { last: (reply) => reply.endsWith('.') };
const stuck = () => paced(() => NEVER);
const turn = () => new Promise((resolve) => setImmediate(resolve));

function client(options, connectionOptions) {
  const { c, peer } = fakeConnection(connectionOptions);
  const remote = rpc(c, line(), options);
  const call = () => observe(remote.call(String));
  return { c, peer, remote, call, stream: () => remote.stream(String, untilDot) };
}

/** A handler that runs until `finish` is called. */
function gated() {
  const gate = new Subject();
  return {
    handler: (value) =>
      gate.pipe(
        take(1),
        map(() => value),
      ),
    finish: () => gate.next(undefined),
  };
}

describe.each([
  ['by id', byId],
  ['in order', inOrder],
])('a stream %s', (_name, mode) => {
  it('is cold, and sends once for each subscription', () => {
    const { peer, stream } = client(mode);
    const replies = stream();
    expect(peer.written).toBe('');
    const seen = [observe(replies), observe(replies)];
    peer.send('1 a\n1 b.\n2 c.\n');
    expect(peer.written).toBe('1\n2\n');
    expect(seen).toMatchObject([
      { values: ['1 a', '1 b.'], end: 'complete' },
      { values: ['2 c.'], end: 'complete' },
    ]);
  });

  it('holds the connection while it is held, and lets go when it is cancelled', () => {
    const { c, peer, remote, stream } = client(mode);
    const pushes = observe(remote.pushes);
    const seen = observe(stream().pipe(stuck()));
    peer.send('1 a\n1 b\n1 c.\n1 stray\n');
    expect(c.readBuffered).toBe(17);
    seen.subscription.unsubscribe();
    expect(pushes.values).toEqual(['1 stray']);
  });

  it('queues its replies while a call needs the connection, and gives them all before it completes', () => {
    const { peer, stream, call } = client(mode);
    const { handler, finish } = gated();
    const seen = observe(stream().pipe(paced(handler)));
    peer.send('1 a\n1 b\n1 c.\n2 reply\n');
    expect(call().values).toEqual(['2 reply']);
    for (let i = 0; i < 3; i++) finish();
    expect(seen).toMatchObject({ values: ['1 a', '1 b', '1 c.'], end: 'complete' });
  });

  it.each([
    ['maxQueue', { maxQueue: 2 }, {}],
    ['maxReadBuffer', {}, { maxReadBuffer: 10 }],
  ])('fails alone past %s, behind the replies that it has', (bound, options, connectionOptions) => {
    const { peer, remote, stream, call } = client({ ...mode, ...options, cancel: (id) => `-${id}` }, connectionOptions);
    const { handler, finish } = gated();
    const [seen, pushes, pending] = [observe(stream().pipe(paced(handler))), observe(remote.pushes), call()];
    peer.send('1 a\n', '1 b\n', '1 c\n', '1 d\n', '1 e\n', '1 f.\n', '2 ok\n');
    expect([pending.values, pushes.values, pushes.end, peer.written]).toEqual([['2 ok'], [], undefined, '1\n2\n-1\n']);
    for (let i = 0; i < 4; i++) finish();
    expect(seen).toMatchObject({ values: ['1 a', '1 b', '1 c', '1 d'], end: 'ENOSPC' });
    expect(seen.error.message).toContain(bound);
  });

  it('does not override the hold of a handler that began after it', () => {
    const { c, peer, remote, stream } = client(mode);
    observe(remote.pushes.pipe(paced((push) => (push === '!quick' ? [] : NEVER))));
    peer.send('!quick\n');
    const seen = observe(stream());
    peer.send('!slow\n!next\n1 a\n');
    expect([seen.values, c.readBuffered]).toEqual([[], 10]);
  });

  it('stops overriding once the handlers that ran when it was opened have finished', () => {
    const { c, peer, remote, stream } = client(mode);
    const { handler, finish } = gated();
    observe(remote.pushes.pipe(paced(handler)));
    peer.send('!1\n');
    observe(stream());
    peer.send('!2\n!3\n');
    finish();
    finish();
    peer.send('!4\n');
    expect(c.readBuffered).toBe(3);
  });

  it.each([
    ['at once', (open) => paced(open)],
    ['after an await', (open) => paced(() => turn().then(() => lastValueFrom(open())))],
    ['and which reads ahead', (open) => paced(open, { highWaterMark: 2 })],
    ['behind a batch', (open) => (pushes) => pushes.pipe(batch({ size: 2, ms: 0 }), paced(open))],
  ])('is read for a handler of pushes that opens it %s', async (_how, handling) => {
    const { peer, remote, stream } = client(mode);
    const seen = observe(remote.pushes.pipe(handling(() => stream().pipe(toArray()))));
    peer.send('!first\n');
    for (const id of [1, 2, 3]) {
      while (!peer.written.endsWith(`${id}\n`)) await turn();
      peer.send(`${'!more\n'.repeat(5)}${id} a\n${id} b.\n`);
    }
    await turn();
    expect(seen.values).toEqual([1, 2, 3].map((id) => [`${id} a`, `${id} b.`]));
  });

  it('is read for a handler of another stream, though it has to wait for the one slot', () => {
    const { peer, stream } = client({ ...mode, maxInFlight: 1 });
    const seen = observe(stream().pipe(paced(stream)));
    peer.send('1 a\n1 b.\n', '2 c.\n', '3 d.\n');
    expect(seen).toMatchObject({ values: ['2 c.', '3 d.'], end: 'complete' });
  });

  it('is read for a handler behind a batch of another stream, which holds only later', () => {
    const { peer, stream } = client(mode);
    const seen = observe(stream().pipe(batch({ size: 2 }), paced(stream)));
    peer.send(`${'1 row\n'.repeat(5)}1 end.\n`, '2 a.\n', '3 b.\n', '4 c.\n');
    expect(seen).toMatchObject({ values: ['2 a.', '3 b.', '4 c.'], end: 'complete' });
  });

  it('is read for a handler of what another stream gave at its end', () => {
    const { peer, stream } = client(mode);
    const seen = observe(stream().pipe(toArray(), paced(stream)));
    peer.send('1 a.\n2 b.\n');
    expect(seen).toMatchObject({ values: ['2 b.'], end: 'complete' });
  });

  it('holds the connection for its own consumer, even if a handler opened it', () => {
    const { c, peer, remote, stream } = client(mode);
    observe(remote.pushes.pipe(paced(() => stream().pipe(stuck()))));
    peer.send('!go\n!more\n1 a\n1 b\n');
    expect(c.readBuffered).toBe(4);
  });

  it('fails every call if `last` throws, as no later reply can be placed', () => {
    const { peer, remote, call } = client(mode);
    const seen = [observe(remote.stream(String, { last: (reply) => BigInt(reply) })), call()];
    peer.send('1 a\n');
    expect(seen.map(({ end }) => end)).toEqual(['SyntaxError', 'SyntaxError']);
  });
});

it('sorts the interleaved replies of streams by id', () => {
  const { peer, stream } = client(byId);
  const seen = [observe(stream()), observe(stream())];
  peer.send('2 x\n1 a\n2 y.\n1 b.\n');
  expect(seen.map(({ values }) => values.join())).toEqual(['1 a,1 b.', '2 x,2 y.']);
});

it('refuses a stream without `last` at once', () => {
  const { remote } = client(byId);
  expect(() => remote.stream('1')).toThrow('options must be an object');
  expect(() => remote.stream('1', {})).toThrow('last must be a function');
});

it('reads a long stream from a real socket no faster than a loop takes it', async () => {
  const { c, peer } = await socketPair();
  peer.once('data', () => peer.write(`${`${'x'.repeat(999)}\n`.repeat(3000)}.\n`));
  let [count, mostAhead] = [0, 0];
  for await (const _row of iterate(rpc(c, line()).stream('query', untilDot))) {
    if (++count % 10 === 0) await turn();
    mostAhead = Math.max(mostAhead, c.bytesRead - 1000 * count);
  }
  expect(count).toBe(3001);
  expect(mostAhead).toBeLessThan(300_000);
});

describe('maxId', () => {
  it('goes round, passing over the ids of pending and of cancelled calls', () => {
    const { peer, call } = client({ ...byId, maxId: 3 });
    call();
    call().subscription.unsubscribe();
    for (let i = 0; i < 2; i++) {
      call();
      peer.send('3\n');
    }
    peer.send('2\n');
    call();
    expect(peer.written).toBe('1\n2\n3\n3\n2\n');
  });

  it('takes the id of the oldest cancelled call when none is free, and else waits', () => {
    const { peer, call } = client({ ...byId, maxId: 3 });
    const calls = [call(), call(), call()];
    for (const at of [2, 0]) calls[at].subscription.unsubscribe();
    const later = [call(), call(), call()];
    expect(peer.written).toBe('1\n2\n3\n3\n1\n');
    peer.send('2 first\n2 second\n');
    expect([calls[1].values, later[2].values]).toEqual([['2 first'], ['2 second']]);
  });

  it('keeps the id of a cancelled stream until its last reply', () => {
    const { peer, call, stream } = client({ ...byId, maxId: 2 });
    observe(stream().pipe(take(1)));
    call();
    peer.send('1 a\n1 b\n2\n');
    call();
    peer.send('2\n1 c.\n');
    call();
    expect(peer.written).toBe('1\n2\n2\n1\n');
  });

  it('frees the id of a call that cannot be sent', () => {
    const { peer, remote, call } = client({ ...byId, maxId: 1 });
    expect(observe(remote.call((id) => `${id}\n`)).end).toBe('EBADMSG');
    call();
    expect(peer.written).toBe('1\n');
  });

  it('gives each of 70,000 calls its own reply with 16-bit ids, while one call stays in flight', () => {
    const { peer, remote, call } = client({ ...byId, maxId: 65_535 });
    const slow = call();
    let [id, answered] = ['', 0];
    for (let i = 0; i < 70_000; i++) {
      remote.call(String).subscribe(() => answered++);
      id = latin1(peer.writes.pop());
      peer.send(id);
    }
    expect([answered, id, slow.end]).toEqual([70_000, `${70_000 - 65_534 + 1}\n`, undefined]);
  });

  it.each([0, 1.5, '3'])('refuses %j', (maxId) => {
    expect(() => client({ maxId })).toThrow('maxId must be a whole number');
  });
});
