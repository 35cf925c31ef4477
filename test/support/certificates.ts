// X.509 certificates made with node:crypto alone, so that the tests need no openssl and no key is ever committed.
import {
  createPrivateKey,
  generateKeyPairSync,
  getDiffieHellman,
  randomBytes,
  sign,
  X509Certificate,
} from 'node:crypto';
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

function pem(label, bytes) {
  const lines = bytes.toString('base64').match(/.{1,64}/g);
  return [`-----BEGIN ${label}-----`, ...lines, `-----END ${label}-----`, ''].join('\n');
}

const signed = (body, key) => sequence(body, ECDSA_WITH_SHA256, der(3, [0], sign('sha256', body, key)));

function makeCertificate(name, extension, issuer, { expired = false, rsa = false } = {}) {
  const { publicKey, privateKey } = rsa
    ? generateKeyPairSync('rsa', { modulusLength: 2048 })
    : generateKeyPairSync('ec', { namedCurve: 'P-256' });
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
  return { key, cert: pem('CERTIFICATE', signed(body, signer.key)) };
}

/**
 * A new authority: its certificate `ca`; `issue(names, { expired, rsa })`, which gives `{ key, cert }`; `revoke(cert)`,
 * which gives a CRL; and `delegate(name)`, which gives an authority under it. All are PEM.
 */
export function makeAuthority(name = 'Test authority', parent = undefined) {
  const { key, cert } = makeCertificate(name, IS_AUTHORITY, parent);
  return {
    ca: cert,
    issue(names = ['localhost', '127.0.0.1'], options = {}) {
      const altNames = sequence(oid('551d11'), der(4, sequence(...names.map(altName))));
      return makeCertificate(names[0], altNames, { name, key }, options);
    },
    revoke(revoked) {
      const [since, until] = [time(Date.now() - DAY), time(Date.now() + DAY)];
      const entry = sequence(der(2, Buffer.from(new X509Certificate(revoked).serialNumber, 'hex')), since);
      return pem('X509 CRL', signed(sequence(ECDSA_WITH_SHA256, commonName(name), since, until, sequence(entry)), key));
    },
    delegate: (child) => makeAuthority(child, { name, key }),
  };
}

/** An identity as a PKCS #12 file without a password. */
export function toPfx({ key, cert }) {
  const data = (content) => sequence(oid('2a864886f70d010701'), der(0xa0, der(4, content)));
  const bag = (kind, content) => sequence(oid(`2a864886f70d010c0a01${kind}`), der(0xa0, content));
  const certificate = sequence(oid('2a864886f70d01091601'), der(0xa0, der(4, new X509Certificate(cert).raw)));
  const bags = [bag('01', createPrivateKey(key).export({ type: 'pkcs8', format: 'der' })), bag('03', certificate)];
  return sequence(der(2, [3]), data(sequence(data(sequence(...bags)))));
}

/** Diffie-Hellman parameters of 2,048 bits. */
export const dhParameters = () =>
  pem('DH PARAMETERS', sequence(der(2, [0], getDiffieHellman('modp14').getPrime()), der(2, [2])));
