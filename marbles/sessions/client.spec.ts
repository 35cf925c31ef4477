import { map, timer } from 'rxjs';
import { createClient, line, paced } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';

describe('createClient', () => {
  const text = Object.fromEntries([...'abchkpqsuz'].map((letter) => [letter, `${letter}\n`]));
  const start = (remote, options = {}) =>
    createClient(remote, { codec: line(), ...options, reconnect: { minDelay: 2, jitter: 0, ...options.reconnect } });
  const states = (client) => client.status.pipe(map(({ state }) => state));
  const names = { d: 'connecting', c: 'connected', w: 'waiting', f: 'failed' };
  const shakeHands = (c) => c.request('h\n', line());

  it('runs setUp, then subscribes, then sends what waited in one order', () => {
    marbles(({ cold, peer, expectObservable, expectWritten }) => {
      const remote = peer('--^-k-----z', text);
      const client = start(remote, { setUp: shakeHands });
      client.send('a');
      expectObservable(client.call('b')).toBe('----------(z|)');
      cold('-x').subscribe(() => client.send('c'));
      expectObservable(client.channel({ subscribe: 's' }), '-^').toBe('-');
      expectObservable(states(client)).toBe('d---c', names);
      expectWritten(remote).toBe('           --h-(sabc)', text);
    });
  });

  it('fails a call that loses its connection, and sends on the next only what was never written', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer(['--#', '-z'], text);
      const client = start(remote, { maxInFlight: 1 });
      expectObservable(client.call('a')).toBe('--#', {}, 'ECONNRESET');
      expectObservable(client.call('b')).toBe('-----(z|)');
      expectObservable(states(client)).toBe('  c-w-(dc)', names);
      expectWritten(remote).toBe(['a', '----b'], text);
    });
  });

  it('never sends a call or a stream that is cancelled while it waits', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('---^', text);
      const client = start(remote);
      expectObservable(client.call('a'), '-!').toBe('-');
      expectObservable(client.stream('b', { last: () => true }), '--!').toBe('-');
      expectObservable(client.call('c')).toBe('-');
      expectWritten(remote).toBe('---c', text);
    });
  });

  it('lets a send pass the calls that wait for maxInFlight', () => {
    marbles(({ cold, peer, expectWritten }) => {
      const remote = peer('---z', text);
      const client = start(remote, { maxInFlight: 1 });
      for (const message of 'ab') client.call(message).subscribe();
      cold('-c').subscribe((message) => client.send(message));
      expectWritten(remote).toBe('ac-b', text);
    });
  });

  it('streams replies, and fails the stream after them when its connection ends', () => {
    marbles(({ peer, expectObservable }) => {
      const client = start(peer(['-a-z-b-|', '-'], text));
      const replies = client.stream('q', { last: (reply) => reply === 'z' });
      expectObservable(replies).toBe('-a-(z|)');
      expectObservable(replies).toBe('-----b-#', { b: 'b' }, 'EPIPE');
    });
  });

  it('gives pushes to whoever listens at the time, through reconnections', () => {
    marbles(({ peer, expectObservable }) => {
      const client = start(peer(['-a-b#', '-c'], text));
      expectObservable(client.pushes, '--^').toBe('   ---b---c');
      expectObservable(client.pushes, '-----^').toBe('-------c');
    });
  });

  it('holds all subscribers of pushes for a slow one', () => {
    marbles(({ peer, expectObservable }) => {
      const client = start(peer('-abc', text));
      client.pushes.pipe(paced(() => timer(3))).subscribe();
      expectObservable(client.pushes).toBe('-a--b--c');
    });
  });

  it('subscribes a channel for its first subscriber and on each connection, and unsubscribes after its last', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer(['--a-b#', '-a'], text);
      const news = start(remote).channel({ subscribe: 's', unsubscribe: 'u', filter: (message) => message === 'a' });
      expectObservable(news, '-^--!').toBe('       --a');
      expectObservable(news, '---^------!').toBe('--------a');
      expectWritten(remote).toBe(['-s', '-------s--u'], text);
    });
  });

  it('gives a channel with `last` the replies to its subscribe, and keeps later calls in step', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer(['-k#', '-kpz---kz'], text);
      const client = start(remote, { isPush: (message) => message === 'p' });
      const news = client.channel({ subscribe: 's', unsubscribe: 'u', last: (reply) => reply === 'k' });
      expectObservable(news, '--------!').toBe('           -k---kp');
      expectObservable(client.call('a'), '---^').toBe('    -------(z|)');
      expectObservable(client.call('b'), '---------^').toBe('------------(z|)');
      expectObservable(client.pushes).toBe('               ------p');
      expectWritten(remote).toBe(['s', '----(sa)ub'], text);
    });
  });

  it('sends nothing for a channel that is left while there is no connection', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer(['-#', '-'], text);
      expectObservable(start(remote).channel({ subscribe: 's', unsubscribe: 'u' }), '--!').toBe('-');
      expectWritten(remote).toBe(['s', '-'], text);
    });
  });

  it('never says connected of a connection whose setUp fails', () => {
    marbles(({ peer, expectObservable }) => {
      const client = start(peer(['-|', '-k'], text), { setUp: shakeHands });
      expectObservable(states(client)).toBe('dw-dc', names);
    });
  });

  it('fails what waits, and its pushes, when it gives up', () => {
    marbles(({ peer, expectObservable }) => {
      const client = start(peer('-!'), { reconnect: { attempts: 1 } });
      expectObservable(client.call('a')).toBe('----#', {}, 'ECONNREFUSED');
      expectObservable(client.pushes).toBe('   ----#', {}, 'ECONNREFUSED');
      expectObservable(states(client)).toBe('  dw-d(f|)', names);
      expectObservable(states(client), '------^').toBe('------(f|)', names);
    });
  });

  it('cancels its calls, completes its streams of pushes and status, and dials no more at close()', () => {
    marbles(({ cold, flush, peer, expectObservable }) => {
      const remote = peer('-');
      const client = start(remote);
      cold('--x').subscribe(() => client.close());
      expectObservable(client.call('a')).toBe('--#', {}, 'ECANCELED');
      expectObservable(client.pushes).toBe('   --|');
      expectObservable(client.channel({ subscribe: 's' })).toBe('--|');
      expectObservable(states(client)).toBe('  c-|', names);
      expectObservable(states(client), '----^').toBe('----|');
      flush();
      expect(remote.dials).toBe(1);
    });
  });
});
