import { randomText } from './formats.js';

/** Offers `drained`, and `write` if `freely`. Returns the check to run between steps. */
export function writing(rig, operations, freely) {
  const { world, c, options } = rig;
  const { dice } = world;
  const waiting = new Set();

  function write() {
    // The large sizes are past those at which the queue stops gathering, and cuts.
    const text = dice.chance(0.01) ? '0123456'.repeat(dice.pick([1100, 1200, 10_000])) : randomText(dice);
    const refusal = rig.promise(text);
    world.note('write', text.slice(0, 60));
    let code;
    try {
      const room = c.write(dice.chance(0.5) ? text : Buffer.from(text));
      world.check(room === c.writeBuffered <= options.highWaterMark, 'write gave the wrong answer');
    } catch (error) {
      code = error.code ?? error;
    }
    world.check(code === refusal, `write was refused with ${code}, not ${refusal}`);
  }

  function drained() {
    const due = rig.accepted - options.lowWaterMark;
    const leave = () => waiting.delete(wait);
    const wait = {
      next: () => world.check(c.bytesWritten >= due, `${wait.name} settled early`),
      complete: leave,
      cancelled: leave,
      error: () => world.check(leave() && rig.over, `${wait.name} failed on a live connection`),
    };
    waiting.add(wait);
    operations.start('drained', c.drained(), wait);
  }

  world.offer({ write: [freely ? 12 : 0, write], drained: [4, drained] });
  return () => {
    const unsent = rig.over ? 0 : rig.accepted - c.bytesWritten;
    world.check(c.writeBuffered === unsent, `writeBuffered is ${c.writeBuffered}, not ${unsent}`);
    world.check(c.bytesWritten <= rig.wire.output.length, 'bytesWritten is ahead of the wire');
    world.check(waiting.size === 0 || unsent > options.lowWaterMark, 'drained is kept waiting');
  };
}
