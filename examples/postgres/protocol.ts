// Version 3.0 of PostgreSQL's protocol, as far as this client needs it. Values travel as text.

import type { Infer, Part } from 'rxwire/layout';
import { array, bytes, constant, int, nullable, sized, string, struct, variant } from 'rxwire/layout';

const cString = string({ end: 0 });
const letter = string({ size: 1 });
const values = array(nullable([0xff, 0xff, 0xff, 0xff], string({ size: int(32) })), { count: int(16) });
const body = <Parts extends Part[]>(...parts: Parts) => sized(int(32), struct(...parts), { adjust: -4 });
const message = <Parts extends Part[]>(tag: string, ...parts: Parts) => struct(constant(tag), body(...parts));
const column = struct({ name: cString, origin: bytes({ size: 6 }), typeId: int(32), storage: bytes({ size: 8 }) });

export const reply = variant(
  'type',
  letter,
  {
    authentication: ['R', body({ step: int(32), data: string({ encoding: 'latin1' }) })],
    columns: ['T', body({ columns: array(column, { count: int(16) }) })],
    row: ['D', body({ values })],
    error: ['E', body({ fields: array(struct({ code: letter, text: cString }), { end: 0 }) })],
    notification: ['A', body({ processId: int(32), channel: cString, payload: cString })],
    ready: ['Z', body({ transaction: letter })],
  },
  { otherwise: body({ data: bytes() }) },
);
export type Reply = Infer<typeof reply>;
export type Column = Infer<typeof column>;

export const startup = body(constant(int(32), 0x3_0000), { settings: array(cString, { end: 0 }) });
export const saslStart = message('p', constant(cString, 'SCRAM-SHA-256'), { data: string({ size: int(32) }) });
export const saslAnswer = message('p', { data: string() });

const unnamed = constant(cString, '');
const none = constant(int(16), 0);

/** Parse, Bind, Describe, Execute, CopyFail (ignored unless a COPY waits for input) and Sync, which `ready` answers. */
export const statement = struct(
  message('P', unnamed, { sql: cString }, none),
  message('B', unnamed, unnamed, none, { values }, none),
  message('D', constant('P'), unnamed),
  message('E', unnamed, constant(int(32), 0)),
  message('f', constant(cString, 'this client sends no data')),
  message('S'),
);

/** The error's `code` is the SQLSTATE, such as `22012` for a division by zero. */
export function throwIfError(message: Reply): void {
  if (message.type !== 'error') return;
  const { M, C } = Object.fromEntries(message.fields.map(({ code, text }) => [code, text]));
  throw Object.assign(new Error(M), { name: 'PostgresError', code: C });
}

/** By the `oid` in `pg_type`: boolean, bytea, bigint, the other numbers, JSON. Any other type stays text. */
function parse(typeId: number, text: string): unknown {
  if (typeId === 16) return text === 't';
  if (typeId === 17) return Buffer.from(text.slice(2), 'hex');
  if (typeId === 20) return BigInt(text);
  if (typeId === 21 || typeId === 23 || typeId === 700 || typeId === 701) return Number(text);
  return typeId === 114 || typeId === 3802 ? JSON.parse(text) : text;
}

/** Gives the function that makes the rows of one result. */
export function rowMaker(columns: Column[]): (texts: (string | null)[]) => object {
  // Filling a copy is quicker than adding keys, and safe for a column that is called `__proto__`.
  const blank: Record<string, unknown> = Object.fromEntries(columns.map(({ name }) => [name, null]));
  const names = columns.map(({ name }) => name);
  return (texts) => {
    const row = { ...blank };
    for (let at = 0; at < texts.length; at++) {
      const text = texts[at];
      row[names[at]] = text === null ? null : parse(columns[at].typeId, text);
    }
    return row;
  };
}
