import { createClient, line } from 'rxwire';
import { virtualClock } from '../../support/virtual-clock.js';
import { World } from '../simulation/world.js';
import { Model } from './model.js';
import { Peer } from './peer.js';
import { User } from './user.js';

function randomSettings(dice) {
  const byId = dice.chance(0.5);
  return {
    byId,
    acknowledged: dice.chance(0.5),
    maxInFlight: dice.pick([1, 3, 1024, 1024]),
    // By id, a call that takes the id of a cancelled one may rightly get its reply, so there the ids never run out.
    maxId: byId ? dice.pick([500, Infinity]) : dice.pick([2, Infinity]),
    maxQueue: dice.pick([4, 100_000, 100_000]),
    cancels: dice.chance(0.5),
    attempts: dice.pick([3, Infinity, Infinity]),
    maxWriteBuffer: dice.pick([30, 1_000_000]),
  };
}

function clientOf(peer, { byId, cancels, attempts, maxInFlight, maxId, maxQueue }, scheduler) {
  const words = (message) => message.split(' ');
  return createClient(peer.source, {
    codec: line(),
    setUp: (c) => c.request('hello\n', line()),
    reconnect: { minDelay: 1, maxDelay: 4, jitter: 0, attempts, scheduler },
    id: byId ? (message) => words(message)[/^\d/.test(message) ? 0 : 2] : undefined,
    isPush: (message) => message.startsWith('!'),
    cancel: cancels ? (call) => `cancel ${words(call)[1]}` : undefined,
    maxInFlight,
    maxId,
    maxQueue,
  });
}

/** Between steps, the status tells the truth. */
function checkStatus(world, peer, user) {
  if (user.over) return;
  const works = peer.link?.welcomed === true;
  world.check(works === (user.state === 'connected'), `the status is ${user.state}`);
}

/** With a peer that works and handlers that finish, all that is pending must get done. */
function letAllFinish({ world, model, peer, user, clock }) {
  for (let rounds = 0, busy = true; busy && !world.fault; rounds++) {
    world.check(rounds < 2000, 'it never comes to rest');
    if (!peer.link) clock.advance(4);
    peer.accept();
    peer.stall(false);
    busy = peer.answer() || user.finishHandler() || (!peer.link && !user.over);
  }
  const pending = model.pending.filter(({ kind }) => kind !== 'send' || !user.over);
  world.check(pending.length === 0, `${pending[0]?.name} is stuck`);
  if (user.over || world.fault) return;
  for (const { name, count } of user.topics) {
    world.check(
      peer.link.topics.has(name) === count > 0,
      `the peer is wrong about ${name}, which has ${count} listeners`,
    );
  }
  world.check(peer.link.c.readBuffered === 0, 'input is left unread');
}

function checkNothingIsLeft({ world, peer, user, clock }) {
  user.close();
  world.check(user.subscriptions.size === 0, 'a subscription outlives the client');
  world.check(!peer.dialling, 'a dial outlives the client');
  for (const link of peer.links) {
    link.unstall();
    link.sink.end();
    world.check(link.destroyed, 'a connection is left open');
    user.valves.add(link.c.valves[0]);
  }
  for (const valve of user.valves) world.check(!valve?.held, 'a hold is left');
  world.check(clock.timers === 0, 'a timer is left');
}

/** Runs one seed. Gives its first `fault`, if any, a `log` of its steps, and `counts` of their kinds. */
export function simulateClient(seed) {
  const world = new World(seed);
  const settings = randomSettings(world.dice);
  world.note('settings', JSON.stringify(settings));
  const clock = virtualClock();
  const model = new Model(world, settings);
  const peer = new Peer(world, model, { scheduler: clock.scheduler, maxWriteBuffer: settings.maxWriteBuffer });
  const user = new User(world, model, clientOf(peer, settings, clock.scheduler));
  const connect = () => {
    peer.accept();
    peer.answer();
  };
  world.offer({
    send: [8, () => user.send()],
    call: [8, () => user.start('call')],
    stream: [8, () => user.start('stream')],
    listen: [5, () => user.listen()],
    cancel: [5, () => user.cancel()],
    finish: [6, () => user.finishHandler()],
    close: [1, () => world.dice.chance(0.3) && user.close()],
    accept: [5, () => peer.accept()],
    refuse: [2, () => peer.refuse()],
    answer: [20, () => peer.answer()],
    push: [10, () => peer.push()],
    stall: [4, () => peer.stall(world.dice.chance(0.5))],
    drop: [5, () => peer.drop()],
  });
  user.watchStatus();
  while (world.stepsLeft > 0 && !world.fault) {
    world.step();
    checkStatus(world, peer, user);
    if (world.dice.chance(0.3)) clock.advance(2);
    if (world.dice.chance(0.2) && peer.dialling) connect();
  }
  const run = { world, model, peer, user, clock };
  letAllFinish(run);
  checkNothingIsLeft(run);
  return { fault: world.fault, log: world.log, counts: world.counts };
}
