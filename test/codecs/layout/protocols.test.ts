// No byte here comes from a layout's own encoder. Captures were taken by a relay on loopback.

import { isDeepStrictEqual } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { hex, randomCases, verifyCodec } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { Sender } from 'ws';
import { bytes, cutEvery, utf8 } from '../../support/bytes.js';
import { viaOperator } from '../../support/decoding.js';
import * as protocols from './protocols.js';
import { verify } from './support.js';

describe('PostgreSQL', () => {
  const column = (name, typeId, typeSize) => ({
    name,
    table: 0,
    position: 0,
    typeId,
    typeSize,
    modifier: -1,
    format: 'text',
  });
  const pairs = (first, second, record) =>
    Object.entries(record).map(([one, other]) => ({ [first]: one, [second]: other }));

  it('reads and writes what a 15.18 server sent', () => {
    const error = { S: 'ERROR', V: 'ERROR', C: '22012', M: 'division by zero', F: 'int.c', L: '869', R: 'int4div' };
    verify(
      protocols.postgresBackend,
      ['520000000800000000', { type: 'authentication', method: 'ok' }],
      [
        '5300000019636c69656e745f656e636f64696e67005554463800',
        { type: 'parameterStatus', name: 'client_encoding', value: 'UTF8' },
      ],
      ['4b0000000c00005b12cca03b2f', { type: 'backendKeyData', processId: 23_314, secret: 0xcca03b2f }],
      ['5a0000000549', { type: 'readyForQuery', status: 'idle' }],
      [
        `5400000049 0003 696400000000000000000000170004ffffffff0000 6e616d650000000000000000000019ffffffffffff0000
         6e6f74650000000000000000000019ffffffffffff0000`,
        { type: 'rowDescription', columns: [column('id', 23, 4), column('name', 25, -1), column('note', 25, -1)] },
      ],
      ['44000000150003000000013100000002c3a9ffffffff', { type: 'dataRow', fields: ['1', 'é', null] }],
      ['430000000d53454c454354203100', { type: 'commandComplete', command: 'SELECT 1' }],
      ['3100000004', { type: 'parseComplete' }],
      ['3200000004', { type: 'bindComplete' }],
      [
        `4500000041 534552524f5200 564552524f5200 43323230313200 4d6469766973696f6e206279207a65726f00 46696e742e6300
         4c38363900 52696e743464697600 00`,
        { type: 'error', fields: pairs('code', 'text', error) },
      ],
    );
  });

  it('reads and writes what psql 15.18 and the pg package 8.23 sent', () => {
    const parameters = pairs('name', 'value', { user: 'postgres', database: 'postgres', application_name: 'psql' });
    verify(protocols.postgresStartup, [
      `0000003f 00030000 7573657200706f73746772657300 646174616261736500706f73746772657300
       6170706c69636174696f6e5f6e616d65007073716c00 00`,
      { parameters },
    ]);
    verify(
      protocols.postgresFrontend,
      ['510000000f73656c65637420312f3000', { type: 'query', sql: 'select 1/0' }],
      [
        '50000000200073656c6563742024313a3a696e742c2024323a3a74657874000000',
        { type: 'parse', statement: '', sql: 'select $1::int, $2::text', typeIds: [] },
      ],
      [
        '420000001b000000020000000000020000000137ffffffff00010000',
        { type: 'bind', portal: '', statement: '', formats: [0, 0], values: ['7', null], resultFormats: [0] },
      ],
      ['44000000065000', { type: 'describe', what: 'portal', name: '' }],
      ['45000000090000000000', { type: 'execute', portal: '', maxRows: 0 }],
      ['5300000004', { type: 'sync' }],
      ['5800000004', { type: 'terminate' }],
    );
  });
});

