// X.509 certificates made with node:crypto alone, so that the tests need no openssl and no key is ever committed.
import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isIPv4 } from 'node:net';

const DAY = 86_400_000;

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = body.length;
  const length = size < 128 ? [size] : size < 256 ? [0x81, size] : [0x82, size >> 8, size & 255];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (digits) => der(6, Buffer.from(digits, 'hex'));
const time = (ms) => der(0x17, new Date(ms).toISOString().replace(/^\d\d|[-:T]|\.\d+/g, ''));
const commonName = (name) => sequence(der(0x31, sequence(oid('550403'), der(0x0c, name))));
const altName = (name) => (isIPv4(name) ? der(0x87, name.split('.').map(Number)) : der(0x82, name));
const TRUE = der(1, [255]);
const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const IS_AUTHORITY = sequence(oid('551d13'), TRUE, der(4, sequence(TRUE)));

function makeCertificate(name, extension, issuer, expired = false) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
  const signer = issuer ?? { name, key };
  const body = sequence(
    der(0xa0, der(2, [2])),
    der(2, [1], randomBytes(8)),
    ECDSA_WITH_SHA256,
    commonName(signer.name),
    sequence(time(Date.now() - 2 * DAY), time(Date.now() + (expired ? -DAY : DAY))),
    commonName(name),
    publicKey.export({ type: 'spki', format: 'der' }),
    der(0xa3, sequence(extension)),
  );
  const whole = sequence(body, ECDSA_WITH_SHA256, der(3, [0], sign('sha256', body, signer.key)));
  const lines = whole.toString('base64').match(/.{1,64}/g);
  return { key, cert: ['-----BEGIN CERTIFICATE-----', ...lines, '-----END CERTIFICATE-----', ''].join('\n') };
}

/** A new authority: its certificate `ca`, and `issue(names, { expired })`, which gives `{ key, cert }`. All are PEM. */
export function makeAuthority(name = 'Test authority') {
  const { key, cert } = makeCertificate(name, IS_AUTHORITY);
  return {
    ca: cert,
    issue(names = ['localhost', '127.0.0.1'], { expired = false } = {}) {
      const altNames = sequence(oid('551d11'), der(4, sequence(...names.map(altName))));
      return makeCertificate(names[0], altNames, { name, key }, expired);
    },
  };
}
