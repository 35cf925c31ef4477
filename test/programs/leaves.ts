// Starts one thing, unsubscribes in the middle of it, and must then exit by itself. Timers are long, so a leak hangs.

import { filter, firstValueFrom, NEVER, Subject } from 'rxjs';
import {
  heartbeat,
  idleTimeout,
  iterate,
  line,
  lines,
  open,
  pauseWhile,
  reconnect,
  rpc,
  serve,
  session,
  writeTo,
} from 'rxwire';
import { connect, listen } from 'rxwire/node';

const HOUR = 3_600_000;
const listening = new Subject();
const server = listen({ port: 0, timeout: HOUR, onListening: (address) => listening.next(address) })
  .pipe(
    serve(
      (c) =>
        NEVER.pipe(
          heartbeat(1, () => 'tick\n'),
          writeTo(c),
        ),
      { onError() {} },
    ),
  )
  .subscribe();
const address = await firstValueFrom(listening);

const scenarios = {
  dialling() {
    connect({ ...address, connectTimeout: HOUR })
      .pipe(session(lines()), reconnect())
      .subscribe()
      .unsubscribe();
  },
  async 'backing off'() {
    server.unsubscribe();
    const status = new Subject();
    const client = connect(address)
      .pipe(session(lines()), reconnect({ minDelay: HOUR, status }))
      .subscribe();
    await firstValueFrom(status.pipe(filter(({ state }) => state === 'waiting')));
    client.unsubscribe();
  },
  async timeouts() {
    const watch = (c) =>
      c.pipe(
        idleTimeout(HOUR),
        pauseWhile(NEVER),
        lines(),
        idleTimeout(HOUR),
        heartbeat(HOUR, () => ''),
      );
    await firstValueFrom(connect({ ...address, readTimeout: HOUR, writeTimeout: HOUR }).pipe(session(watch)));
  },
  async 'a loop'() {
    for await (const _tick of iterate(connect(address).pipe(session(lines())))) break;
  },
  async 'a call'() {
    const c = await open(connect(address));
    c.idle(HOUR).subscribe();
    rpc(c, line(), { isPush: () => true })
      .call('never answered')
      .subscribe()
      .unsubscribe();
    c.close();
  },
};

await scenarios[process.argv[2]]();
server.unsubscribe();
console.log('unsubscribed');