describe('MQTT 3.1.1', () => {
  const publish = { cmd: 'publish', dup: false, retain: false };
  const long = { ...publish, qos: 1, topic: 'room/é', payload: 'x'.repeat(130) };

  it('reads and writes what the mqtt package 5.17 sent', () => {
    const flags = { hasUser: true, hasPassword: true, willRetain: false, willQos: 1, hasWill: true, clean: true };
    const will = { topic: 'gone', payload: 'bye' };
    const filters = [
      { topic: 'room/+', qos: 2 },
      { topic: 'hall', qos: 0 },
    ];
    verify(
      protocols.mqtt,
      [
        '102900044d51545404ce003c000570726f62650004676f6e6500036279650003616e6e0006736563726574',
        { cmd: 'connect', ...flags, keepAlive: 60, clientId: 'probe', will, user: 'ann', password: 'secret' },
      ],
      ['821200010006726f6f6d2f2b02000468616c6c00', { cmd: 'subscribe', id: 1, filters }],
      [`338d010007726f6f6d2fc3a90002${'78'.repeat(130)}`, { ...long, retain: true, id: 2 }],
      ['c000', { cmd: 'pingreq' }],
      ['a2080004000468616c6c', { cmd: 'unsubscribe', id: 4, topics: ['hall'] }],
      ['e000', { cmd: 'disconnect' }],
    );
  });

  it('reads and writes what Mosquitto 2.0.11 sent', () => {
    verify(
      protocols.mqtt,
      ['20020000', { cmd: 'connack', sessionPresent: false, code: 0 }],
      ['900400010200', { cmd: 'suback', id: 1, granted: [2, 0] }],
      ['300c0006726f6f6d2f6132312e35', { ...publish, qos: 0, topic: 'room/a', payload: '21.5' }],
      [`328d010007726f6f6d2fc3a90001${'78'.repeat(130)}`, { ...long, id: 1 }],
      ['340a0006726f6f6d2f630002', { ...publish, qos: 2, topic: 'room/c', id: 2, payload: '' }],
      ['40020002', { cmd: 'puback', id: 2 }],
      ['50020003', { cmd: 'pubrec', id: 3 }],
      ['62020002', { cmd: 'pubrel', id: 2 }],
      ['70020003', { cmd: 'pubcomp', id: 3 }],
      ['d000', { cmd: 'pingresp' }],
      ['b0020004', { cmd: 'unsuback', id: 4 }],
    );
  });
});

describe('Modbus, between the client and the servers of the modbus-serial package 8.0', () => {
  const requests = [
    { fn: 'readHoldingRegisters', address: 107, quantity: 3 },
    { fn: 'writeRegister', address: 1, value: 3 },
    { fn: 'writeRegisters', address: 1, quantity: 2, values: [10, 258] },
    { fn: 'readCoils', address: 19, quantity: 10 },
    { fn: 'readHoldingRegisters', address: 9, quantity: 1 },
  ].map((each) => ({ unit: 17, ...each }));
  const responses = [
    { outcome: 'ok', fn: 'readHoldingRegisters', values: [555, 0, 100] },
    { outcome: 'ok', fn: 'writeRegister', address: 1, value: 3 },
    { outcome: 'ok', fn: 'writeRegisters', address: 1, quantity: 2 },
    { outcome: 'ok', fn: 'readCoils', coils: hex('24 01') },
    { outcome: 'exception', failedFn: 3, code: 2 },
  ].map((each) => ({ unit: 17, ...each }));

  it('reads and writes RTU, as it crossed a pair of pseudo-terminals', () => {
    const sent = '1103006b00037687 1106000100039a9b 11100001000204000a0102c6f0 11010013000a4f58 1103000900015698';
    const answered = '110306022b00000064c8ba 1106000100039a9b 1110000100021298 1101022401a2ff 118302c134';
    verifyCodec(protocols.modbusRtuRequest, [{ bytes: hex(sent), frames: requests }]);
    verifyCodec(protocols.modbusRtuResponse, [
      { bytes: hex(answered), frames: responses },
      { bytes: hex('118302c135'), frames: [], error: 'EBADMSG' },
    ]);
  });

  it('reads and writes TCP', () => {
    const numbered = (all) => all.map((each, index) => ({ transaction: index + 1, ...each }));
    const sent = `0001000000061103006b0003 000200000006110600010003 00030000000b11100001000204000a0102
      00040000000611010013000a 000500000006110300090001`;
    const answered = `000100000009110306022b00000064 000200000006110600010003 000300000006111000010002
      0004000000051101022401 000500000003118302`;
    verifyCodec(protocols.modbusTcpRequest, [{ bytes: hex(sent), frames: numbered(requests) }]);
    verifyCodec(protocols.modbusTcpResponse, [{ bytes: hex(answered), frames: numbered(responses) }]);
  });
});

