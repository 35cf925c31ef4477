// The packets of MQTT 3.1.1 that a client needs for QoS 0 and 1.

import type { Infer, Part } from 'rxwire/layout';
import { bytes, constant, flag, sized, string, struct, uint, variant, varint, when } from 'rxwire/layout';

const text = string({ size: uint(16) });
const id = uint(16);
const flags = (value: number) => constant(uint(4), value);
const rest = <Parts extends Part[]>(...parts: Parts) => sized(varint(), struct(...parts));
const version = struct(constant(text, 'MQTT'), constant(uint(8), 4));
const cleanSession = constant(uint(8), 0b10);

export const packet = variant('type', uint(4), {
  connect: [1, flags(0), rest(version, cleanSession, { keepAlive: uint(16), clientId: text })],
  connack: [2, flags(0), rest({ sessionPresent: uint(8), refusal: uint(8) })],
  publish: [
    3,
    { dup: flag(), qos: uint(2), retain: flag() },
    rest({ topic: text, id: when('qos', [1, 2], id), payload: bytes() }),
  ],
  puback: [4, flags(0), rest({ id })],
  subscribe: [8, flags(2), rest({ id, filter: text, qos: uint(8) })],
  suback: [9, flags(0), rest({ id, refused: flag(), qos: uint(7) })],
  unsubscribe: [10, flags(2), rest({ id, filter: text })],
  unsuback: [11, flags(0), rest({ id })],
  pingreq: [12, flags(0), rest()],
  pingresp: [13, flags(0), rest()],
});
export type Packet = Infer<typeof packet>;
export type Message = Packet & { type: 'publish' };

export function matches(filter: string, topic: string): boolean {
  // The broker's own topics, such as $SYS, match no leading wildcard.
  if (topic.startsWith('$') && !filter.startsWith('$')) return false;
  const [wanted, levels] = [filter.split('/'), topic.split('/')];
  const fits = wanted.every(
    (level, at) => level === '#' || level === levels[at] || (level === '+' && at < levels.length),
  );
  return fits && (wanted.at(-1) === '#' || wanted.length === levels.length);
}
