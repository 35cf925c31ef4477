// The queues and lists whose growth is measured. Each gives a work for a count of items.

import { BehaviorSubject, delay, lastValueFrom, pipe, range, Subject } from 'rxjs';
import * as rxwire from 'rxwire';
import { cut } from '../support.js';
import { decoding, expectCount } from './decoding.js';
import { LAYOUT_SHAPES } from './layouts.js';

const { Connection, chunk, decode, field, line, parser, pauseWhile } = rxwire;

function memoryConnection() {
  const ignore = () => {};
  const transport = {
    pause: ignore,
    resume: ignore,
    destroy: ignore,
    write: (_bytes, done) => done(),
    end: (done) => done(),
  };
  transport.start = (sink) => Object.assign(transport, { sink });
  return { c: new Connection(transport), sink: transport.sink };
}

/** `fill()` makes every item while the consumer of `values$` holds it, so that all of them queue. */
function heldUntilFull(values$, fill) {
  const paused = new BehaviorSubject(true);
  let received = 0;
  const subscription = values$.pipe(pauseWhile(paused)).subscribe(() => received++);
  fill();
  expectCount('Values while held', received, 0);
  paused.next(false);
  subscription.unsubscribe();
  return received;
}

function queueing(operator, count, expected = count) {
  return () => {
    const source = new Subject();
    const fill = () => range(count).subscribe(source);
    expectCount('Values', heldUntilFull(source.pipe(operator), fill), expected);
  };
}

export const QUEUES = {
  ...LAYOUT_SHAPES,
  'array elements in one parser frame': (count) => {
    const list = parser(function* () {
      const items = Array(Number(yield* field(line())));
      for (let index = 0; index < items.length; index++) items[index] = (yield* field(line())).length;
      return items;
    });
    return decoding(decode(list), cut(Buffer.from(`${count}\n${'item\n'.repeat(count)}`), 1460), 1);
  },
  'queued reads': (count) => {
    const data = Buffer.from('reply\n'.repeat(count));
    return () => {
      const { c, sink } = memoryConnection();
      const codec = line();
      let answered = 0;
      for (let index = 0; index < count; index++) c.request('?', codec).subscribe(() => answered++);
      sink.data(data);
      expectCount('Replies', answered, count);
    };
  },
  'alternating line and binary reads': (count) => {
    const data = Buffer.concat(Array(count / 2).fill(Buffer.from('é 4\n\0\x01\n\x03')));
    return () => {
      const { c, sink } = memoryConnection();
      const codecs = [line(), chunk(4)];
      sink.data(data);
      for (let index = 0; index < count; index++) c.read(codecs[index % 2]).subscribe();
      expectCount('Unread bytes', c.readBuffered, 0);
    };
  },
  'connections in one serve': (count) => async () => {
    const accepted = new Subject();
    const served = lastValueFrom(accepted.pipe(rxwire.serve((c) => c.pipe(rxwire.lines()))));
    const all = Array.from({ length: count / 10 }, memoryConnection);
    for (const { c } of all) accepted.next(c);
    accepted.complete();
    for (const { sink } of all) sink.data(Uint8Array.of(10)) ?? sink.end();
    await served;
  },
  'values waiting in batch': (count) => queueing(rxwire.batch({ size: 10, maxQueue: count }), count, count / 10),
  'values waiting in decouple': (count) => queueing(rxwire.decouple({ maxQueue: count }), count),
  // One more waits in pauseWhile.
  'values dropped by decouple': (count) =>
    queueing(rxwire.decouple({ maxQueue: count / 2, overflow: 'dropOldest' }), count, count / 2 + 1),
  // Fewer, as each takes a timer.
  'values through across': (count) => {
    const data = Buffer.from('value\n'.repeat(count / 25));
    return decoding(pipe(rxwire.lines(), rxwire.across(delay(0))), [data], count / 25);
  },
  'replies waiting in an rpc stream': (count) => {
    const data = Buffer.from(`${'row\n'.repeat(count - 1)}end\nreply\n`);
    return () => {
      const { c, sink } = memoryConnection();
      const calls = rxwire.rpc(c, line(), { maxQueue: count });
      function fill() {
        // A call behind the stream needs the connection, so that is not held.
        calls.call('?').subscribe();
        sink.data(data);
        expectCount('Unread bytes', c.readBuffered, 0);
      }
      expectCount('Replies', heldUntilFull(calls.stream('?', { last: (row) => row === 'end' }), fill), count);
    };
  },
  'sends waiting in createClient': (count) => async () => {
    const dialled = new Subject();
    const client = rxwire.createClient(dialled, { codec: line(), maxQueue: count });
    for (let index = 0; index < count; index++) client.send('message');
    const { c } = memoryConnection();
    dialled.next(c);
    await c.drained();
    expectCount('Bytes sent', c.bytesWritten, count * 'message\n'.length);
    client.close();
  },
};
