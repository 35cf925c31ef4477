// `fromServerSentEvents` without its `fetch`, whose promises ignore virtual time. Each marble is one response body.

import { defer, ignoreElements, map, timer } from 'rxjs';
import { paced, WireError } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { resumeEvents } from '../../src/sources/http/event-source/resume-events.js';

const CHUNKS = {
  a: 'id: 1\ndata: a\n\n',
  b: 'id: 2\ndata: b\n\n',
  c: 'data: c\n\n',
  h: 'id: 9\ndata: ha',
  i: 'id: 5\n\n',
  r: 'retry: 6\n\n',
  t: 'data: x\n\ndata: y\n\ndata: z\n\n',
};
const CUT = new WireError('EPIPE', 'cut short');
const UNREACHABLE = 'unreachable';

/** Plays one body for each attempt, and then a 204. */
function serverOf({ pausable, cold }, bodies, options = {}, error = CUT) {
  const ids = [];
  const dial = (attempt) => {
    const body = bodies[ids.push(attempt.position.id) - 1];
    attempt.isLast = body === undefined;
    if (body === undefined) return cold('|');
    if (body !== UNREACHABLE) return defer(() => attempt.opened() ?? pausable(body, CHUNKS, error));
    attempt.networkError = new TypeError('fetch failed');
    return cold('#', {}, attempt.networkError);
  };
  const reconnect = options.reconnect !== false && { minDelay: 2, jitter: 0, ...options.reconnect };
  const events$ = resumeEvents(dial, { ...options, reconnect });
  return { ids, events$, data$: events$.pipe(map(({ data }) => data)) };
}

describe('fromServerSentEvents', () => {
  it.each([
    ['resumes after an end and after a cut', ['a|', 'b#', 'c|'], 'a--b--c--|', ['', '1', '2', '2']],
    ['drops half an event with its id', ['ah|', 'b|'], '                a---b--|', ['', '1', '2']],
    ['takes an id that comes without data', ['ai|'], '                  a---|', ['', '5']],
    ["waits for the server's retry from then on", ['r|', 'a|'], '       -------a------|', ['', '', '1']],
    ['backs off while nothing answers', [UNREACHABLE, UNREACHABLE, 'a|'], '------a--|', ['', '', '', '1']],
  ])('%s', (_, bodies, expected, ids) => {
    let server;
    marbles((helpers) => {
      server = serverOf(helpers, bodies);
      helpers.expectObservable(server.data$).toBe(expected);
    });
    expect(server.ids).toEqual(ids);
  });

  it('waits three seconds by default, and for a retry that is above maxDelay', () => {
    marbles((helpers) => {
      helpers.expectObservable(serverOf(helpers, ['a|'], { reconnect: { minDelay: undefined } }).data$).toBe('a 3s |');
      helpers.expectObservable(serverOf(helpers, ['r|'], { reconnect: { maxDelay: 2 } }).data$).toBe('- 6ms |');
    });
  });

  it('is connected before the first event, and reports the delay that it really waits', () => {
    const heard = [];
    marbles((helpers) => {
      const status = ({ state, delay }) => heard.push(delay ?? state);
      helpers.expectObservable(serverOf(helpers, ['r|'], { reconnect: { status } }).data$).toBe('-------|');
    });
    expect(heard).toEqual(['connecting', 'connected', 6, 'connecting', 'failed']);
  });

  it('does not ask again for an event that is too large, unless `when` says so', () => {
    marbles((helpers) => {
      helpers.expectObservable(serverOf(helpers, ['ca|'], { maxBytes: 9 }).data$).toBe('c#', undefined, 'EMSGSIZE');
      const stubborn = serverOf(helpers, ['ca|'], { maxBytes: 9, reconnect: { when: () => true } });
      helpers.expectObservable(stubborn.data$).toBe('c--|');
    });
  });

  it('reports half an event when no attempt follows', () => {
    marbles((helpers) => {
      helpers.expectObservable(serverOf(helpers, ['ah|'], { reconnect: false }).data$).toBe('a-#', undefined, 'EPIPE');
    });
  });

  it('stops between the events of one chunk for a slow consumer, and resumes only behind them', () => {
    marbles((helpers) => {
      const { data$ } = serverOf(helpers, ['t#', 'a|']);
      helpers.expectObservable(data$.pipe(paced((data) => timer(3).pipe(map(() => data))))).toBe('---x--y--z--(a|)');
    });
  });

  it('asks for nothing more while it is held', () => {
    let server;
    marbles((helpers) => {
      server = serverOf(helpers, Array(50).fill('c|'));
      const stuck$ = server.events$.pipe(
        paced(() => timer(1000), { source: server.events$ }),
        ignoreElements(),
      );
      helpers.expectObservable(stuck$, '500ms !').toBe('');
    });
    expect(server.ids).toHaveLength(1);
  });

  it('asks no more once unsubscribed, and starts afresh for each subscription', () => {
    let server;
    marbles((helpers) => {
      server = serverOf(helpers, ['ar|', 'b|'], { lastEventId: '0' });
      helpers.expectObservable(server.data$, '^---!').toBe('a');
      helpers.expectObservable(server.data$, '20ms ^').toBe('20ms b--|');
    });
    expect(server.ids).toEqual(['0', '0', '2']);
  });
});
