import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chunk, line, netstring, text } from 'rxwire';
import { startTls, stopTls, tlsInfo } from 'rxwire/node';
import { describe, expect, it } from 'vitest';
import { makeAuthority } from '../support/certificates.js';
import { anyEventPeer, needAnyEvent, perl } from './support/anyevent.js';
import { tempFolder } from './support/processes.js';

needAnyEvent();

const { ca, issue } = makeAuthority();
const identity = issue();
const LARGE = 'secret '.repeat(50_000);
const REPORT_TLS = ['report', perl('$main::handle->{tls} ? "secure" : "plain"')];

/** Perl's tls_ctx for a role. As a client it verifies our certificate. */
function contextFor(role) {
  if (role === 'accept') return identity;
  const caFile = join(tempFolder(), 'ca.pem');
  writeFileSync(caFile, ca);
  return { verify: 1, verify_peername: 'http', ca_file: caFile };
}

describe.each([
  { we: 'server', role: 'connect', version: 'TLSv1.3' },
  { we: 'server', role: 'connect', version: 'TLSv1.2' },
  { we: 'client', role: 'accept', version: 'TLSv1.3' },
  { we: 'client', role: 'accept', version: 'TLSv1.2' },
])('as the $version $we of AnyEvent::Handle', ({ we, role, version }) => {
  const ourOptions = we === 'server' ? { isServer: true, ...identity } : { ca, servername: 'localhost' };

  /** Negotiates STARTTLS in plaintext, upgrades, and leaves Perl to run `steps`. */
  async function upgraded(steps) {
    const ask = [
      ['push_write', 'STARTTLS\n'],
      ['read_silently', 'line'],
    ];
    const grant = [
      ['read_silently', 'line'],
      ['push_write', 'GO\n'],
    ];
    const upgrade = [
      ['starttls', role, contextFor(role)],
      ['push_write', 'READY\n'],
    ];
    const all = [...(we === 'server' ? ask : grant), ...upgrade, ...steps];
    const peer = await anyEventPeer(all, { options: { peername: 'localhost' } });
    if (we === 'server') {
      expect(await peer.c.read(line())).toBe('STARTTLS');
      peer.c.write('GO\n');
    } else {
      expect(await peer.c.request('STARTTLS\n', line())).toBe('GO');
    }
    const info = await startTls(peer.c, { ...ourOptions, maxVersion: version });
    expect(info).toMatchObject({ version, authorized: we === 'client' });
    // Perl counts a close_notify in the same read as the end of the handshake as a failed handshake.
    expect(await peer.c.read(line())).toBe('READY');
    return peer;
  }

  it('upgrades with STARTTLS and carries frames both ways', async () => {
    const { c, finish } = await upgraded([
      ['push_read', 'netstring'],
      REPORT_TLS,
      ['push_write', 'netstring', LARGE],
      ['stoptls'],
      ['await_stoptls'],
    ]);
    expect(await c.request(netstring().encode(LARGE), text(netstring()))).toBe(LARGE);
    expect(await finish()).toEqual([LARGE, 'secure', 'left TLS']);
  });

  it('leaves TLS when Perl goes first', async () => {
    const { c, finish } = await upgraded([
      ['push_write', 'last secret\n'],
      ['stoptls'],
      ['await_stoptls'],
      ['push_write', 'plain from Perl\n'],
      ['push_read', 'line'],
      REPORT_TLS,
    ]);
    expect(await c.read(line())).toBe('last secret');
    await stopTls(c);
    expect(tlsInfo(c)).toBeUndefined();
    expect(await c.read(line())).toBe('plain from Perl');
    c.write('plain from us\n');
    expect(await finish()).toEqual(['left TLS', 'plain from us', 'plain']);
  });

  it('leaves TLS first, where Perl sends no close_notify and then speaks', async () => {
    const { c, finish } = await upgraded([
      ['push_read', 'line'],
      ['await_stoptls'],
      ['push_write', 'plain from Perl\n'],
      ['push_read', 'line'],
      REPORT_TLS,
    ]);
    c.write('last secret\n');
    await stopTls(c);
    expect(await c.read(line())).toBe('plain from Perl');
    c.write('plain from us\n');
    expect(await finish()).toEqual(['last secret', 'left TLS', 'plain from us', 'plain']);
  });

  it('leaves TLS first and speaks first, with waitForPeer off', async () => {
    const { c, finish, printed } = await upgraded([
      ['await_stoptls'],
      ['push_read', 'line'],
      ['push_write', 'plain from Perl\n'],
    ]);
    await stopTls(c, { waitForPeer: false });
    // Perl loses plaintext that arrives in the same read as the close_notify.
    await printed(/left TLS/);
    expect(await c.request('plain from us\n', line())).toBe('plain from Perl');
    expect(await finish()).toEqual(['left TLS', 'plain from us']);
  });
});

describe('TLS with AnyEvent::Handle', () => {
  const HELLO = [
    ['push_write', 'hello\n'],
    ['push_read', 'line'],
  ];
  const tlsClient = () => ({ tls: 'connect', tls_ctx: contextFor('connect'), peername: 'localhost' });

  it('runs from the first byte', async () => {
    const { c, finish } = await anyEventPeer(HELLO, { options: tlsClient(), tls: identity });
    expect(await c.read(line())).toBe('hello');
    c.write('welcome\n');
    expect(await finish()).toEqual(['welcome']);
  });

  describe.each(['secure', 'plain'])('on a port that takes both, with a %s client', (kind) => {
    it("is told apart by Perl's tls_detect and tls_autostart", async () => {
      const { c, finish } = await anyEventPeer([
        ['read_silently', 'tls_detect'],
        ['report', perl('$last ? "secure" : "plain"')],
        ['tls_autostart', identity, 'accept'],
        ['push_read', 'line'],
        REPORT_TLS,
        ['push_write', 'welcome\n'],
      ]);
      if (kind === 'secure') await startTls(c, { ca, servername: 'localhost' });
      expect(await c.request('hello\n', line())).toBe('welcome');
      expect(await finish()).toEqual([kind, 'hello', kind]);
    });

    it('is told apart by our peek', async () => {
      const { c, finish } = await anyEventPeer(HELLO, { options: kind === 'secure' ? tlsClient() : {} });
      const [first] = await c.peek(chunk(1));
      if (first === 0x16) await startTls(c, { isServer: true, ...identity });
      expect([await c.read(line()), tlsInfo(c) ? 'secure' : 'plain']).toEqual(['hello', kind]);
      c.write('welcome\n');
      expect(await finish()).toEqual(['welcome']);
    });
  });
});
