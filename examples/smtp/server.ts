// An SMTP server that takes mail only after STARTTLS. It relays nothing: what becomes of a mail is up to `deliver`.

import type { SecureContext } from 'node:tls';
import { catchError, ignoreElements, type Observable, takeWhile } from 'rxjs';
import { type Connection, decode, paced, WireError } from 'rxwire';
import { startTls, tlsInfo } from 'rxwire/node';
import { command, MAX_MESSAGE_BYTES, type Mail, message, reply } from './protocol.js';

const MAX_RECIPIENTS = 100;

/** The server's side of one connection. The client hears that a mail is accepted once `deliver` has finished. */
export function receiveMail(
  c: Connection,
  secureContext: SecureContext,
  deliver: (mail: Mail) => void | Promise<void>,
): Observable<never> {
  const say = (code: number, ...lines: string[]): void => void c.write(reply, { code, lines });
  let envelope: Omit<Mail, 'text'> | undefined;

  async function run(verb: string, row: string): Promise<void> {
    switch (verb) {
      case 'EHLO':
        envelope = undefined;
        return say(250, 'localhost', `SIZE ${MAX_MESSAGE_BYTES}`, tlsInfo(c) ? 'PIPELINING' : 'STARTTLS');
      case 'STARTTLS':
        if (tlsInfo(c)) return say(503, 'TLS is on already');
        say(220, 'Go ahead');
        // Plaintext that was sent behind this command fails the handshake; it is never run as if it were secure.
        await startTls(c, { isServer: true, secureContext });
        return;
      case 'MAIL': {
        const from = /^MAIL FROM:<([^\s<>]*)>/i.exec(row)?.[1];
        if (!tlsInfo(c)) return say(530, 'Send STARTTLS first');
        if (from === undefined) return say(501, 'Expected MAIL FROM:<address>');
        envelope = { from, to: [] };
        return say(250, 'OK');
      }
      case 'RCPT': {
        const to = /^RCPT TO:<([^\s<>]+)>/i.exec(row)?.[1];
        if (!envelope) return say(503, 'Send MAIL first');
        if (to === undefined) return say(501, 'Expected RCPT TO:<address>');
        if (envelope.to.length >= MAX_RECIPIENTS) return say(452, 'Too many recipients');
        envelope.to.push(to);
        return say(250, 'OK');
      }
      case 'DATA':
        if (!envelope?.to.length) return say(503, 'Send RCPT first');
        say(354, 'End with a dot on a line of its own');
        // `paced` reads no further command while this runs, so the next bytes are the message.
        await deliver({ ...envelope, text: await c.read(message) });
        envelope = undefined;
        return say(250, 'Accepted');
      case 'RSET':
        envelope = undefined;
        return say(250, 'OK');
      case 'NOOP':
        return say(250, 'OK');
      case 'QUIT':
        return say(221, 'Bye');
      default:
        return say(502, 'Unknown command');
    }
  }

  say(220, 'localhost ESMTP');
  return c.pipe(
    decode(command),
    paced(async (row) => {
      const verb = row.split(' ', 1)[0].toUpperCase();
      await run(verb, row);
      await c.drained(); // A client that reads no replies gets no more of them.
      return verb;
    }),
    takeWhile((verb) => verb !== 'QUIT'),
    ignoreElements(),
    catchError((error) => {
      if (error instanceof WireError && error.code === 'EMSGSIZE') say(552, 'Too long');
      throw error;
    }),
  );
}
