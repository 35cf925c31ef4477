// Starts the server, and sends it one mail with the client: `npx tsx examples/smtp/main.ts [--stay]`.
// It needs the openssl command, to make a certificate that lasts for this run.

import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { firstValueFrom, Subject } from 'rxjs';
import { type Address, serve } from 'rxwire';
import { listen } from 'rxwire/node';
import { sendMail } from './client.js';
import { receiveMail } from './server.js';

function selfSigned(): { key: string | Buffer; cert: Buffer } {
  const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'pem' });
  const cwd = mkdtempSync(join(tmpdir(), 'smtp-example-'));
  try {
    writeFileSync(join(cwd, 'key.pem'), key);
    const args = 'req -x509 -key key.pem -days 1 -subj /CN=example -addext subjectAltName=IP:127.0.0.1'.split(' ');
    return { key, cert: execFileSync('openssl', args, { cwd }) };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

const identity = selfSigned();
const secureContext = createSecureContext(identity);
const listening = new Subject<Address>();
const server = listen({ port: 0, timeout: 300_000, maxConnections: 100, onListening: (at) => listening.next(at) })
  .pipe(serve((c) => receiveMail(c, secureContext, (mail) => console.log('The server received', mail))))
  .subscribe();
const address = await firstValueFrom(listening);

const mail = { from: 'a@example.com', to: ['b@example.com'], text: 'Subject: Hello\n\n.A line may start with a dot.' };
console.log('The client heard:', await sendMail(address, mail, { ca: identity.cert }));

if (process.argv.includes('--stay')) {
  console.log(`Try: openssl s_client -starttls smtp -crlf -quiet -connect ${address.host}:${address.port}`);
} else {
  server.unsubscribe();
}
