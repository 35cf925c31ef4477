// Compiled, never run: each mistake must give the error that stands above it.

import { decode } from 'rxwire';
import { bytes, sized, string, struct, uint, variant, varint, when } from 'rxwire/layout';

const record = struct({ length: uint(8), data: bytes({ size: 'lenght' }) });
// Argument of type 'NeedsField<"lenght", { length: number; data: Uint8Array
decode(record);

const packet = variant('cmd', uint(8), {
  publish: [3, { qos: uint(8) }, sized(varint(), struct({ id: when('qso', [1, 2], uint(16)) }))],
  ping: [12],
});
// Argument of type 'NeedsField<"qso", { cmd: "publish"; qos: number; id?: number | undefined; } | { cmd: "ping"; }>'
decode(packet);

const user = variant('type', uint(8), { login: [1, { name: string({ end: 0 }), password: string({ end: 0 }) }] });
// 'pasword' does not exist in type '{ type: "login"; name: string; password: string; }'. Did you mean to write 'password'?
user.encode({ type: 'login', name: 'ann', pasword: 'secret' });
// Type '"logn"' is not assignable to type '"login"'
user.encode({ type: 'logn', name: 'ann', password: 'secret' });
