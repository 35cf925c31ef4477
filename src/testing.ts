export { type ConnectedPairOptions, connectedPair } from './testing/connected-pair.js';
export { hex } from './testing/hex.js';
export { type MarbleHelpers, marbles } from './testing/marbles.js';
export { type RecordOptions, record } from './testing/record.js';
export { type TapHexOptions, tapHex } from './testing/tap-hex.js';
export type { Recording } from './testing/tape.js';
export type { CodecCase, VerifyCodecOptions } from './testing/verify/case.js';
export { verifyCodec } from './testing/verify/verify-codec.js';
export { VirtualPeer, type VirtualPeerOptions } from './testing/virtual-peer.js';
