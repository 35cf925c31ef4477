import type { Subscriber } from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import type { Chunk } from '../../core/bytes.js';
import { chunkOf, parse } from '../marbles/parse-marble.js';
import type { Moment } from '../shared/timeline.js';
import { PeerTransport } from './peer-transport.js';
import { systemError } from './pipe.js';
import { VirtualPeer, type VirtualPeerOptions } from './virtual-peer.js';

/** What a peer does about one dial. Frames count from the dial. */
interface Script {
  readonly answer: { readonly frame: number; readonly accepts: boolean };
  readonly steps: readonly { readonly frame: number; play(transport: PeerTransport): void }[];
}

type Chunks = Readonly<Record<string, Chunk>> | undefined;

/** A virtual peer that plays one marble for each dial, and the last for all further ones. */
export class ScriptedPeer extends VirtualPeer {
  readonly #scripts: readonly Script[];

  constructor(marbles: string | readonly string[], chunks: Chunks, options: VirtualPeerOptions) {
    super(options);
    this.#scripts = [marbles].flat().map((marble) => readScript(marble, chunks));
    if (this.#scripts.length === 0) throw new RangeError('A peer needs at least one marble');
  }

  protected override answer(subscriber: Subscriber<Connection>): void {
    const script = this.#scripts[Math.min(this.dials, this.#scripts.length) - 1];
    const { frame, accepts } = script.answer;
    const answer = (): void =>
      accepts ? this.#play(script, subscriber) : subscriber.error(systemError('ECONNREFUSED'));
    if (frame === 0) answer();
    else subscriber.add(this.settings.scheduler.schedule(answer, frame));
  }

  #play({ answer, steps }: Script, subscriber: Subscriber<Connection>): void {
    const { scheduler } = this.settings;
    const transport = new PeerTransport(scheduler, !this.allowHalfOpen && steps.length === 0);
    steps.forEach((step, index) => {
      const play = (): void => {
        step.play(transport);
        if (index === steps.length - 1 && !this.allowHalfOpen) transport.endWithUs();
      };
      // A stall in the very first frame must be there before the first write.
      if (step.play === stall && step.frame === answer.frame) play();
      else transport.lifetime.add(scheduler.schedule(play, step.frame - answer.frame));
    });
    this.open(subscriber, transport);
  }
}

function stall(transport: PeerTransport): void {
  transport.setStalled(true);
}

function readScript(marble: string, chunks: Chunks): Script {
  const moments = parse(marble);
  const first = moments.at(0);
  const answers = first?.letter === '^' || first?.letter === '!';
  const answer = { frame: answers ? first.frame : 0, accepts: first?.letter !== '!' };
  const refuse = (why: string): never => {
    throw new RangeError(`In the peer's marble '${marble}', ${why}`);
  };
  let ended = false;
  let gone = !answer.accepts;
  const steps = moments.slice(answers ? 1 : 0).map((moment) => {
    const { kind, letter = '' } = moment;
    if (gone) refuse('nothing can follow ! or #');
    if (letter === '^' || letter === '!') refuse(`${letter} answers the dial, so it must come first`);
    if (ended && kind !== 'E' && letter !== '[' && letter !== ']') refuse('only [, ] and # can follow |');
    ended ||= kind === 'C';
    gone = kind === 'E';
    return { frame: moment.frame, play: actionOf(moment, chunks) };
  });
  return { answer, steps };
}

function actionOf({ kind, letter = '' }: Moment, chunks: Chunks): (transport: PeerTransport) => void {
  if (kind === 'C') return ({ input }) => input.end();
  if (kind === 'E') return (transport) => transport.reset(systemError('ECONNRESET'));
  if (letter === '[') return stall;
  if (letter === ']') return (transport) => transport.setStalled(false);
  const bytes = chunkOf(letter, chunks);
  return ({ input }) => input.write(bytes);
}
