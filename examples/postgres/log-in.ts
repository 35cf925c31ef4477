// The start of each connection: the user's name, then SCRAM-SHA-256 if the server asks for a password.

import { createHash, createHmac, pbkdf2Sync, randomUUID } from 'node:crypto';
import type { Connection } from 'rxwire';
import { reply, saslAnswer, saslStart, startup, throwIfError } from './protocol.js';

export type Login = { user: string; password?: string; database?: string };

const [OK, SASL, SASL_CONTINUE, SASL_FINAL] = [0, 10, 11, 12];
const hmac = (key: Uint8Array, text: string) => createHmac('sha256', key).update(text).digest();
/** 28000 is the SQLSTATE of a failed login. */
const refusal = (why: string) => Object.assign(new Error(why), { code: '28000' });

export async function logIn(c: Connection, { user, password = '', database = user }: Login): Promise<void> {
  async function next() {
    const message = await c.read(reply);
    throwIfError(message);
    return message;
  }
  async function step(...expected: number[]) {
    const message = await next();
    if (message.type === 'authentication' && expected.includes(message.step)) return message;
    throw refusal('The server must use SCRAM-SHA-256, or ask for no password');
  }

  c.write(startup, { settings: ['user', user, 'database', database, 'client_encoding', 'UTF8'] });
  if ((await step(OK, SASL)).step === SASL) {
    const nonce = randomUUID();
    c.write(saslStart, { data: `n,,n=,r=${nonce}` });
    const challenge = (await step(SASL_CONTINUE)).data;
    const [nonces, salt, rounds] = challenge.split(',').map((field) => field.slice(2));
    if (!nonces.startsWith(nonce)) throw refusal('The server changed the nonce');
    const secret = pbkdf2Sync(password.normalize('NFKC'), Buffer.from(salt, 'base64'), Number(rounds), 32, 'sha256');
    const [key, said] = [hmac(secret, 'Client Key'), `n=,r=${nonce},${challenge},c=biws,r=${nonces}`];
    const proof = hmac(createHash('sha256').update(key).digest(), said).map((byte, index) => byte ^ key[index]);
    c.write(saslAnswer, { data: `c=biws,r=${nonces},p=${Buffer.from(proof).toString('base64')}` });
    const signature = hmac(hmac(secret, 'Server Key'), said).toString('base64');
    if ((await step(SASL_FINAL)).data !== `v=${signature}`) throw refusal('The server does not know the password');
  }
  while ((await next()).type !== 'ready');
}
