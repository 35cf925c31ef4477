// The fixtures were recorded from Perl's AnyEvent::Handle 7.17: the inputs are ours, the results are the module's.

import { expect, it } from 'vitest';
import readVectors from '../fixtures/read.json';
import writeVectors from '../fixtures/write.json';
import { hex, latin1, toHex } from './bytes.js';
import { decodeEveryWay, encoded } from './decoding.js';

const STRUCTURED = ['json', 'cbor', 'storable'];

/** Declares a test for each recorded read and write of one type. `makeCodec` gets the recorded arguments. */
export function testVectors(type, makeCodec) {
  const structured = STRUCTURED.includes(type);
  const expectedFrame = (frame) => (structured ? frame : type === 'line' ? latin1(hex(frame)) : hex(frame));
  const reads = readVectors.filter(({ read }) => read.type === type);
  if (reads.length === 0) throw new Error(`No vectors of type ${type}`);

  it.each(reads)('reads as Perl does: $name', ({ read, input, frames, end }) => {
    const result = decodeEveryWay(makeCodec(read), hex(input));
    expect(result.frames).toEqual(frames.map(expectedFrame));
    expect(result.end).toBe(end === 'eof' ? 'complete' : end);
  });

  for (const { name, write, value, output } of writeVectors.filter((vector) => vector.write.type === type)) {
    it(`writes as Perl does: ${name}`, () => {
      expect(toHex(encoded(makeCodec(write), structured ? value : hex(value)))).toBe(output);
    });
  }
}
