/** Offers the ways in which a connection is held up and ends, and judges how it did end. */
export function lifetime(rig, operations, later) {
  const { world, c, wire, called, clock } = rig;
  const { dice } = world;
  const timeouts = { timeout: 0, readTimeout: 0, writeTimeout: 0 };
  const setAt = {};
  const state = { starving: false, closedTimes: 0 };
  const rarely = (action) => () => dice.chance(0.4) && action();

  function judge(error) {
    world.note('closed', error?.message);
    state.closedTimes++;
    world.check(rig.over, 'closed settled before the transport was freed');
    const unsent = rig.accepted - c.bytesWritten;
    if (!error) {
      const orderly = called.close || wire.gone || (rig.inputEnded && wire.ended);
      world.check(called.destroy || (orderly && unsent === 0), 'closed calls a lossy or unasked end clean');
    } else if (error.code === 'ETIMEDOUT') {
      const option = /\((\w+)\)$/.exec(error.message)[1];
      const since = Math.max(setAt[option], option === 'writeTimeout' ? 0 : rig.lastArrival);
      const due = option === 'linger' ? called.close : timeouts[option] > 0 && rig.now - since >= timeouts[option];
      world.check(due && (option !== 'writeTimeout' || unsent > 0), `${option} fired too soon`);
    } else {
      const lossy = error.code === 'EPIPE' && wire.gone && unsent > 0;
      world.check(rig.injected.has(error) || lossy || error.code === 'EBADMSG', `closed failed with ${error}`);
    }
    world.react();
  }
  c.closed.subscribe({ complete: judge, error: judge });

  function command(name, ...args) {
    world.note(name);
    called[name] = true;
    if (name === 'close') rig.hooks.onClose?.();
    if (name === 'destroy') Object.assign(rig, { buffer: '', discarded: true });
    c[name](...args);
  }

  /** Straight on the valve, so that the model knows the very moment. Slow handlers take theirs through `paced`. */
  function obstruct(count, on) {
    const [valve] = c.valves;
    const holder = { name: on, pauses: on === 'pause' };
    world.note(on);
    rig[count]++;
    valve.hold(holder);
    later(`a ${on}`, () => {
      rig[count]--;
      valve.release(holder);
    });
  }

  function setTimeouts() {
    if (rig.over) return;
    const option = dice.pick(Object.keys(timeouts));
    timeouts[option] = dice.pick([0, 100, 700]);
    setAt[option] = rig.now;
    world.note('setTimeouts', `${option} ${timeouts[option]}`);
    c.setTimeouts({ [option]: timeouts[option] });
  }

  function advance(ms) {
    world.note('advance', ms);
    const logged = world.log.length;
    clock.advance(ms);
    if (rig.over || called.close || world.log.length > logged) return;
    const unsent = c.writeBuffered > 0;
    const running = { readTimeout: state.starving, writeTimeout: unsent, timeout: state.starving || unsent };
    for (const [option, limit] of Object.entries(timeouts)) {
      world.check(!(running[option] && limit > 0 && limit <= ms), `${option} did not fire`);
    }
  }

  function idle() {
    const since = rig.now;
    const next = () => world.check(rig.now - Math.max(since, rig.lastArrival) >= 400, 'idle emitted too soon');
    operations.start('idle', c.idle(400, dice.pick(['read', 'both'])), { next });
  }

  world.offer({
    end: [1, () => command('end')],
    close: [1, () => command('close')],
    destroy: [1, rarely(() => command('destroy', dice.chance(0.5) ? rig.inject('destroyed by us') : undefined))],
    peerEnds: [2, rarely(() => wire.leave('end'))],
    peerCloses: [1, rarely(() => wire.leave('close'))],
    peerResets: [1, rarely(() => wire.leave('error', rig.inject('reset')))],
    writeFails: [1, rarely(() => wire.acknowledge(rig.inject('write failed')))],
    hold: [3, () => obstruct('holds', 'hold')],
    pause: [3, () => obstruct('pauses', 'pause')],
    setTimeouts: [2, setTimeouts],
    idle: [1, idle],
  });
  return Object.assign(state, { advance, command });
}
