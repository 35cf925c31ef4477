// Two workers share a permanent TLS server. The primary visits it four times with one session, then disconnects them.
import cluster from 'node:cluster';
import { once } from 'node:events';
import { connect } from 'node:tls';
import { serve } from 'rxwire';
import { listen } from 'rxwire/node';
import { makeAuthority } from '../../../support/certificates.js';

if (cluster.isWorker) {
  listen({ port: 0, tls: { ...JSON.parse(process.env.IDENTITY), permanent: true } })
    .pipe(serve(async (c) => void c.write(`${cluster.worker.id}`)))
    .subscribe({
      complete() {
        process.exitCode = 7;
      },
    });
} else {
  const { ca, issue } = makeAuthority();
  const env = { IDENTITY: JSON.stringify(issue()) };
  const workers = [cluster.fork(env), cluster.fork(env)];
  const [[{ port }]] = await Promise.all(workers.map((worker) => once(worker, 'listening')));
  const ids = new Set();
  const resumed = [];
  let session;
  while (resumed.length < 4) {
    const socket = connect({ host: '127.0.0.1', port, ca, session }).on('session', (given) => {
      session ??= given;
    });
    ids.add(`${await once(socket, 'data')}`);
    resumed.push(socket.isSessionReused());
    await once(socket, 'close');
  }
  const exits = await Promise.all(workers.map((worker) => once(worker.disconnect(), 'exit')));
  console.log(JSON.stringify({ workers: ids.size, resumed, completed: exits.filter(([code]) => code === 7).length }));
}
