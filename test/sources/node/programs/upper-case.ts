// A filter on stdio. It stops at the line `quit`, and prints a last line when it is done.
import { map, takeWhile } from 'rxjs';
import { encode, line, lines, session, writeTo } from 'rxwire';
import { stdio } from 'rxwire/node';

const filter = (c) =>
  c.pipe(
    lines(),
    takeWhile((text) => text !== 'quit'),
    map((text) => text.toUpperCase()),
    encode(line()),
    writeTo(c),
  );

stdio()
  .pipe(session(filter))
  .subscribe({ complete: () => console.log('done'), error: (error) => console.error(error.code) });
