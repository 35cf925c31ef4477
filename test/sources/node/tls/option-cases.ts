// Each case is [option, its side's options, the other side's options, result]. The result is part of what both ends
// then see, 'refused' if the handshake fails, or 'throws' if the call itself does.
import { constants, createPrivateKey, randomBytes } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { dhParameters, makeAuthority, toPfx } from '../../../support/certificates.js';
import { authority, ca, identity } from '../helpers.js';

const stranger = makeAuthority('Stranger');
const branch = authority.delegate('Branch');
const worker = authority.issue(['worker']);
const other = authority.issue(['other', 'localhost']);
const rsa = authority.issue(['rsa', 'localhost'], { rsa: true });
const psk = randomBytes(32);
const ask = { requestCert: true, ca };
const v12 = { maxVersion: 'TLSv1.2' };
const [AES128, AES256] = ['ECDHE-ECDSA-AES128-GCM-SHA256', 'ECDHE-ECDSA-AES256-GCM-SHA384'];
const dhe = { ...v12, ciphers: 'DHE-RSA-AES128-GCM-SHA256' };
const withPsk = { ...v12, ciphers: 'PSK-AES128-GCM-SHA256' };
const pskServer = { ...withPsk, pskCallback: (_, name) => (name === 'me' ? psk : null) };
const pskClient = (name) => ({ ...withPsk, pskCallback: (hint) => ({ psk, identity: name ?? hint }) });
const noIdentity = { key: undefined, cert: undefined };
const client = (view) => ({ client: view });
const server = (view) => ({ server: view });

function locked({ key, cert }) {
  return {
    cert,
    key: createPrivateKey(key).export({ type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'p' }),
  };
}

const EITHER_SIDE = [
  ['ALPNProtocols', { ALPNProtocols: ['b'] }, { ALPNProtocols: ['a', 'b'] }, client({ alpn: 'b' })],
  ['ALPNProtocols', { ALPNProtocols: Buffer.from('\x01b') }, { ALPNProtocols: ['a', 'b'] }, client({ alpn: 'b' })],
  ['ALPNProtocols', { ALPNProtocols: ['x'.repeat(256)] }, {}, 'throws'],
  ['ciphers', { ciphers: 'TLS_CHACHA20_POLY1305_SHA256' }, {}, client({ cipher: 'TLS_CHACHA20_POLY1305_SHA256' })],
  ['ciphers', { ciphers: 'none of them' }, {}, 'throws'],
  ['clientCertEngine', { clientCertEngine: 'missing' }, {}, 'throws'],
  ['ecdhCurve', { ecdhCurve: 'P-384' }, {}, client({ exchange: 'secp384r1' })],
  ['key', { ...worker, key: rsa.key.slice(0, 200) }, {}, 'throws'],
  ['maxVersion', v12, {}, client({ version: 'TLSv1.2' })],
  ['minVersion', { minVersion: 'TLSv1.3' }, v12, 'refused'],
  ['minVersion', { minVersion: 'TLSv9' }, {}, 'throws'],
  ['passphrase', { ...locked(worker), passphrase: 'wrong' }, {}, 'throws'],
  ['privateKeyEngine', { key: undefined, privateKeyEngine: 'missing', privateKeyIdentifier: 'k' }, {}, 'throws'],
  ['privateKeyIdentifier', { privateKeyIdentifier: 'k' }, {}, 'throws'],
  ['pskCallback', { pskCallback: 'no function' }, {}, 'throws'],
  ['secureOptions', { secureOptions: constants.SSL_OP_NO_TLSv1_3 }, {}, client({ version: 'TLSv1.2' })],
  ['secureProtocol', { secureProtocol: 'TLSv1_2_method' }, {}, client({ version: 'TLSv1.2' })],
  ['sessionIdContext', { sessionIdContext: 1 }, {}, 'throws'],
  ['sessionTimeout', { sessionTimeout: -1 }, {}, 'throws'],
  ['sigalgs', { sigalgs: 'ECDSA+SHA256' }, { sigalgs: 'ECDSA+SHA384' }, 'refused'],
  ['ticketKeys', { ticketKeys: randomBytes(47) }, {}, 'throws'],
];

