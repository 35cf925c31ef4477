import { fileURLToPath } from 'node:url';
import { firstValueFrom, Subject } from 'rxjs';
import { open } from 'rxwire';
import { listen } from 'rxwire/node';
import { onTestFinished } from 'vitest';
import { needPerlModules, outputOf, start } from './processes.js';

const SCRIPT = fileURLToPath(new URL('anyevent-peer.pl', import.meta.url));

export function needAnyEvent() {
  needPerlModules({
    AnyEvent: 'libanyevent-perl',
    'JSON::XS': 'libjson-xs-perl',
    'CBOR::XS': 'libcbor-xs-perl',
    'Net::SSLeay': 'libnet-ssleay-perl',
    Storable: 'perl',
  });
}

/** An argument that Perl evaluates. `$last` is the value that it read last. */
export const perl = (expression) => ({ perl: expression });

/**
 * A connection `c` whose other end is an AnyEvent::Handle, made with `options`, that runs `steps`: see
 * anyevent-peer.pl. `finish` half-closes, waits for Perl to succeed, and gives what it reported.
 */
export async function anyEventPeer(steps, { options = {}, tls = undefined } = {}) {
  const peer = await start('perl', [SCRIPT]);
  const listening = new Subject();
  const accepted = open(listen({ port: 0, tls, onListening: (address) => listening.next(address) }));
  const { port } = await firstValueFrom(listening);
  peer.stdin.end(JSON.stringify({ port, options, steps }));
  const c = await Promise.race([accepted, outputOf(peer).then(() => accepted)]);
  onTestFinished(() => c.destroy());

  async function finish() {
    c.end();
    const reports = (await outputOf(peer)).split('\n').slice(0, -1);
    return reports.map((report) => JSON.parse(report));
  }
  return { c, finish, printed: peer.printed };
}
