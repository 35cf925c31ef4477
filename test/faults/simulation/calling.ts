// The mode with `rpc`. A call is the line `id`, its reply `id re`, a cancel `-id`, and a push `!number`.

import { AsyncSubject } from 'rxjs';
import { line, paced, rpc, WireError } from 'rxwire';

export function calling(rig, operations, later, byId) {
  const { world, c, wire } = rig;
  const { dice } = world;
  const maxInFlight = dice.pick([1, 3, 1024]);
  const calls = new Set();
  /** The lines that the peer has got and not answered. */
  const owed = [];
  /** The ids whose replies have not been read. */
  const inFlight = new Set();
  const withdrawn = new Set();
  const pushed = { sent: 0, read: 0, heard: 0, busy: 0, listener: undefined };
  let [parsed, left] = [0, false];

  // The codec is the model's view of what rpc takes from the connection.
  const codec = {
    decoder() {
      const decoder = line().decoder();
      return (input) => {
        const message = decoder(input);
        if (typeof message === 'string') take(message);
        return message;
      };
    },
    encode: (message) => `${message}\n`,
  };
  // What is encoded may wait for room in the write queue, so the model watches what reaches that.
  const { writes } = c.endpoint;
  const push = writes.push.bind(writes);
  writes.push = (text) => {
    const message = text.slice(0, -1);
    const refusal = rig.promise(text);
    world.check(refusal !== 'ENOSPC', `${message} overran the write queue`);
    if (!refusal && !message.startsWith('-') && !withdrawn.has(message)) inFlight.add(message);
    world.check(inFlight.size <= maxInFlight, 'too many calls are in flight');
    push(text);
  };
  const matching = byId
    ? { id: (message) => message.split(' ')[0], cancel: dice.pick([undefined, (message) => `-${message}`]) }
    : { isPush: (message) => message.startsWith('!') };
  world.note(byId ? 'rpc by id' : 'rpc in order', `maxInFlight ${maxInFlight}`);
  const remote = rpc(c, codec, { ...matching, maxInFlight });
  const mayEnd = () => left || rig.called.close || (rig.inputOver && !rig.buffer.includes('\n'));

  function take(message) {
    world.check(rig.buffer.startsWith(`${message}\n`) && rig.pauses === 0, `rpc should not have read ${message}`);
    rig.buffer = rig.buffer.slice(message.length + 1);
    if (message.startsWith('!')) pushed.read++;
    else inFlight.delete(message.split(' ')[0]);
  }

  function answer() {
    const [id] = owed.splice(byId ? dice.below(owed.length) : 0, 1);
    if (id) rig.peerSends(`${id} re\n`);
    return id !== undefined;
  }

  rig.hooks.onOutput = () => {
    const lines = wire.output.slice(parsed).split('\n').slice(0, -1);
    parsed = wire.output.lastIndexOf('\n') + 1;
    owed.push(...lines.filter((each) => !each.startsWith('-')));
    if (dice.chance(0.3)) answer();
  };

  function call() {
    const made = {
      next: (reply) => world.check(reply === `${made.id} re`, `call ${made.id} got the reply ${reply}`),
      complete: () => calls.delete(made),
      error() {
        const refused = made.id && !inFlight.has(made.id) && !rig.writable;
        world.check(refused || mayEnd(), `${made.name} failed with no cause`);
        calls.delete(made);
      },
      cancelled() {
        calls.delete(made);
        if (!byId) return;
        inFlight.delete(made.id);
        withdrawn.add(made.id);
      },
    };
    const make = (id) => {
      world.check(calls.has(made) || !made.subscribed, `${made.name} was sent after it was cancelled`);
      made.id = String(id);
      if (byId && !calls.has(made)) withdrawn.add(made.id);
      if (dice.chance(0.1)) world.react();
      return made.id;
    };
    calls.add(made);
    operations.start('call', remote.call(make), made);
    made.subscribed = true;
  }

  function slowHandler() {
    const work = new AsyncSubject();
    pushed.busy++;
    later('a slow handler', () => {
      pushed.busy--;
      work.complete();
    });
    return work;
  }

  function listen() {
    if (pushed.listener) return;
    const leave = () => Object.assign(pushed, { listener: undefined });
    const end = (error) => {
      world.check(mayEnd() && pushed.heard === pushed.read, 'pushes ended early');
      world.check(!error || error instanceof WireError || rig.injected.has(error), `pushes failed with ${error}`);
      leave();
    };
    const next = (message) => world.check(message === `!${++pushed.heard}`, `push ${message} is out of order`);
    pushed.listener = { next, complete: end, error: end, cancelled: leave };
    operations.start('pushes', remote.pushes, pushed.listener, dice.chance(0.5) ? paced(slowHandler) : undefined);
  }

  function leave() {
    if (dice.chance(0.7)) return;
    world.note('rpc unsubscribe');
    left = true;
    remote.unsubscribe();
  }

  function checkAtRest() {
    world.check(c.readBuffered === rig.buffer.length, `${c.readBuffered} bytes are kept of "${rig.buffer}"`);
    if (pushed.listener && pushed.busy === 0) world.check(pushed.heard === pushed.read, 'a push is kept waiting');
    const free = pushed.busy + rig.holds + rig.pauses === 0 && !mayEnd();
    world.check(!(free && rig.buffer.includes('\n')), 'rpc has stopped reading');
    if (calls.size === 0 || rig.pauses > 0) return false;
    const noRoom = inFlight.size === maxInFlight || (c.writeBuffered > 0 && rig.options.maxWriteBuffer < 100);
    world.check(
      [...calls].every(({ id }) => inFlight.has(id) || noRoom),
      'a call is lost',
    );
    if (inFlight.size === 0) return false;
    world.check(!mayEnd() && !rig.buffer.includes('\n'), 'a call is kept waiting');
    return true;
  }

  world.offer({
    call: [24, call],
    answer: [18, answer],
    push: [8, () => rig.peerSends(`!${++pushed.sent}\n`)],
    listen: [5, listen],
    leave: [1, leave],
  });
  return { checkAtRest };
}
