// The three kinds of frame in SMTP (RFC 5321): a command line, a reply of one or more lines, and a message.

import { field, line, parser, WireError } from 'rxwire';

/** Only CR LF ends a line. A server that took a bare LF too would let one message smuggle in another. */
export const command = line({ eol: '\r\n', maxBytes: 1000 });

export interface Reply {
  code: number;
  lines: string[];
}

/** `250-first`, `250-second`, `250 last`: a hyphen says that another line follows. */
export const reply = parser(
  function* () {
    const lines: string[] = [];
    for (;;) {
      const row = yield* field(command);
      if (!/^\d{3}([ -]|$)/.test(row)) throw new WireError('EBADMSG', `Not an SMTP reply: ${JSON.stringify(row)}`);
      lines.push(row.slice(4));
      if (row[3] !== '-') return { code: Number(row.slice(0, 3)), lines };
    }
  },
  {
    maxBytes: 16_384,
    encode: ({ code, lines }: Reply) =>
      lines.map((text, index) => `${code}${index < lines.length - 1 ? '-' : ' '}${text}\r\n`).join(''),
  },
);

export const MAX_MESSAGE_BYTES = 1_000_000;

/** Lines up to one that is a lone dot. A dot that starts any other line is doubled on the wire. */
export const message = parser(
  function* () {
    const lines: string[] = [];
    for (let row = yield* field(command); row !== '.'; row = yield* field(command)) lines.push(row.replace(/^\./, ''));
    return lines.join('\n');
  },
  {
    maxBytes: MAX_MESSAGE_BYTES,
    encode: (text: string) =>
      [...text.split(/\r\n|\r|\n/).map((row) => row.replace(/^\./, '..')), '.', ''].join('\r\n'),
  },
);

export interface Mail {
  from: string;
  to: string[];
  /** The headers, a blank line and the body. */
  text: string;
}
