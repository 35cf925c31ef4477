import { calling } from './calling.js';
import { lifetime } from './lifetime.js';
import { Operations } from './operations.js';
import { reading } from './reading.js';
import { Rig } from './rig.js';
import { World } from './world.js';
import { writing } from './writing.js';

/** Runs one seed. Gives its first `fault`, if any, the `log` of steps up to that, and `counts` of what happened. */
export function simulate(seed) {
  const world = new World(seed);
  const { dice } = world;
  const rig = new Rig(world);
  const operations = new Operations(world);
  const obstacles = [];
  const later = (name, remove) => obstacles.push({ name, remove });
  const withRpc = seed % 4 === 0;
  const life = lifetime(rig, operations, later);
  const mode = withRpc ? calling(rig, operations, later, seed % 8 === 0) : reading(rig, operations, later);
  const checkWrites = writing(rig, operations, !withRpc);

  function removeObstacle() {
    const [obstacle] = obstacles.splice(dice.below(obstacles.length), 1);
    if (obstacle) world.note('let go of', obstacle.name);
    obstacle?.remove();
  }

  function checkAtRest() {
    life.starving = mode.checkAtRest();
    checkWrites();
    world.check(life.closedTimes === (rig.over ? 1 : 0), `closed settled ${life.closedTimes} times`);
    if (rig.over) world.check(rig.clock.timers === 0, 'a timer outlives the connection');
  }

  /** With every fault mended and every hold gone, all must come to an end without the help of a timer. */
  function windDown() {
    do {
      removeObstacle();
      rig.settle();
      checkAtRest();
    } while (obstacles.length > 0 && !world.fault);
    world.check(rig.over || rig.wire.output === rig.promised, 'written bytes never reached the wire');
    life.command('close');
    if (dice.chance(0.5)) rig.wire.leave('end');
    rig.settle();
    const { bytesWritten } = rig.c;
    if (!rig.wire.peerEnded) life.advance(bytesWritten > 65_536 ? 30_000 : bytesWritten > 0 ? 5000 : 1000);
    checkAtRest();
    world.check(
      rig.stages.every(({ destroyed }) => destroyed),
      'a transport was never freed',
    );
    for (const { name } of operations.live) world.check(false, `${name} never settled`);
    world.check(!rig.c.valves[0].held, 'a hold is left');
  }

  world.offer({
    move: [20, () => dice.pick(rig.stages).move()],
    cancel: [6, () => operations.cancelOne()],
    letGo: [12, removeObstacle],
  });
  try {
    while (world.stepsLeft > 0 && !world.fault) {
      if (dice.chance(0.04)) life.advance(dice.pick([30, 100, 800]));
      else if (dice.chance(0.05)) rig.settle();
      else world.step();
      checkAtRest();
    }
    if (!world.fault) windDown();
  } catch (error) {
    world.check(false, `the run threw ${error.stack}`);
  }
  return { fault: world.fault, log: world.log, counts: world.counts };
}
