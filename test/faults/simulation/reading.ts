// The mode with queued reads and standing readers.

import { AsyncSubject, map } from 'rxjs';
import { decode, NEED_MORE, paced } from 'rxwire';
import { latin1 } from '../../support/bytes.js';
import { BAD, FORMATS, randomText, raw, SKIPPING } from './formats.js';
import { ReadModel } from './read-model.js';

const textOf = (frame) => (typeof frame === 'string' ? frame : latin1(frame));

export function reading(rig, operations, later) {
  const { world, c } = rig;
  const { dice } = world;
  const model = new ReadModel(rig);
  const peeks = [...FORMATS, SKIPPING, SKIPPING].map((format) => ({ format, single: c.peek(format.codec) }));
  rig.hooks.onClose = () => model.evict();
  rig.hooks.onOutput = () => dice.chance(0.3) && rig.peerSends(randomText(dice));

  // The rest of a cancelled stream is read by a codec of the connection's own, so that is watched from inside.
  const { waiting } = c.endpoint.reads;
  const add = waiting.add.bind(waiting);
  waiting.add = (read, atFront) => {
    const { rest } = read;
    if (read.valve) read.rest = () => watchedRest(model.lastCancelled, rest());
    add(read, atFront);
  };

  function watchedRest(reader, codec) {
    world.check(reader.skips, `the rest of ${reader.name} is skipped though no request waits`);
    const decode = (input) => {
      if (reader.failed) return NEED_MORE;
      if (rig.inputOver && rig.buffer === '') model.fail(reader);
      const { start } = input;
      const result = codec.decoder()(input);
      if (input.start > start && !rig.discarded) reader.skip(input.start - start);
      return result;
    };
    return { decoder: () => decode };
  }

  function start(reader, source, after) {
    reader.error ??= (error) => model.error(reader, error);
    reader.cancelled ??= () => model.cancel(reader);
    reader.detail = `${reader.format.name} ${reader.detail ?? ''}`;
    operations.start(reader.kind, source.pipe(map(textOf)), reader, after);
  }

  function queueOne(kind, format, first, singleFor) {
    const reader = { kind, format, detail: first ? 'first' : '', partOfReply: first && kind === 'read' };
    reader.next = (value) => {
      model.frame(reader, value);
      model.remove(reader);
      // Other bytes at the same position, which a decoder that has looked at the old ones must notice.
      if (kind === 'read' && dice.chance(0.2)) unread(value.replace(/./, '\n'));
    };
    if (reader.partOfReply && model.queue[0]?.skips) model.queue.shift();
    model.queue[first ? 'unshift' : 'push'](reader);
    start(reader, singleFor(reader));
  }

  function read(kind) {
    const format = dice.pick(FORMATS);
    const first = dice.chance(0.25);
    // Other codecs are shared, as the queue then keeps their decoder from one read to the next.
    const mayRefuse = format.find('a') === BAD;
    queueOne(kind, format, first, (reader) =>
      c[kind](mayRefuse || reader.partOfReply ? watched(reader) : format.codec, { first }),
    );
  }

  function peekAgain() {
    const { format, single } = dice.pick(peeks);
    queueOne('peek', format, false, () => single);
  }

  /** A cancelled request, or part of a reply, tells nobody what became of it, so its codec does. */
  function watched(reader) {
    return {
      decoder() {
        const decoder = reader.format.codec.decoder();
        return (input) => {
          if (reader.failed) return NEED_MORE;
          const hopeless = rig.inputOver && !reader.format.find(rig.buffer);
          if (hopeless || (input.length > 0 && reader.format.find(rig.buffer) === BAD)) model.fail(reader);
          const frame = decoder(input);
          if (frame === NEED_MORE || !(reader.kind === 'request' || reader.skips)) return frame;
          reader.reply = textOf(frame);
          model.frame(reader, reader.reply);
          model.remove(reader);
          return frame;
        };
      },
    };
  }

  function request() {
    const text = randomText(dice);
    const refusal = rig.promise(text);
    const reader = { kind: 'request', format: dice.pick(FORMATS), detail: text };
    reader.next = (value) => world.check(!refusal && value === reader.reply, `${reader.name} got another's reply`);
    reader.cancelled = () => {};
    if (refusal) reader.error = (error) => world.check(error.code === refusal, `${reader.name} was not ${refusal}`);
    else model.queue.push(reader);
    start(reader, c.request(text, watched(reader)));
  }

  function stream() {
    let left = 1 + dice.below(20);
    const source = c.stream(left);
    const reader = {
      kind: 'stream',
      format: raw(() => (reader.skips ? left : Math.min(left, rig.options.readSize))),
      detail: left,
    };
    reader.partOfReply = true;
    reader.skip = (size) => {
      model.frame(reader, rig.buffer.slice(0, size));
      left -= size;
      if (left === 0) model.remove(reader);
    };
    reader.next = (value) => {
      model.frame(reader, value);
      left -= value.length;
      if (left === 0) model.remove(reader);
      if (dice.chance(0.7)) return;
      const [valve] = source.valves;
      reader.held = true;
      valve.hold(reader);
      later(`the hold of ${reader.name}`, () => {
        reader.held = false;
        valve.release(reader);
      });
    };
    reader.complete = () => world.check(left === 0, `${reader.name} completed short`);
    model.queue.push(reader);
    start(reader, source);
  }

  function stand() {
    if (model.standing.length > 0 && dice.chance(0.8)) model.standing[0].cancel();
    const format = dice.chance(0.2) ? raw(() => rig.options.readSize) : dice.pick(FORMATS);
    const reader = { kind: 'standing', format, complete: () => model.complete(reader) };
    reader.next = (value) => model.frame(reader, value);
    model.standing.push(reader);
    start(reader, format.codec ? c.pipe(decode(format.codec)) : c, dice.chance(0.3) ? paced(slowHandler) : undefined);
  }

  function slowHandler() {
    const work = new AsyncSubject();
    model.busy++;
    later('a slow handler', () => {
      model.busy--;
      work.complete();
    });
    return work;
  }

  function unread(text) {
    if (rig.discarded) return;
    world.note('unread', text);
    rig.buffer = text + rig.buffer;
    c.unread(text);
  }

  world.offer({
    send: [24, () => rig.peerSends(randomText(dice, dice.chance(0.05) ? 400 : 20))],
    read: [10, () => read('read')],
    peek: [2, () => read('peek')],
    peekAgain: [3, peekAgain],
    request: [10, request],
    stream: [3, stream],
    stand: [6, stand],
    unread: [3, () => unread(randomText(dice, 5))],
    wrap: [3, () => rig.wrap()],
  });
  return { checkAtRest: () => model.checkAtRest(), model };
}
