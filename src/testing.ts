export { type ConnectedPairOptions, connectedPair } from './testing/connected-pair.js';
export { VirtualPeer, type VirtualPeerOptions } from './testing/virtual-peer.js';
