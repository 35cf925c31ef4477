import { concat } from 'rxjs';
import { encode, line, lines, rpc, writeTo } from 'rxwire';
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
