export { type MarbleHelpers, marbles } from './testing/marbles/marbles.js';
export { type ConnectedPairOptions, connectedPair } from './testing/peers/connected-pair.js';
export { VirtualPeer, type VirtualPeerOptions } from './testing/peers/virtual-peer.js';
export { type RecordOptions, record } from './testing/record/record.js';
export { type TapHexOptions, tapHex } from './testing/record/tap-hex.js';
export type { Recording } from './testing/record/tape.js';
export { hex } from './testing/shared/hex.js';
export type { CodecCase, VerifyCodecOptions } from './testing/verify/case.js';
export { verifyCodec } from './testing/verify/verify-codec.js';
