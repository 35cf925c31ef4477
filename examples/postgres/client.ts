// A PostgreSQL client: pipelined queries whose rows are streams, and LISTEN, on one connection that is dialled again.

import { defer, filter, map, type Observable, tap } from 'rxjs';
import { createClient, type ReconnectOptions } from 'rxwire';
import { type ConnectOptions, connect } from 'rxwire/node';
import { type Login, logIn } from './log-in.js';
import { type Reply, reply, rowMaker, statement, throwIfError } from './protocol.js';

const last = ({ type }: Reply): boolean => type === 'ready';

export function connectPostgres(options: ConnectOptions & Login & { reconnect?: ReconnectOptions }) {
  const client = createClient(connect(options), {
    codec: { ...reply, encode: statement.encode },
    setUp: (c) => logIn(c, options),
    isPush: ({ type }) => type === 'notification',
    // Dialling again cures no wrong login (SQLSTATE class 28) and no missing database (3D).
    reconnect: { when: (error) => !/^(28|3D)/.test(Object(error).code), ...options.reconnect },
  });

  /** One statement, with `$1`, `$2` … for the values. Each subscription runs it; unsubscribing discards the rest. */
  function query<Row>(sql: string, ...given: (string | number | bigint | boolean | null)[]): Observable<Row> {
    const values = given.map((value) => (value === null ? null : String(value)));
    return defer(() => {
      let toRow = rowMaker([]);
      return client.stream({ sql, values }, { last }).pipe(
        tap((message) => {
          throwIfError(message);
          if (message.type === 'columns') toRow = rowMaker(message.columns);
        }),
        filter((message) => message.type === 'row'),
        map((row) => toRow(row.values) as Row),
      );
    });
  }

  /** The payloads of a channel's notifications. A handler may run queries. */
  function listen(name: string): Observable<string> {
    const quoted = `"${name.replaceAll('"', '""')}"`;
    const channel = client.channel({
      subscribe: { sql: `LISTEN ${quoted}`, values: [] },
      unsubscribe: { sql: `UNLISTEN ${quoted}`, values: [] },
      last,
    });
    return channel.pipe(
      // A fatal error ends only its connection, and the channel goes on with the next.
      filter((message) => message.type !== 'error' || message.fields.some(({ text }) => text === 'ERROR')),
      tap(throwIfError),
      filter((message) => message.type === 'notification'),
      filter((notification) => notification.channel === name),
      map(({ payload }) => payload),
    );
  }

  return { query, listen, status: client.status, close: client.close };
}