// The position is from a receiver's log that was published with its time and place decoded. The commands are those that
// public set-up scripts send to a NEO-6 or NEO-7: five fixes a second, and save the settings.
it('reads and writes u-blox UBX', () => {
  const position = { timeOfWeek: 76_690_750, lon: -74.1851071, lat: 41.0913573 };
  verify(
    protocols.ubx,
    [
      'b562 0102 1c00 3e359204 4140c8d3 250b7e18 bc320100 a8b80100 2f080000 8f150000 3576',
      { message: 'navPosllh', ...position, height: 78_524, aboveSea: 112_808, hAcc: 2095, vAcc: 5519 },
    ],
    ['b562 0608 0600 c800 0100 0100 de6a', { message: 'cfgRate', measureMs: 200, cycles: 1, timeRef: 'gps' }],
    [
      'b562 0609 0d00 00000000ffff00000000000003 1dab',
      { message: 'unknown', tag: 0x0609, payload: hex('00000000ffff00000000000003') },
    ],
  );
});

it('reads and writes the RESP that passed between redis-cli and Redis 7.0.15', () => {
  const error = 'WRONGTYPE Operation against a key holding the wrong kind of value';
  verifyCodec(protocols.resp, [
    { bytes: utf8('*3\r\n$3\r\nset\r\n$1\r\nk\r\n$5\r\né\r\nx\r\n'), frames: [['set', 'k', 'é\r\nx']] },
    { bytes: '+OK\r\n', frames: [{ status: 'OK' }] },
    { bytes: utf8('*2\r\n$5\r\né\r\nx\r\n$-1\r\n'), frames: [['é\r\nx', null]] },
    { bytes: ':-12\r\n', frames: [-12] },
    { bytes: `-${error}\r\n`, frames: [{ error }] },
    { bytes: '*-1\r\n', frames: [null], encoded: '$-1\r\n' },
    { bytes: '*2\r\n:1\r\n*2\r\n$0\r\n\r\n*0\r\n', frames: [[1, ['', []]]] },
  ]);
});

it('reads and writes the gRPC messages that @grpc/grpc-js 1.14 sent over HTTP/2', () => {
  const zipped = '1f8b0800000000000003e362cac8040045d337d404000000';
  verify(
    protocols.grpcFrame,
    ['00000000040a026869', { compressed: false, message: bytes('\n\x02hi') }],
    ['0000000000', { compressed: false, message: '' }],
    [`0100000018${zipped}`, { compressed: true, message: hex(zipped) }],
  );
  expect(gunzipSync(hex(zipped)).toString()).toBe('\n\x02hi');
});

it('reads and writes the CCSDS packets that the manual of the Python package spacepackets shows as its output', () => {
  const header = { type: 'command', hasSecondaryHeader: true, apid: 1, segment: 'whole', sequence: 0 };
  verify(protocols.spacePacket, [
    '1002 c005 0003 01020304',
    { ...header, hasSecondaryHeader: false, apid: 2, sequence: 5, data: hex('01020304') },
  ]);
  verify(
    protocols.checkedSpacePacket,
    ['1801 c000 0006 2f11010000 161d', { ...header, data: hex('2f11010000') }],
    ['0801 c000 0008 20110200000000 86d7', { ...header, type: 'telemetry', data: hex('20110200000000') }],
  );
});

it('reads and writes the WebSocket frames that the ws package makes', () => {
  for (const size of [0, 125, 126, 65_535, 65_536]) {
    const payload = new Uint8Array(size).fill(7);
    const frame = Buffer.concat(Sender.frame(payload, { fin: true, opcode: 2, mask: false }));
    const value = { final: true, opcode: 'binary', payload };
    expect(frame.equals(protocols.webSocketFrame.encode(value))).toBe(true);
    expect(isDeepStrictEqual(viaOperator(protocols.webSocketFrame, cutEvery(frame, 3)).frames, [value])).toBe(true);
  }
});

it.each(Object.entries(protocols.PROTOCOLS))('%s passes verifyCodec on random samples', (_, layout) => {
  verifyCodec(layout, randomCases(layout, { count: 14 }));
});
