// Compiled against the installed package, with its declarations checked and no DOM library.

import type { Observable } from 'rxjs';
import { jsonLines, session } from 'rxwire';
import { cborValues } from 'rxwire/cbor';
import { type Infer, struct, uint } from 'rxwire/layout';
import { connect } from 'rxwire/node';
import { VirtualPeer } from 'rxwire/testing';

export const sizes: Observable<number> = connect({ port: 1 }).pipe(session(jsonLines<number>()));
export const names: Observable<string> = new VirtualPeer().pipe(session(cborValues<string>()));
export const header = struct({ id: uint(8) });
export const first: Infer<typeof header> = { id: 1 };
// @ts-expect-error the types are real, not `any`
export const wrong: Observable<string> = sizes;
