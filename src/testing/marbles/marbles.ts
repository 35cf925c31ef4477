import type { Observable } from 'rxjs';
import type { RunHelpers } from 'rxjs/testing';
import { checkFunction, describe } from '../../core/arguments.js';
import { type Chunk, concatBytes } from '../../core/bytes.js';
import type { WebSocketOptions } from '../../sources/web-socket/web-socket-options.js';
import { actualMessages, expectedMessages } from '../peers/compare-messages.js';
import { ScriptedPeer } from '../peers/scripted-peer.js';
import { VirtualPeer, type VirtualPeerOptions } from '../peers/virtual-peer.js';
import { VirtualWebSocketServer } from '../peers/virtual-web-socket-server.js';
import type { Moment, PauseLog } from '../shared/timeline.js';
import { assertEach, MarbleScheduler } from './marble-scheduler.js';
import { chunkOf, parse } from './parse-marble.js';
import { makePausable } from './pausable.js';

/** What {@link marbles} hands to a test: the helpers of RxJS's `TestScheduler#run`, and five more. */
export interface MarbleHelpers extends RunHelpers {
  /** As `cold`, but it obeys backpressure: what falls due while it is held waits. */
  pausable<T = string>(
    marble: string,
    values?: Readonly<Record<string, T>>,
    error?: unknown,
  ): Observable<T> & Pick<ReturnType<RunHelpers['cold']>, 'subscriptions'>;
  /**
   * A peer that plays a marble from each dial; given several, one a dial, and the last again and again. A letter sends
   * its chunk, `|` half-closes, `#` resets, and from `[` to `]` it takes no writes. As the first mark, `^` accepts the
   * dial only then, and `!` refuses it.
   */
  peer(
    marbles: string | readonly string[],
    chunks?: Readonly<Record<string, Chunk>>,
    options?: VirtualPeerOptions,
  ): VirtualPeer;
  /**
   * As `peer`, but a WebSocket server. A letter sends one message: a string as text, bytes as binary, and any other
   * value as its JSON text. `|` closes with `closeCode`, by default 1000, and `#` drops the link, which is 1006.
   */
  webSocketServer(
    marbles: string | readonly string[],
    messages?: Readonly<Record<string, unknown>>,
    options?: WebSocketOptions & { closeCode?: number; closeReason?: string },
  ): VirtualWebSocketServer;
  /** Checks the messages that a WebSocket server has taken, with one marble for each socket. `|` is our close. */
  expectWritten(server: VirtualWebSocketServer): {
    toBe(marbles: string | readonly string[], messages?: Readonly<Record<string, unknown>>): void;
  };
  /**
   * Checks what a peer has taken, with one marble for each connection. The writes of one frame are joined. `|` is our
   * half-close, and `#` our leaving without one.
   */
  expectWritten(peer: VirtualPeer): {
    toBe(marbles: string | readonly string[], chunks?: Readonly<Record<string, Chunk>>): void;
  };
  /** Checks when a peer, a server or a `pausable` was paused (`[`) and resumed (`]`), with one marble for each subscription. */
  expectPauses(source: Observable<unknown>): { toBe(marbles: string | readonly string[]): void };
}

/**
 * Runs a test in virtual time, as RxJS's `TestScheduler#run` does, and throws if an expectation fails. Values compare
 * by content, an expected string also stands for its UTF-8 bytes, and errors compare by code.
 */
export function marbles(test: (helpers: MarbleHelpers) => void): void {
  checkFunction('test', test);
  const scheduler = new MarbleScheduler();
  const checks: (() => void)[] = [];
  const pauseLogs = new Map<Observable<unknown>, PauseLog[]>();

  scheduler.run((helpers) => {
    const result: unknown = test({
      ...helpers,
      pausable(marble, values, error) {
        const cold = helpers.cold(marble, values, error);
        const logs: PauseLog[] = [];
        const source = Object.assign(makePausable(cold, logs, scheduler), { subscriptions: cold.subscriptions });
        pauseLogs.set(source, logs);
        return source;
      },
      peer: (scripts, chunks, options) => new ScriptedPeer(scripts, chunks, { ...options, scheduler }),
      webSocketServer: (marbles, messages, { closeCode, closeReason, ...options } = {}) =>
        new VirtualWebSocketServer({ ...options, scheduler }, { marbles, messages, closeCode, closeReason }),
      expectWritten: (peer: VirtualPeer | VirtualWebSocketServer) => ({
        toBe(expected: string | readonly string[], values?: Readonly<Record<string, unknown>>) {
          if (peer instanceof VirtualWebSocketServer) return void checks.push(messageCheck(peer, expected, values));
          const chunks = values as Readonly<Record<string, Chunk>> | undefined;
          if (!(peer instanceof VirtualPeer)) throw new TypeError(`Expected a peer, not ${describe(peer)}`);
          const wanted = [expected].flat().map((marble) => joinWrites(readWrites(marble, chunks)));
          const written = (): Moment[][] => peer.transports.map((transport) => joinWrites(transport.written));
          checks.push(() => assertEach('connection', wanted, written(), 'writes'));
        },
      }),
      expectPauses: (source) => ({
        toBe(expected) {
          const peer = source instanceof VirtualPeer || source instanceof VirtualWebSocketServer ? source : undefined;
          if (!peer && !pauseLogs.has(source)) throw new TypeError('Expected a peer or a pausable, before any pipe()');
          const wanted = [expected].flat().map((marble) => parse(marble));
          checks.push(() => {
            const logs = pauseLogs.get(source) ?? peer?.transports.map(({ pauses }) => pauses) ?? [];
            const pauses = logs.map(({ moments }) => moments);
            assertEach(peer ? 'connection' : 'subscription', wanted, pauses, 'pauses');
          });
        },
      }),
    });
    if (result instanceof Promise) throw new TypeError('A marble test cannot be async: promises ignore virtual time');
  });
  for (const check of checks) check();
}

function messageCheck(
  server: VirtualWebSocketServer,
  expected: string | readonly string[],
  messages: Readonly<Record<string, unknown>> | undefined,
): () => void {
  const wanted = [expected].flat().map((marble) => expectedMessages(parse(marble), messages));
  const taken = (): Moment[][] => server.sockets.map(({ written }, index) => actualMessages(written, wanted[index]));
  return () => assertEach('connection', wanted, taken(), 'writes');
}

function readWrites(marble: string, chunks: Readonly<Record<string, Chunk>> | undefined): Moment[] {
  return parse(marble).map((moment) => (moment.letter ? { ...moment, value: chunkOf(moment.letter, chunks) } : moment));
}

/** How the write queue gathers the writes of one frame is not a test's business. */
function joinWrites(moments: readonly Moment[]): Moment[] {
  const runs: Moment[][] = [];
  for (const moment of moments) {
    const run = runs.at(-1);
    if (moment.kind === 'N' && run?.[0].kind === 'N' && run[0].frame === moment.frame) run.push(moment);
    else runs.push([moment]);
  }
  return runs.map((run) => {
    if (run.length === 1) return run[0];
    const value = concatBytes(run.map((moment) => moment.value as Uint8Array));
    return { ...run[0], value, letter: run[0].letter && `(${run.map(({ letter }) => letter).join('')})` };
  });
}
