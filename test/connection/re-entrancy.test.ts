import { concat, NEVER, of } from 'rxjs';
import { chunk, decode, field, jsonLine, jsonLines, line, lines, netstring, paced, parser, rpc } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { fakeConnection } from '../support/fake-transport.js';
import { observe } from '../support/observe.js';

/** A connection whose transport has come and gone, and left `input` behind. */
function finishedConnection(input) {
  const { c, peer } = fakeConnection();
  peer.send(input);
  peer.sink.close();
  return c;
}

describe('close', () => {
  it('completes the standing reader when the peer ends from inside our end', () => {
    const { c, peer } = fakeConnection();
    peer.end = (done) => {
      done();
      peer.sink.end();
    };
    const seen = observe(c);
    c.close();
    expect(seen.end).toBe('complete');
  });

  it('completes a reader that took over earlier in the same emission', () => {
    const { c, peer } = fakeConnection();
    let second;
    const first = observe(c.pipe(lines()), () => {
      first.subscription.unsubscribe();
      second = observe(c.pipe(lines()));
      c.close();
    });
    peer.send('a\nb\n');
    expect(second).toMatchObject({ values: [], end: 'complete' });
  });

  it('stops the frames also when the transport has gone first', () => {
    const c = finishedConnection('QUIT\nnext\n');
    expect(observe(c.pipe(lines()), () => c.close())).toMatchObject({ values: ['QUIT'], end: 'complete' });
  });
});

describe('destroy', () => {
  it('drops unread input also when the transport has gone first', () => {
    const c = finishedConnection('wrong password\nsecret command\n');
    const seen = observe(c.pipe(lines()), () => c.destroy());
    expect([seen.values, seen.end, c.readBuffered]).toEqual([['wrong password'], 'ECANCELED', 0]);
  });

  it('may be called from onInvalid', () => {
    const { c, peer } = fakeConnection();
    const seen = observe(c.pipe(jsonLines({ onInvalid: () => c.destroy() })));
    peer.send('junk\n1\n');
    expect(seen).toMatchObject({ values: [], end: 'ECANCELED' });
  });

  it.each([
    ['a standing reader', (c, codec) => c.pipe(decode(codec))],
    ['a queued read', (c, codec) => c.read(codec)],
  ])('may be called from the parser of %s', (_name, read) => {
    const { c, peer } = fakeConnection();
    const codec = parser(function* () {
      yield* field(line());
      c.destroy();
      return yield* field(line());
    });
    const seen = observe(read(c, codec));
    peer.send('a\nb\nc\n');
    expect([seen.values, seen.end, c.readBuffered]).toEqual([[], 'ECANCELED', 0]);
  });
});

describe('what is left of a reply', () => {
  it('goes to no other request when the input ends inside it', () => {
    const { c, peer } = fakeConnection();
    const requests = [c.request('1', chunk(9)), c.request('2', line())].map((each) => observe(each));
    peer.send('ab\ncd');
    peer.sink.end();
    requests.push(observe(c.request('3', line())));
    expect(requests.map(({ end }) => end)).toEqual(['EPIPE', 'EPIPE', 'EPIPE']);
  });

  it('goes to no other request when it is malformed and the transport has gone', () => {
    const { c, peer } = fakeConnection();
    const [valve] = c.valves;
    const pause = { name: 'test', pauses: true };
    valve.hold(pause);
    const requests = [c.request('1', netstring()), c.request('2', line())].map((each) => observe(each));
    peer.send('-ERR\nsecond\n');
    peer.sink.close();
    valve.release(pause);
    expect(requests.map(({ end }) => end)).toEqual(['EBADMSG', 'EBADMSG']);
  });
});

it('starts a peek afresh each time it is subscribed to', () => {
  const { c, peer } = fakeConnection();
  const peek = c.peek(jsonLine());
  peer.send('\n\n1\n');
  const first = observe(peek);
  observe(c).subscription.unsubscribe();
  peer.send('345\n');
  expect([first.values, observe(peek).values]).toEqual([[1], [345]]);
});

it('does not half-close a transport that closed from inside the last write', () => {
  const { c, peer } = fakeConnection();
  peer.stalled = true;
  c.write('a');
  c.write('b');
  c.end();
  peer.write = (_bytes, done) => {
    done();
    peer.sink.close();
  };
  peer.acknowledge();
  expect([peer.destroyed, peer.ended]).toEqual([true, false]);
});

describe('an rpc call', () => {
  it('overrides a hold that names the connection, while it is in flight', () => {
    const { c, peer } = fakeConnection();
    const remote = rpc(c, line());
    observe(concat(of(1), NEVER).pipe(paced(() => NEVER, { source: c })));
    const call = observe(remote.call('q'));
    peer.send('reply\npush\n');
    expect([call.values, c.readBuffered]).toEqual([['reply'], 5]);
  });

  it('fails, unsent, when the rpc is left while its message is being made', () => {
    const { c, peer } = fakeConnection();
    const remote = rpc(c, line());
    const make = () => {
      remote.unsubscribe();
      return 'q';
    };
    expect([observe(remote.call(make)).end, peer.written]).toEqual(['ECANCELED', '']);
  });
});
