import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { lines, open, serve } from 'rxwire';
import { connect, startTls } from 'rxwire/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sendMail } from '../../examples/smtp/client.js';
import { reply } from '../../examples/smtp/protocol.js';
import { receiveMail } from '../../examples/smtp/server.js';
import { makeAuthority } from '../support/certificates.js';
import { decodeEveryWay } from '../support/decoding.js';
import { startServer } from '../support/sockets.js';
import { outputOf, run, startScript, tempFolder } from './support/processes.js';

const { ca, issue } = makeAuthority();
const secureContext = createSecureContext(issue());
const MAIL = { from: 'a@example.com', to: ['b@example.com', 'c@example.com'], text: 'Subject: é\n\n.\n..two\nend' };
const ENVELOPE = 'MAIL FROM:<a@example.com>\r\nRCPT TO:<b@example.com>\r\nDATA\r\n';

async function startSmtp() {
  const mails = [];
  let onError;
  const failure = new Promise((resolve) => {
    onError = resolve;
  });
  const receive = (c) => receiveMail(c, secureContext, (mail) => void mails.push(mail));
  const { address } = await startServer({}, serve(receive, { onError }));
  return { address, mails, failure };
}

async function dial(address, { secure }) {
  const c = await open(connect(address));
  onTestFinished(() => c.destroy());
  await c.read(reply);
  if (secure) await c.request('STARTTLS\r\n', reply).then(() => startTls(c, { ca }));
  return c;
}

async function codesFor(c, text, count) {
  c.write(text);
  return Promise.all(Array.from({ length: count }, async () => (await c.read(reply)).code));
}

describe('the SMTP example', () => {
  it('takes a mail from openssl s_client -starttls smtp', async () => {
    const { address, mails } = await startSmtp();
    const caFile = join(tempFolder(), 'ca.pem');
    writeFileSync(caFile, ca);
    const verify = ['-CAfile', caFile, '-verify_return_error', '-verify_ip', address.host];
    const args = ['s_client', '-starttls', 'smtp', '-quiet', '-connect', `${address.host}:${address.port}`, ...verify];
    const output = await run('openssl', args, `EHLO test\r\n${ENVELOPE}Subject: hi\r\n\r\n..dot\r\n.\r\nQUIT\r\n`);
    const { frames } = decodeEveryWay(reply, output);
    expect(frames.map(({ code }) => code)).toEqual([250, 250, 250, 354, 250, 221]);
    expect(frames[0].lines).toEqual(['localhost', 'SIZE 1000000', 'PIPELINING']);
    expect(mails).toEqual([{ from: 'a@example.com', to: ['b@example.com'], text: 'Subject: hi\n\n.dot' }]);
  });

  it('delivers from its own client, dots and all', async () => {
    const { address, mails } = await startSmtp();
    expect(await sendMail(address, MAIL, { ca })).toBe('Accepted');
    expect(mails).toEqual([MAIL]);
  });

  it('sends nothing to a server that it cannot verify, or that offers no STARTTLS', async () => {
    const { address, mails } = await startSmtp();
    await expect(sendMail(address, MAIL)).rejects.toMatchObject({ code: 'UNABLE_TO_VERIFY_LEAF_SIGNATURE' });
    expect(mails).toEqual([]);

    function greetPlainly(c) {
      c.write('220 hi\r\n250-hi\r\n250 SIZE 1\r\n');
      return c.pipe(lines());
    }
    const plain = await startServer({}, serve(greetPlainly));
    await expect(sendMail(plain.address, MAIL, { ca })).rejects.toThrow('does not offer STARTTLS');
  });

  it('refuses an address that holds a command, and reports what the server refuses', async () => {
    const { address } = await startSmtp();
    await expect(sendMail(address, { ...MAIL, from: 'a>\r\nRSET' }, { ca })).rejects.toThrow(RangeError);
    await expect(sendMail(address, { ...MAIL, to: Array(101).fill('b@example.com') }, { ca })).rejects.toThrow('452');
  });

  it('takes no mail in plaintext, and never runs plaintext that follows STARTTLS', async () => {
    const { address, failure } = await startSmtp();
    const c = await dial(address, { secure: false });
    expect(await codesFor(c, `${ENVELOPE}WHAT\r\n`, 4)).toEqual([530, 503, 503, 502]);
    expect(await codesFor(c, 'STARTTLS\r\nMAIL FROM:<x@example.com>\r\n', 1)).toEqual([220]);
    expect((await failure).message).toContain('not speaking TLS');
  });

  it('does not let a dot between bare line feeds end a message', async () => {
    const { address, mails } = await startSmtp();
    const c = await dial(address, { secure: true });
    expect(await codesFor(c, `${ENVELOPE}a\n.\nRSET\r\n.\r\nQUIT\r\n`, 5)).toEqual([250, 250, 354, 250, 221]);
    expect(mails.map(({ text }) => text)).toEqual(['a\n.\nRSET']);
  });

  it('refuses a message over its size limit', async () => {
    const { address, mails, failure } = await startSmtp();
    const c = await dial(address, { secure: true });
    const text = `${'x'.repeat(998)}\r\n`.repeat(1001);
    expect(await codesFor(c, `${ENVELOPE}${text}.\r\n`, 4)).toEqual([250, 250, 354, 552]);
    c.close();
    expect((await failure).code).toBe('EMSGSIZE');
    expect(mails).toEqual([]);
  });

  it('runs as an example', async () => {
    await run('openssl', ['version']);
    const output = await outputOf(await startScript('examples/smtp/main.ts'));
    expect(output).toContain('\\n.A line may start with a dot.');
    expect(output).toContain('The client heard: Accepted');
  });
});
