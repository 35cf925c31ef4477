import { of } from 'rxjs';
import { fromIterable, line, session, writeTo } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { observe } from '../support/observe.js';
import { socketPair, until } from '../support/sockets.js';
import { timedConnection, virtualClock } from '../support/virtual-clock.js';

const UPLOAD = new Uint8Array(65_537);

/** Closes on a peer that never ends, and gives how that ended and when. */
function close({ c, clock, closed }, eachStep = () => {}) {
  c.close();
  while (!closed.end) {
    eachStep();
    clock.advance(500);
  }
  return [closed.end, clock.scheduler.now()];
}

describe('the wait for the end of the peer', () => {
  it.each([
    ['a little', 'QUIT\n', {}, 1000],
    ['one read', UPLOAD.subarray(1), {}, 1000],
    ['an upload', UPLOAD, {}, 30_000],
    ['an upload, with a longer linger', UPLOAD, { linger: 40_000 }, 40_000],
    ['an upload, with a short linger', UPLOAD, { linger: 10 }, 5000],
    ['an upload, with no linger limit', UPLOAD, { linger: 0 }, 30_000],
    ['an upload, with an endless linger', UPLOAD, { linger: Infinity }, 30_000],
  ])('suits %s that a silent peer has not answered', (_name, data, options, ms) => {
    const setUp = timedConnection(options);
    setUp.c.write(data);
    expect(close(setUp)).toEqual(['complete', ms]);
  });

  it('is one second after a request that got its reply, however large', () => {
    const setUp = timedConnection();
    observe(setUp.c.request(UPLOAD, line()));
    setUp.peer.send('stored\nmore');
    expect(close(setUp)).toEqual(['complete', 1000]);
  });

  it('takes no answer that came during an upload for the answer to all of it', () => {
    const setUp = timedConnection();
    setUp.c.write(UPLOAD);
    setUp.peer.stalled = true;
    observe(setUp.c.request('last', line()));
    setUp.peer.send('first stored\n');
    setUp.peer.unstall();
    expect(close(setUp)).toEqual(['complete', 30_000]);
  });

  it.each(['before', 'during'])('is five seconds for a few records whose answers come %s the close', (when) => {
    const setUp = timedConnection();
    setUp.c.write('a\nb\n');
    if (when === 'before') setUp.peer.send('ok\n');
    const answer = () => when === 'during' && setUp.clock.scheduler.now() === 500 && setUp.peer.send('ok\n');
    expect(close(setUp, answer)).toEqual(['complete', 5000]);
  });

  it.each([
    ['a little', 'QUIT\n', 'complete', 5000],
    ['an upload', UPLOAD, 'ETIMEDOUT', 60_000],
  ])('has an end when the peer answers %s for ever', (_name, data, end, ms) => {
    const setUp = timedConnection();
    setUp.c.write(data);
    expect(close(setUp, () => setUp.peer.send('ok\n'))).toEqual([end, ms]);
  });

  it.each([
    ['QUIT\n', 'complete'],
    [UPLOAD, 'RangeError'],
  ])('takes a reset for a failure only if it cuts an upload off (%#)', (data, end) => {
    const { c, peer, closed } = timedConnection();
    c.write(data);
    c.close();
    peer.sink.error(new RangeError('reset'));
    expect(closed.end).toBe(end);
  });

  it('lets a real server that answers each record stall, and still get all 1,000', async () => {
    const clock = virtualClock();
    const { c, peer } = await socketPair({ scheduler: clock.scheduler });
    const records = Array(1000).fill(`${'x'.repeat(999)}\n`);
    let received = 0;
    peer.on('end', () => peer.end());
    peer.on('data', ({ length }) => {
      received += length;
      peer.write('ok\n');
    });
    peer.once('data', () => peer.pause());
    const upload = observe(of(c).pipe(session(() => fromIterable(records).pipe(writeTo(c)))));
    await until(() => c.handle.writableFinished && peer.isPaused());
    clock.advance(1800);
    expect([upload.end, received < 1_000_000]).toEqual([undefined, true]);
    peer.resume();
    await until(() => upload.end);
    expect([upload.end, received]).toEqual(['complete', 1_000_000]);
  });
});
