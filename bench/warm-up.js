// In a real program several codecs and operators share the driver and RxJS's call sites, and the compiler cannot
// specialise those for one of them. Every contestant's process runs this first.

import { filter, from, map, of, tap } from 'rxjs';
import {
  Connection,
  decode,
  field,
  jsonLine,
  jsonValue,
  lengthFrame,
  line,
  netstring,
  paced,
  packstring,
  parser,
} from 'rxwire';
import { cut } from './support.js';

const twoLines = parser(
  function* () {
    return [yield* field(line()), yield* field(line())];
  },
  { encode: (text) => `${text}\n${text}\n` },
);

export function warmUp() {
  const codecs = [
    line(),
    line({ eol: '\r\n' }),
    netstring(),
    lengthFrame(),
    lengthFrame({ width: 'varint' }),
    packstring('n'),
  ];
  for (const codec of [...codecs, jsonLine(), jsonValue(), twoLines]) {
    const frames = Array.from({ length: 5000 }, (_, index) =>
      Buffer.from(codec.encode(`${index > 4000 ? 'é' : 'e'}${index}`)),
    );
    const chunks = cut(Buffer.concat(frames), 5000);
    const stock = [tap(() => {}), map((frame) => frame.length), filter((length) => length > 0)];
    from(chunks)
      .pipe(
        decode(codec),
        ...stock,
        paced((length) => of(length)),
      )
      .subscribe();
    const ignore = () => {};
    const start = (sink) => chunks.map((chunk) => sink.data(chunk));
    const c = new Connection({
      start,
      pause: ignore,
      resume: ignore,
      write: (_bytes, done) => done(),
      destroy: ignore,
    });
    for (let count = 0; count < 1000; count++) c.request('?', codec).subscribe();
    c.pipe(decode(codec), ...stock).subscribe();
  }
}