export const SERVER_CASES = [
  ...EITHER_SIDE,
  [
    'ALPNCallback',
    { ALPNCallback: ({ protocols }) => protocols[1] },
    { ALPNProtocols: ['a', 'b'] },
    client({ alpn: 'b' }),
  ],
  ['ALPNCallback', { ALPNCallback() {} }, { ALPNProtocols: ['a'] }, 'refused'],
  ['SNICallback', { SNICallback: (_, done) => done(null, createSecureContext(other)) }, {}, client({ peer: 'other' })],
  ['SNICallback', { SNICallback: (_, done) => done(new Error('unknown')) }, {}, 'refused'],
  ['SNICallback', { SNICallback: 'no function' }, {}, 'throws'],
  ['ca', ask, worker, server({ authorized: true, peer: 'worker' })],
  ['ca', ask, stranger.issue(), 'refused'],
  ['cert', other, {}, client({ peer: 'other' })],
  ['ciphers', { ciphers: '', crl: '', dhparam: '' }, {}, client({ authorized: true })],
  ['crl', { ...ask, crl: authority.revoke(worker.cert) }, worker, 'refused'],
  ['crl', { ...ask, crl: authority.revoke(other.cert) }, worker, server({ authorized: true })],
  ['dhparam', { ...rsa, ...dhe, dhparam: dhParameters() }, dhe, client({ exchange: 2048 })],
  ['dhparam', { ...rsa, ...dhe }, dhe, 'refused'],
  [
    'honorCipherOrder',
    { ciphers: `${AES256}:${AES128}` },
    { ...v12, ciphers: `${AES128}:${AES256}` },
    client({ cipher: AES256 }),
  ],
  [
    'honorCipherOrder',
    { ciphers: `${AES256}:${AES128}`, honorCipherOrder: false },
    { ...v12, ciphers: `${AES128}:${AES256}` },
    client({ cipher: AES128 }),
  ],
  ['passphrase', { ...locked(other), passphrase: 'p' }, {}, client({ peer: 'other' })],
  ['pfx', { ...noIdentity, pfx: toPfx(other) }, {}, client({ peer: 'other' })],
  [
    'pskCallback',
    { ...noIdentity, ...pskServer },
    { ...pskClient('me'), checkServerIdentity() {} },
    client({ cipher: withPsk.ciphers }),
  ],
  ['pskCallback', pskServer, { ...pskClient('you'), checkServerIdentity() {} }, 'refused'],
  [
    'pskIdentityHint',
    { ...pskServer, pskIdentityHint: 'me' },
    { ...pskClient(), checkServerIdentity() {} },
    client({ cipher: withPsk.ciphers }),
  ],
  ['pskIdentityHint', { ...pskServer, pskIdentityHint: 1 }, {}, 'throws'],
  [
    'rejectUnauthorized',
    { ...ask, rejectUnauthorized: false },
    stranger.issue(['x']),
    server({ authorized: false, peer: 'x' }),
  ],
  ['rejectUnauthorized', { ...ask, rejectUnauthorized: null }, stranger.issue(), 'refused'],
  ['requestCert', ask, {}, 'refused'],
  ['requestCert', { ca }, worker, server({ authorized: false })],
];

export const CLIENT_CASES = [
  ...EITHER_SIDE,
  ['ALPNCallback', { ALPNCallback: () => 'a' }, { ALPNProtocols: ['a'] }, client({ alpn: undefined })],
  ['ALPNProtocols', { ALPNProtocols: 'h2' }, {}, 'throws'],
  ['SNICallback', { SNICallback: (_, done) => done(new Error('unknown')) }, {}, client({ authorized: true })],
  [
    'allowPartialTrustChain',
    { ca: branch.ca, allowPartialTrustChain: true },
    branch.issue(),
    client({ authorized: true }),
  ],
  ['allowPartialTrustChain', { ca: branch.ca }, branch.issue(), 'refused'],
  ['ca', { ca: stranger.ca }, {}, 'refused'],
  ['cert', worker, ask, server({ peer: 'worker' })],
  ['checkServerIdentity', { checkServerIdentity: () => new Error('not pinned') }, {}, 'refused'],
  ['checkServerIdentity', { checkServerIdentity() {} }, worker, client({ authorized: true })],
  ['checkServerIdentity', { checkServerIdentity: null }, {}, 'throws'],
  ['crl', { crl: authority.revoke(identity.cert) }, {}, 'refused'],
  ['dhparam', { dhparam: 1 }, {}, 'throws'],
  ['enableTrace', { enableTrace: 'yes' }, {}, 'throws'],
  [
    'honorCipherOrder',
    { honorCipherOrder: true, ciphers: `${AES256}:${AES128}`, ...v12 },
    {},
    client({ cipher: AES128 }),
  ],
  ['host', { host: '127.0.0.1', servername: '' }, other, 'refused'],
  ['minDHSize', { ...dhe, minDHSize: 3072 }, { ...rsa, ...dhe, dhparam: dhParameters() }, 'refused'],
  ['minDHSize', { minDHSize: 0 }, {}, 'throws'],
  ['passphrase', { ...locked(worker), passphrase: 'p' }, ask, server({ peer: 'worker' })],
  ['pfx', { pfx: toPfx(worker) }, ask, server({ peer: 'worker' })],
  ['pskCallback', { ...pskClient('me'), checkServerIdentity() {} }, pskServer, client({ cipher: withPsk.ciphers })],
  ['rejectUnauthorized', { rejectUnauthorized: false }, stranger.issue(), client({ authorized: false })],
  ['rejectUnauthorized', { rejectUnauthorized: null }, stranger.issue(), 'refused'],
  ['requestCert', { requestCert: false }, stranger.issue(), 'refused'],
  [
    'secureContext',
    { ca: undefined, secureContext: createSecureContext({ ca, ...worker }) },
    ask,
    server({ peer: 'worker' }),
  ],
  ['secureContext', { ca: undefined, secureContext: {} }, {}, 'throws'],
  ['servername', { servername: 'worker' }, worker, server({ sni: 'worker' })],
  ['servername', { servername: 'worker' }, {}, 'refused'],
  ['servername', { servername: '' }, {}, server({ sni: false })],
  ['session', { session: 1 }, {}, 'throws'],
];
