// Real protocols, declared as a user would. test/inference checks their types.

import {
  array,
  bounded,
  bytes,
  checksummed,
  constant,
  convert,
  crc16CcittFalse,
  crc16Modbus,
  decimal,
  enumOf,
  flag,
  int,
  nullable,
  oneOf,
  type Part,
  recursive,
  sized,
  string,
  struct,
  uint,
  variant,
  varint,
  when,
} from 'rxwire/layout';

// PostgreSQL, protocol 3.0. A length counts itself.

const cString = string({ end: 0 });
const character = string({ size: 1, encoding: 'latin1' });
const columnValue = nullable([0xff, 0xff, 0xff, 0xff], string({ size: int(32) }));
const counted = { count: int(16) };
const notice = { fields: array(struct({ code: character, text: cString }), { end: 0 }) };
const body = <Parts extends Part[]>(...parts: Parts) => sized(int(32), struct(...parts), { adjust: -4 });

const column = struct({
  name: cString,
  table: uint(32),
  position: int(16),
  typeId: uint(32),
  typeSize: int(16),
  modifier: int(32),
  format: enumOf(int(16), ['text', 'binary']),
});

const authentication = variant('method', int(32), {
  ok: [0],
  cleartext: [3],
  md5: [5, { salt: bytes({ size: 4 }) }],
  sasl: [10, { mechanisms: array(cString, { end: 0 }) }],
  saslContinue: [11, { data: string() }],
  saslFinal: [12, { data: string() }],
});

export const postgresBackend = variant(
  'type',
  character,
  {
    authentication: ['R', body(authentication)],
    parameterStatus: ['S', body({ name: cString, value: cString })],
    backendKeyData: ['K', body({ processId: int(32), secret: uint(32) })],
    readyForQuery: ['Z', body({ status: enumOf(character, { idle: 'I', inTransaction: 'T', failed: 'E' }) })],
    rowDescription: ['T', body({ columns: array(column, counted) })],
    dataRow: ['D', body({ fields: array(columnValue, counted) })],
    commandComplete: ['C', body({ command: cString })],
    parseComplete: ['1', body()],
    bindComplete: ['2', body()],
    error: ['E', body(notice)],
    notice: ['N', body(notice)],
  },
  { otherwise: body({ data: bytes() }) },
);

export const postgresStartup = body(constant(int(32), 0x3_0000), {
  parameters: array(struct({ name: cString, value: cString }), { end: 0 }),
});

const formats = array(int(16), counted);

export const postgresFrontend = variant('type', character, {
  query: ['Q', body({ sql: cString })],
  parse: ['P', body({ statement: cString, sql: cString, typeIds: array(uint(32), counted) })],
  bind: [
    'B',
    body({ portal: cString, statement: cString, formats, values: array(columnValue, counted), resultFormats: formats }),
  ],
  describe: ['D', body({ what: enumOf(character, { statement: 'S', portal: 'P' }), name: cString })],
  execute: ['E', body({ portal: cString, maxRows: int(32) })],
  sync: ['S', body()],
  terminate: ['X', body()],
});

// MQTT 3.1.1

const mqttString = string({ size: uint(16) });
const id = uint(16);
const flags = (value: number) => constant(uint(4), value);
const remaining = <Parts extends Part[]>(...parts: Parts) => sized(varint(), struct(...parts));

