import { concat, map, timer } from 'rxjs';
import { encode, line, lines, paced, rpc, writeTo } from 'rxwire';
import { connectedPair, marbles } from 'rxwire/testing';
import { describe, it } from 'vitest';

describe('rpc', () => {
  const text = { a: 'a\n', b: 'b\n', p: 'p\n', c: 'cancel a\n' };
  const byId = { id: (message) => message };

  it('matches replies to calls by id, pushes the rest, and completes with the input', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('-b-p-a-|', text);
      const client = rpc(remote.connect(), line(), byId);
      expectObservable(client.call('a')).toBe('-----(a|)');
      expectObservable(client.call('b')).toBe('-(b|)');
      expectObservable(client.pushes).toBe('   ---p---|');
      expectWritten(remote).toBe('             (ab)', text);
    });
  });

  it('keeps a call unsent while maxInFlight others wait', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('--a-b', text);
      const client = rpc(remote.connect(), line(), { maxInFlight: 1 });
      expectObservable(client.call('a')).toBe('--(a|)');
      expectObservable(client.call('b')).toBe('----(b|)');
      expectWritten(remote).toBe('a-b', text);
    });
  });

  it('fails a pending call when the input ends or fails', () => {
    marbles(({ peer, expectObservable }) => {
      expectObservable(rpc(peer('--|').connect(), line()).call('a')).toBe('--#', {}, 'EPIPE');
      const client = rpc(peer('--#').connect(), line());
      expectObservable(client.call('a')).toBe('--#', {}, 'ECONNRESET');
      expectObservable(client.pushes).toBe('--#', {}, 'ECONNRESET');
    });
  });

  it('tells the peer of a call that is unsubscribed, and discards its reply', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('----a-b', text);
      const client = rpc(remote.connect(), line(), { cancel: (call) => `cancel ${call}` });
      expectObservable(client.call('a'), '--!').toBe('-');
      expectObservable(client.call('b'), '-^').toBe('------(b|)');
      expectObservable(client.pushes).toBe('-');
      expectWritten(remote).toBe('abc', text);
    });
  });

  it('cancels its calls and leaves the connection to others when it is unsubscribed', () => {
    marbles(({ cold, peer, expectObservable }) => {
      const c = peer('----a', text).connect();
      const client = rpc(c, line());
      cold('--x').subscribe(() => client.unsubscribe());
      expectObservable(client.call('a')).toBe('--#', {}, 'ECANCELED');
      expectObservable(c.pipe(lines()), '---^').toBe('----a');
    });
  });

  it('takes a synchronous reply, which comes from inside the write', () => {
    marbles(({ expectObservable }) => {
      const [near, far] = connectedPair();
      far.pipe(lines(), encode(line()), writeTo(far)).subscribe();
      const client = rpc(near, line(), byId);
      expectObservable(concat(client.call('a'), client.call('b'))).toBe('(ab|)');
    });
  });
});

describe('the stream of an rpc', () => {
  const text = { a: 'a\n', b: 'b\n', q: 'q\n', r: 'r\n', z: 'z\n', c: 'cancel q\n', m: 'a\nb\nz\n' };
  const untilZ = { last: (reply) => reply === 'z' };

  it('emits each reply, completes after the last, and leaves the next reply to the next call', () => {
    marbles(({ peer, expectObservable }) => {
      const client = rpc(peer('-a-b-z-a', text).connect(), line());
      expectObservable(client.stream('q', untilZ)).toBe('-a-b-(z|)');
      expectObservable(client.call('r')).toBe('          -------(a|)');
    });
  });

  it('fails, after the replies that came, when the input ends before the last', () => {
    marbles(({ peer, expectObservable }) => {
      expectObservable(rpc(peer('-a-|', text).connect(), line()).stream('q', untilZ)).toBe('-a-#', { a: 'a' }, 'EPIPE');
    });
  });

  it('keeps its place when it is unsubscribed, and discards replies up to the last', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('-a-b-z-a', text);
      const client = rpc(remote.connect(), line(), { cancel: (call) => `cancel ${call}` });
      expectObservable(client.stream('q', untilZ), '--!').toBe('-a');
      expectObservable(client.call('r'), '----^').toBe('-------(a|)');
      expectObservable(client.pushes).toBe('-');
      expectWritten(remote).toBe('q-c-r', text);
    });
  });

  it('waits for a slow consumer', () => {
    marbles(({ peer, expectObservable }) => {
      const client = rpc(peer('-m', text).connect(), line());
      const slowly = paced((reply) => timer(2).pipe(map(() => reply)));
      expectObservable(client.stream('q', untilZ).pipe(slowly)).toBe('---a-b-(z|)');
    });
  });
});

describe('the maxId of an rpc', () => {
  it('passes over an id in use, and keeps a call unsent until one is free', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const text = { 1: '1\n', 2: '2\n' };
      const remote = peer('-----2-2-1', text);
      const client = rpc(remote.connect(), line(), { id: Number, maxId: 2 });
      expectObservable(client.call(String)).toBe('---------(1|)');
      expectObservable(client.call(String)).toBe('-----(2|)');
      expectObservable(client.call(String)).toBe('-------(2|)');
      expectWritten(remote).toBe('                (12)-2', text);
    });
  });
});
