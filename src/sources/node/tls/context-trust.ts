// Node can neither add a `ca` to a finished secure context nor tell what one trusts. But a server names its authorities
// when it asks for a certificate, and names none for the default roots. So we greet one in memory, and read its answer.

import { Buffer } from 'node:buffer';
import { createDecipheriv, createHmac } from 'node:crypto';
import { Duplex } from 'node:stream';
import { connect, type SecureContext, type SecureContextOptions, TLSSocket } from 'node:tls';

const HANDSHAKE = 22;
const ENCRYPTED = 23;
const CERTIFICATE_REQUEST = 13;
const CERTIFICATE_AUTHORITIES = 47;
const TAG_BYTES = 16;
const SESSION_ID_AT = 38;
const VERSION_TAG = 0xa0;
/** The cipher suites of TLS 1.3 that Node enables: hash, cipher and key size. */
const SUITES: Record<number, readonly [string, string, number]> = {
  4865: ['sha256', 'aes-128-gcm', 16],
  4866: ['sha384', 'aes-256-gcm', 32],
  4867: ['sha256', 'chacha20-poly1305', 32],
};
const PEM = /-----BEGIN [\w ]*CERTIFICATE-----([^-]+)-----END [\w ]*CERTIFICATE-----/g;

const namesByContext = /* @__PURE__ */ new WeakMap<SecureContext, Buffer[] | undefined>();

/**
 * Whether a context names authorities, and none that `ca` lacks. False if that cannot be told. Names show neither the
 * keys behind them, nor the default roots that a context keeps beside the authorities of a `pfx`.
 */
export function trustsOnly(context: SecureContext, ca: NonNullable<SecureContextOptions['ca']>): boolean {
  const names = authoritiesOf(context) ?? [];
  const pems = [ca].flat().flatMap((bundle) => [...Buffer.from(bundle).toString().matchAll(PEM)]);
  const subjects = pems.map(([, base64 = '']) => subjectOf(Buffer.from(base64, 'base64')));
  return names.length > 0 && names.every((name) => subjects.some((subject) => subject.equals(name)));
}

/** A certificate names its issuer too, who may vouch for many more. Section 4.1 of RFC 5280 has the fields. */
function subjectOf(der: Buffer): Buffer {
  let at = derValue(der, derValue(der, 0).start).start;
  for (let before = der[at] === VERSION_TAG ? 5 : 4; before > 0; before--) at = derValue(der, at).end;
  return der.subarray(at, derValue(der, at).end);
}

/** Where the content of the DER value at `at` lies. */
function derValue(der: Buffer, at: number): { start: number; end: number } {
  const first = der[at + 1] ?? 0;
  const start = at + 2 + Math.max(0, first - 0x80);
  const size = first < 0x80 ? first : der.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
  return { start, end: start + size };
}

/** Whether a context was made without a `ca`. False if that cannot be told. */
export function trustsDefaultRoots(context: SecureContext): boolean {
  return authoritiesOf(context)?.length === 0;
}

function authoritiesOf(context: SecureContext): Buffer[] | undefined {
  try {
    if (!namesByContext.has(context)) namesByContext.set(context, askForAuthorities(context));
    return namesByContext.get(context);
  } catch {
    return undefined;
  }
}

/** The names in a server's CertificateRequest: section 7.4.4 of RFC 5246, or 4.3.2 of RFC 8446. */
function askForAuthorities(secureContext: SecureContext): Buffer[] | undefined {
  let secret: Buffer | undefined;
  // The context's own greeting suits its curves and ciphers, but one made for servers alone gives none.
  const ownHello = outputOf((socket) => connect({ socket, secureContext }));
  const hello = ownHello[0] === HANDSHAKE ? ownHello : outputOf((socket) => connect({ socket }));
  const answer = outputOf((wire) => {
    const server = new TLSSocket(wire, { isServer: true, requestCert: true, secureContext });
    server.on('keylog', (line) => {
      const [label, , hex = ''] = String(line).trim().split(' ');
      if (label === 'SERVER_HANDSHAKE_TRAFFIC_SECRET') secret = Buffer.from(hex, 'hex');
    });
    wire.emit('data', hello);
    return server;
  });

  const records = items(answer, 3, 2);
  const clear = Buffer.concat(records.filter(isOfType(HANDSHAKE)).map(({ body }) => body));
  const messages = secret ? decrypt(records.filter(isOfType(ENCRYPTED)), clear, secret) : clear;
  const request = items(messages, 1, 3).find(isOfType(CERTIFICATE_REQUEST))?.body;
  if (!request) return undefined;
  // Behind a field with a one-byte length, TLS 1.3 has its extensions; TLS 1.2 has signatures, then the names.
  const [first, second] = items(request.subarray(1 + request.readUInt8(0)), 0, 2);
  const isNames = ({ head }: Item): boolean => head.readUInt16BE() === CERTIFICATE_AUTHORITIES;
  const list = secret ? first && items(first.body, 2, 2).find(isNames)?.body.subarray(2) : second?.body;
  return list ? items(list, 0, 2).map(({ body }) => body) : [];
}

/** What a socket writes before it first has to wait. */
function outputOf(start: (wire: Duplex) => TLSSocket): Buffer {
  const written: Buffer[] = [];
  const write = (bytes: Buffer, _: string, done: () => void): void => {
    written.push(Buffer.from(bytes));
    done();
  };
  start(new Duplex({ read() {}, write }))
    .on('error', () => {})
    .destroy();
  return Buffer.concat(written);
}

interface Item {
  readonly head: Buffer;
  readonly body: Buffer;
}

function isOfType(type: number): (item: Item) => boolean {
  return ({ head }) => head[0] === type;
}

/** Cuts a run of `| type | length | body |`. */
function items(bytes: Buffer, typeBytes: number, lengthBytes: number): Item[] {
  const found: Item[] = [];
  for (let at = 0; at < bytes.length; ) {
    const start = at + typeBytes + lengthBytes;
    const end = start + bytes.readUIntBE(at + typeBytes, lengthBytes);
    found.push({ head: bytes.subarray(at, start), body: bytes.subarray(start, end) });
    at = end;
  }
  return found;
}

/** The handshake records of TLS 1.3: sections 5.2 and 7.3 of RFC 8446. */
function decrypt(records: Item[], serverHello: Buffer, secret: Buffer): Buffer {
  const suite = SUITES[serverHello.readUInt16BE(SESSION_ID_AT + 1 + serverHello.readUInt8(SESSION_ID_AT))];
  if (!suite) return Buffer.alloc(0);
  const [hash, cipher, keyBytes] = suite;
  const derive = (label: string, size: number): Buffer =>
    createHmac(hash, secret)
      .update(Buffer.from([0, size, 6 + label.length, ...Buffer.from(`tls13 ${label}`), 0, 1]))
      .digest()
      .subarray(0, size);
  const texts = records.map(({ body }, index) => {
    const nonce = derive('iv', 12);
    nonce.writeUInt8(nonce.readUInt8(11) ^ index, 11);
    const text = createDecipheriv(cipher, derive('key', keyBytes), nonce).update(body.subarray(0, -TAG_BYTES));
    // The last byte is the true type of the record.
    return text.subarray(0, -1);
  });
  return Buffer.concat(texts);
}
