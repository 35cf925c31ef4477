// An SMTP client with async/await. It sends nothing about the mail until TLS is up.

import { open } from 'rxwire';
import { type ConnectOptions, connect, startTls, type TlsClientOptions } from 'rxwire/node';
import { type Mail, message, type Reply, reply } from './protocol.js';

function check(answer: Reply, ...codes: number[]): Reply {
  if (codes.includes(answer.code)) return answer;
  throw new Error(`The server said: ${answer.code} ${answer.lines.join(' ')}`);
}

/** Delivers one mail, and gives the server's words of acceptance. */
export async function sendMail(server: ConnectOptions, mail: Mail, tls?: TlsClientOptions): Promise<string> {
  for (const address of [mail.from, ...mail.to]) {
    if (/[\s<>]/.test(address)) throw new RangeError(`Not a mail address: ${JSON.stringify(address)}`);
  }
  const c = await open(connect({ connectTimeout: 30_000, timeout: 60_000, ...server }));
  const ask = async (text: string, ...codes: number[]) => check(await c.request(`${text}\r\n`, reply), ...codes);
  try {
    check(await c.read(reply), 220);
    const { lines: extensions } = await ask('EHLO localhost', 250);
    if (!extensions.some((name) => /^STARTTLS$/i.test(name))) throw new Error('The server does not offer STARTTLS');
    await ask('STARTTLS', 220);
    await startTls(c, tls);

    await ask('EHLO localhost', 250);
    await ask(`MAIL FROM:<${mail.from}>`, 250);
    for (const address of mail.to) await ask(`RCPT TO:<${address}>`, 250, 251);
    await ask('DATA', 354);
    const accepted = check(await c.request(message.encode(mail.text), reply), 250);
    // The mail is delivered, however the farewell goes.
    await ask('QUIT', 221).catch(() => {});
    return accepted.lines.join(' ');
  } finally {
    c.close();
  }
}