export const mqtt = variant('cmd', uint(4), {
  connect: [
    1,
    flags(0),
    remaining(
      constant(mqttString, 'MQTT'),
      constant(uint(8), 4),
      { hasUser: flag(), hasPassword: flag(), willRetain: flag(), willQos: uint(2), hasWill: flag(), clean: flag() },
      constant(flag(), false),
      {
        keepAlive: uint(16),
        clientId: mqttString,
        will: when('hasWill', [true], struct({ topic: mqttString, payload: bytes({ size: uint(16) }) })),
        user: when('hasUser', [true], mqttString),
        password: when('hasPassword', [true], bytes({ size: uint(16) })),
      },
    ),
  ],
  connack: [2, flags(0), remaining(constant(uint(7), 0), { sessionPresent: flag(), code: uint(8) })],
  publish: [
    3,
    { dup: flag(), qos: uint(2), retain: flag() },
    sized(varint(), struct({ topic: mqttString, id: when('qos', [1, 2], id), payload: bytes() })),
  ],
  puback: [4, flags(0), remaining({ id })],
  pubrec: [5, flags(0), remaining({ id })],
  pubrel: [6, flags(2), remaining({ id })],
  pubcomp: [7, flags(0), remaining({ id })],
  subscribe: [8, flags(2), remaining({ id, filters: array(struct({ topic: mqttString, qos: uint(8) })) })],
  suback: [9, flags(0), remaining({ id, granted: array(uint(8)) })],
  unsubscribe: [10, flags(2), remaining({ id, topics: array(mqttString) })],
  unsuback: [11, flags(0), remaining({ id })],
  pingreq: [12, flags(0), remaining()],
  pingresp: [13, flags(0), remaining()],
  disconnect: [14, flags(0), remaining()],
});

// Modbus. A request and its response have the same code and different bodies, so each direction has a layout.

const range = { address: uint(16), quantity: uint(16) };
const register = { address: uint(16), value: uint(16) };
const registers = sized(uint(8), array(uint(16)));

const modbusRequest = variant('fn', uint(8), {
  readCoils: [1, range],
  readHoldingRegisters: [3, range],
  writeRegister: [6, register],
  writeRegisters: [
    16,
    { address: uint(16), quantity: uint(16), values: sized(uint(8), array(uint(16), { count: 'quantity' })) },
  ],
});

const modbusResponse = variant('outcome', flag(), {
  ok: [
    false,
    variant('fn', uint(7), {
      readCoils: [1, { coils: bytes({ size: uint(8) }) }],
      readHoldingRegisters: [3, { values: registers }],
      writeRegister: [6, register],
      writeRegisters: [16, range],
    }),
  ],
  exception: [true, { failedFn: uint(7), code: uint(8) }],
});

const rtu = <Pdu extends Part>(pdu: Pdu) =>
  bounded(checksummed(struct({ unit: uint(8) }, pdu), uint(16, 'little'), crc16Modbus), { maxBytes: 256 });
const tcp = <Pdu extends Part>(pdu: Pdu) =>
  struct({ transaction: uint(16) }, constant(uint(16), 0), sized(uint(16), struct({ unit: uint(8) }, pdu)));

export const modbusRtuRequest = rtu(modbusRequest);
export const modbusRtuResponse = rtu(modbusResponse);
export const modbusTcpRequest = tcp(modbusRequest);
export const modbusTcpResponse = tcp(modbusResponse);

// u-blox UBX. The tag is the class and the id together.

const [u2, u4, i4] = [uint(16, 'little'), uint(32, 'little'), int(32, 'little')];
const degrees = convert(i4, { decode: (units) => units / 1e7, encode: (angle) => Math.round(angle * 1e7) });

function fletcher(data: Uint8Array): number {
  let [a, b] = [0, 0];
  for (const byte of data) {
    a = (a + byte) & 0xff;
    b = (b + a) & 0xff;
  }
  return (a << 8) | b;
}

const ubxMessage = variant(
  'message',
  uint(16),
  {
    navPosllh: [
      0x0102,
      sized(u2, struct({ timeOfWeek: u4, lon: degrees, lat: degrees, height: i4, aboveSea: i4, hAcc: u4, vAcc: u4 })),
    ],
    cfgRate: [0x0608, sized(u2, struct({ measureMs: u2, cycles: u2, timeRef: enumOf(u2, ['utc', 'gps']) }))],
  },
  { otherwise: { payload: bytes({ size: u2 }) } },
);

export const ubx = struct(constant([0xb5, 0x62]), checksummed(ubxMessage, uint(16), fletcher));

// RESP 2

export type Resp = { status: string } | { error: string } | number | string | null | Resp[];

