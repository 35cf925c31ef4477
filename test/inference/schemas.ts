// Compiled, never run: the types that schemas and the codecs for noisy input give without an annotation.

import { type } from 'arktype';
import type { Observable } from 'rxjs';
import {
  type Codec,
  type Connection,
  contentLengthFrame,
  firstOf,
  json,
  jsonElements,
  jsonLine,
  jsonLines,
  jsonValue,
  jsonValues,
  line,
  mapCodec,
  netstring,
  type ReadCodec,
  resync,
  webSocketMessage,
} from 'rxwire';
import { struct, uint } from 'rxwire/layout';
import * as v from 'valibot';
import { expectTypeOf } from 'vitest';
import { z } from 'zod';

declare const c: Connection;

type Read = { n: number };
type Written = { n: string };

const zod = z.object({ n: z.string().transform(Number) });
const valibot = v.object({ n: v.pipe(v.string(), v.transform(Number)) });
const arktype = type({ n: 'string.numeric.parse' });

expectTypeOf(jsonLine({ schema: zod })).toEqualTypeOf<Codec<Read, Written>>();
expectTypeOf(jsonValue({ schema: valibot })).toEqualTypeOf<Codec<Read, Written>>();
expectTypeOf(json(contentLengthFrame(), { schema: arktype })).toEqualTypeOf<Codec<Read, Written>>();
expectTypeOf(c.pipe(jsonLines({ schema: arktype, onInvalid: ({ code }) => code }))).toEqualTypeOf<Observable<Read>>();
expectTypeOf(c.pipe(jsonValues({ schema: zod, parse: (text) => JSON.parse(text) }))).toEqualTypeOf<Observable<Read>>();
expectTypeOf(c.pipe(jsonElements({ schema: valibot, path: ['items'] }))).toEqualTypeOf<Observable<Read>>();
expectTypeOf(jsonLine<Read>({ schema: z.object({ n: z.number() }) })).toEqualTypeOf<Codec<Read>>();
// @ts-expect-error The schema gives another type.
jsonLine<Written>({ schema: zod });
// @ts-expect-error A JSON Schema document is no Standard Schema.
jsonLines({ schema: { type: 'object' } });

expectTypeOf(jsonLine({ stringify: (value: Read) => `${value.n}` })).toEqualTypeOf<Codec<Read>>();
expectTypeOf(c.pipe(jsonElements())).toEqualTypeOf<Observable<unknown>>();
expectTypeOf(json<Read>(webSocketMessage())).toEqualTypeOf<Codec<Read>>();
expectTypeOf(json(line())).toEqualTypeOf<Codec<unknown>>();
expectTypeOf(json(mapCodec(line(), { decode: String }), { schema: zod })).toEqualTypeOf<ReadCodec<Read>>();

const packet = struct({ n: uint(8) });
expectTypeOf(resync(packet)).toEqualTypeOf<Codec<Read>>();
expectTypeOf(resync(firstOf(packet, netstring(), line()))).toEqualTypeOf<ReadCodec<Read | Uint8Array | string>>();
