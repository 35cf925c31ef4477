import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstValueFrom, map, take, takeWhile } from 'rxjs';
import { Deferred, paced } from 'rxwire';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connectMqtt } from '../../examples/mqtt/client.js';
import { startMosquitto } from './support/mosquitto-server.js';
import { all, reaches } from './support/observables.js';
import { outputOf, startScript, tempFolder } from './support/processes.js';

const texts = map(({ payload }) => Buffer.from(payload).toString());
const untilEnd = (topic) =>
  all(
    topic.pipe(
      texts,
      takeWhile((text) => text !== 'end'),
    ),
  );
const numbers = (count) => Array.from({ length: count }, (_, index) => String(index));

function clientOf(options) {
  const client = connectMqtt({ reconnect: { minDelay: 20, maxDelay: 100 }, ...options });
  onTestFinished(() => client.close());
  return client;
}

describe('the MQTT client against Mosquitto', () => {
  it('publishes and receives at QoS 1 past the 65,535th id', async () => {
    const broker = await startMosquitto();
    const client = clientOf({ ...broker.address, clientId: 'busy' });
    const heard = untilEnd(client.topic('n'));
    const sent = numbers(66_000);
    await Promise.all([...sent, 'end'].map((text) => client.publish('n', text)));
    expect(await heard).toEqual(sent);
    // Its reply shows that the broker has read our last acknowledgement.
    await client.publish('unheard', '');

    const log = await broker.stop();
    const ids = [...log.matchAll(/Received PUBLISH from busy \(d0, q1, r0, m(\d+),/g)].map(([, id]) => Number(id));
    // SUBSCRIBE took the first id.
    expect(ids.slice(0, -1)).toEqual(Array.from({ length: 66_001 }, (_, index) => ((index + 1) % 65_535) + 1));
    expect(log.match(/Received PUBACK from busy/g).length).toBe(66_001);
  });

  it('gives each topic its own messages, with wildcards', async () => {
    const { address } = await startMosquitto();
    const names = ['a', 'a/b', 'a/é', 'a/b/c', 'a/', '/a', 'b/b', '$own/b'];
    const filters = ['a', 'a/+', 'a/#', '+/b', '+', '+/+/+', '#', '$own/#', 'a/é'];
    const shared = clientOf(address);
    const heard = filters.map((each) => {
      const topics = [];
      shared.topic(each).subscribe(({ topic }) => topic !== 'done' && topics.push(topic));
      return topics;
    });
    const done = firstValueFrom(shared.topic('done'));
    for (const name of [...names, 'done']) await shared.publish(name, '');
    await done;
    expect(Object.fromEntries(filters.map((each, at) => [each, heard[at]]))).toEqual({
      a: ['a'],
      'a/+': ['a/b', 'a/é', 'a/'],
      'a/#': ['a', 'a/b', 'a/é', 'a/b/c', 'a/'],
      '+/b': ['a/b', 'b/b'],
      '+': ['a'],
      '+/+/+': ['a/b/c'],
      '#': names.slice(0, -1),
      '$own/#': ['$own/b'],
      'a/é': ['a/é'],
    });
  });

  it('subscribes for the first subscriber of a topic, and unsubscribes after the last', async () => {
    const broker = await startMosquitto();
    const client = clientOf(broker.address);
    const [one, two] = [1, 2].map((count) => all(client.topic('t').pipe(texts, take(count))));
    await client.publish('t', 'first');
    expect(await one).toEqual(['first']);
    await client.publish('t', 'second');
    expect(await two).toEqual(['first', 'second']);
    await client.publish('t', 'unheard');
    const packets = (await broker.stop()).match(/Received (UN)?SUBSCRIBE|Sending PUBLISH/g);
    expect(packets).toEqual(['Received SUBSCRIBE', 'Sending PUBLISH', 'Sending PUBLISH', 'Received UNSUBSCRIBE']);
  });

  it('carries large binary and retained messages, and lets a handler publish', async () => {
    const { address } = await startMosquitto();
    const [client, other] = [clientOf(address), clientOf(address)];
    const large = Buffer.alloc(3_000_000, Uint8Array.of(0, 255, 128));
    await other.publish('kept', large, { retain: true });
    const kept = await firstValueFrom(client.topic('kept'));
    expect([kept.retain, large.equals(kept.payload)]).toEqual([true, true]);

    client
      .topic('in')
      .pipe(paced(({ payload }) => client.publish('out', payload)))
      .subscribe({ error() {} });
    await client.publish('subscribed', '');
    const echoed = untilEnd(other.topic('out'));
    await Promise.all([...numbers(200), 'end'].map((text) => other.publish('in', text)));
    expect(await echoed).toEqual(numbers(200));
  });

  it('subscribes again after a restart, and what was published meanwhile goes out once, in order', async () => {
    const first = await startMosquitto();
    const client = clientOf(first.address);
    const heard = untilEnd(client.topic('log'));
    const before = firstValueFrom(client.topic('log'));
    await client.publish('log', 'before');
    await before;
    await first.stop();
    await reaches(client, 'waiting');

    // More than may be in flight, so that the later ones still wait when the client is connected again.
    const sent = numbers(3001);
    const meanwhile = sent.slice(0, -1).map((text) => client.publish('log', text));
    const second = await startMosquitto(first.address);
    await reaches(client, 'connected');
    await Promise.all([...meanwhile, client.publish('log', sent.at(-1)), client.publish('log', 'end')]);
    expect(await heard).toEqual(['before', ...sent]);
    const received = (await second.stop()).match(/(?<=Received )(SUBSCRIBE|PUBLISH)/g);
    expect(received).toEqual(['SUBSCRIBE', ...Array(3002).fill('PUBLISH')]);
  });

  it('pings to keep an idle connection, and leaves a broker that stops answering', async () => {
    const broker = await startMosquitto();
    const client = clientOf({ ...broker.address, clientId: 'idle', keepAlive: 2 });
    const states = [];
    client.status.subscribe(({ state }) => states.push(state));
    // Four seconds: either side would have given up after three.
    await broker.logged(/as idle \(p2, c1, k2\)(.*?Received PINGREQ from idle){4}/s);
    expect(states).toEqual(['connecting', 'connected']);

    broker.signal('SIGSTOP');
    const unanswered = client.publish('t', 'unanswered').catch(({ code }) => code);
    expect((await reaches(client, 'waiting')).error.code).toBe('ETIMEDOUT');
    expect(await unanswered).toBe('ETIMEDOUT');
    broker.signal('SIGCONT');
    await client.publish('t', 'answered');
    // The broker may still find the first on the old connection, but it is not sent again.
    const log = await broker.stop();
    expect(log.slice(log.lastIndexOf('Sending CONNACK')).match(/(?<=Received PUBLISH.*\()\d+ bytes/g)).toEqual([
      '8 bytes',
    ]);
  });

  it('hands over the messages that wait when it is closed', async () => {
    const { address } = await startMosquitto();
    const client = clientOf(address);
    const handled = [];
    const gate = new Deferred();
    const slow = client
      .topic('t')
      .pipe(
        texts,
        paced((text) => gate.then(() => text)),
      )
      .forEach((text) => void handled.push(text));
    for (const text of numbers(5)) await client.publish('t', text);
    await client.publish('unheard', '');
    client.close();
    gate.resolve();
    await slow;
    expect(handled).toEqual(numbers(5));
  });

  it('gives up on a broker that refuses it', async () => {
    const client = clientOf((await startMosquitto({ anonymous: false })).address);
    const [heard, sent] = await Promise.allSettled([all(client.topic('t')), client.publish('t', '')]);
    expect([heard.reason.refusal, sent.reason.refusal]).toEqual([5, 5]);
  });

  it('fails only the topic that the broker refuses', async () => {
    const rules = join(tempFolder(), 'rules.json');
    const acls = [{ acltype: 'subscribeLiteral', topic: 'secret', allow: false }];
    const defaultACLAccess = {
      publishClientSend: true,
      publishClientReceive: true,
      subscribe: true,
      unsubscribe: true,
    };
    const groups = [{ groupname: 'guests', roles: [{ rolename: 'guest' }] }];
    const roles = [{ rolename: 'guest', acls }];
    writeFileSync(rules, JSON.stringify({ defaultACLAccess, clients: [], groups, roles, anonymousGroup: 'guests' }));
    const client = clientOf((await startMosquitto({ rules })).address);
    const heard = firstValueFrom(client.topic('open').pipe(texts));
    await expect(all(client.topic('secret'))).rejects.toThrow('refuses the topic secret');
    await client.publish('open', 'hello');
    expect(await heard).toBe('hello');
  });

  it('runs as an example', async () => {
    const { address } = await startMosquitto();
    expect(await outputOf(await startScript('examples/mqtt/main.ts', address.port))).toBe(
      'rxwire-example/kitchen/celsius: 21.5\nrxwire-example/cellar/celsius: 12\n',
    );
  });
});
