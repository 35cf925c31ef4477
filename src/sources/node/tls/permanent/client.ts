import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { SchedulerLike } from 'rxjs';
import { WireError } from '../../../../core/wire-error.js';
import { IdleTimer } from '../../../../flow/idle-timer.js';
import { startEngine } from '../engine.js';
import { tooSlow } from '../handshake.js';
import type { ClientSettings } from '../options.js';

/** Hands a connected socket to Node's TLS, which then reads and writes it natively. Returns what cancels the handshake. */
export function connectPermanently(
  plain: Socket,
  settings: ClientSettings,
  scheduler: SchedulerLike,
  resolve: (socket: TLSSocket) => void,
  reject: (error: unknown) => void,
): () => void {
  const { handshakeTimeout, onSocket } = settings;
  const expire = (): void => fail(new WireError('ETIMEDOUT', tooSlow(handshakeTimeout)));
  const timer = new IdleTimer(handshakeTimeout, expire, scheduler);
  let socket: TLSSocket | undefined;
  let pending = true;

  function cancel(): void {
    pending = false;
    timer.stop();
    socket?.destroy();
    plain.destroy();
  }

  function fail(error: unknown): void {
    if (!pending) return;
    cancel();
    reject(error);
  }

  function secure(): void {
    if (!pending || !socket) return;
    pending = false;
    timer.stop();
    resolve(socket);
  }

  try {
    socket = startEngine(plain, settings, { secure, error: fail });
    socket.once('close', () => {
      if (pending) fail(new WireError('ECANCELED', 'The socket was destroyed during the TLS handshake'));
    });
    onSocket?.(socket);
  } catch (error) {
    fail(error);
  }
  return cancel;
}
