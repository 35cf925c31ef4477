export { type CborOptions, cborValue } from './codecs/cbor/cbor-value.js';
export { cborValues } from './operators/framing/cbor-values.js';