const CRLF = '\r\n';
const respNumber = decimal({ end: CRLF });
const respLine = string({ end: CRLF });
const has = (key: string) => (value: unknown) => key in Object(value);

export const resp = recursive<Resp>((self) =>
  oneOf(character, [
    [
      '$',
      nullable('-1\r\n', string({ size: respNumber, end: CRLF })),
      (value) => value === null || typeof value === 'string',
    ],
    ['*', nullable('-1\r\n', array(self, { count: respNumber })), Array.isArray],
    [':', respNumber, (value) => typeof value === 'number'],
    ['+', struct({ status: respLine }), has('status')],
    ['-', struct({ error: respLine }), has('error')],
  ]),
);

// A message of gRPC, inside the DATA frames of HTTP/2.

export const grpcFrame = struct(constant(uint(7), 0), { compressed: flag(), message: bytes({ size: uint(32) }) });

// A CCSDS space packet. Its length is one less than that of the data.

const primaryHeader = struct(constant(uint(3), 0), {
  type: enumOf(uint(1), ['telemetry', 'command']),
  hasSecondaryHeader: flag(),
  apid: uint(11),
  segment: enumOf(uint(2), ['middle', 'first', 'last', 'whole']),
  sequence: uint(14),
});

export const spacePacket = struct(primaryHeader, { data: sized(uint(16), bytes(), { adjust: 1 }) });

/** The same with the error control of ECSS: the length counts the CRC, and the CRC covers the length. */
export const checkedSpacePacket = checksummed(
  struct(primaryHeader, { data: sized(uint(16), bytes(), { adjust: 1 - 2 }) }),
  uint(16),
  crc16CcittFalse,
);

// A WebSocket frame from a server. A length of 126 or 127 says that the true one follows.

const webSocketLength = convert(
  variant(
    'form',
    uint(7),
    { medium: [126, { size: uint(16) }], long: [127, constant(uint(16), 0), { size: uint(48) }] },
    { otherwise: {} },
  ),
  {
    decode: (length) => (length.form === 'unknown' ? length.tag : length.size),
    encode: (size) => (size < 126 ? { form: 'unknown', tag: size } : { form: size < 65_536 ? 'medium' : 'long', size }),
  },
);

export const webSocketFrame = struct({
  final: flag(),
  reserved: constant(uint(3), 0),
  opcode: enumOf(uint(4), { more: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 }),
  masked: constant(flag(), false),
  payload: sized(webSocketLength, bytes()),
});

// Requests in memcached's binary protocol. The header has the opcode and three lengths, which `convert` hides.

const key = bytes({ size: 'keyLength' });
const memcachedPacket = struct(
  constant(0x80),
  { opcode: uint(8), keyLength: uint(16), extrasLength: uint(8) },
  constant([0, 0, 0]),
  { totalLength: uint(32), opaque: uint(32), cas: uint(64) },
  sized(
    'totalLength',
    variant('type', 'opcode', {
      get: [0, sized('extrasLength', {}), { key }],
      set: [1, sized('extrasLength', { flags: uint(32), expiry: uint(32) }), { key, value: bytes() }],
    }),
  ),
);

export const memcachedRequest = convert(memcachedPacket, {
  decode: ({ opcode, keyLength, extrasLength, totalLength, ...message }) => message,
  encode(message) {
    const [opcode, extrasLength, valueLength] = message.type === 'set' ? [1, 8, message.value.length] : [0, 0, 0];
    const keyLength = message.key.length;
    return { ...message, opcode, keyLength, extrasLength, totalLength: extrasLength + keyLength + valueLength };
  },
});

/** All of them, for tests that take any layout. */
export const PROTOCOLS = {
  postgresBackend,
  postgresStartup,
  postgresFrontend,
  mqtt,
  modbusRtuRequest,
  modbusRtuResponse,
  modbusTcpRequest,
  modbusTcpResponse,
  ubx,
  resp,
  grpcFrame,
  spacePacket,
  checkedSpacePacket,
  webSocketFrame,
  memcachedRequest,
};
