// An MQTT client: QoS 1, keep-alive, and subscriptions that outlive the broker.

import { EMPTY, endWith, interval, map, merge, mergeMap, type Observable, switchMap } from 'rxjs';
import { createClient, type ReconnectOptions } from 'rxwire';
import { type ConnectOptions, connect } from 'rxwire/node';
import { type Message, matches, type Packet, packet } from './protocol.js';

/** `keepAlive` is in seconds. Each side gives up on the other after half as long again in silence. */
export type MqttOptions = Omit<ConnectOptions, 'keepAlive'> & {
  clientId?: string;
  keepAlive?: number;
  reconnect?: ReconnectOptions;
};

/** The one refusal that may pass. */
const UNAVAILABLE = 3;

export function connectMqtt({ clientId = '', keepAlive = 60, reconnect, ...options }: MqttOptions) {
  const client = createClient(connect({ readTimeout: keepAlive * 1500, ...options }), {
    codec: packet,
    async setUp(c) {
      const reply = await c.request(packet.encode({ type: 'connect', keepAlive, clientId }), packet);
      if (reply.type !== 'connack') throw new Error(`Expected connack, not ${reply.type}`);
      if (reply.refusal) throw Object.assign(new Error(`The broker refuses us, with code ${reply.refusal}`), reply);
    },
    id: (message) => ('id' in message ? message.id : undefined),
    // The broker numbers its own messages, so an id alone does not make a reply.
    isPush: ({ type }) => type === 'publish',
    maxId: 65_535,
    reconnect: { when: (error) => (Object(error).refusal ?? UNAVAILABLE) === UNAVAILABLE, ...reconnect },
  });

  const pings = (keepAlive ? interval(keepAlive * 500) : EMPTY).pipe(map((): Packet => ({ type: 'pingreq' })));
  const acknowledgements = client.pushes.pipe(
    mergeMap((push): Packet[] => (push.type === 'publish' && push.id ? [{ type: 'puback', id: push.id }] : [])),
  );
  // Neither is worth queuing for a later connection. `endWith` stops them at `close()`.
  client.status
    .pipe(
      endWith({ state: 'closed' }),
      switchMap(({ state }) => (state === 'connected' ? merge(pings, acknowledgements) : EMPTY)),
    )
    .subscribe(client.send);

  /** Resolves when the broker has the message. It waits for a connection, and fails if that is lost after sending. */
  async function publish(topic: string, data: string | Uint8Array, { retain = false } = {}): Promise<void> {
    const payload = Buffer.from(data);
    await client.call((id) => ({ type: 'publish', dup: false, qos: 1, retain, topic, id, payload }));
  }

  /** The messages of a topic. `+` stands for one level, and `#` for all that follow. */
  function topic(filter: string): Observable<Message> {
    return client.channel({
      key: filter,
      subscribe: (id) => ({ type: 'subscribe', id, filter, qos: 1 }),
      unsubscribe: (id) => ({ type: 'unsubscribe', id, filter }),
      last: () => true,
      filter(message): message is Message {
        if (message.type === 'suback' && message.refused) throw new Error(`The broker refuses the topic ${filter}`);
        return message.type === 'publish' && matches(filter, message.topic);
      },
    });
  }

  return { publish, topic, status: client.status, close: client.close };
}
