import { runInNewContext } from 'node:vm';
import { addExtension } from 'cbor-x';
import fc from 'fast-check';
import { NEVER, startWith } from 'rxjs';
import { cborValue, cborValues } from 'rxwire/cbor';
import { describe, expect, it, vi } from 'vitest';
import { cutEvery, hex, toHex } from '../../support/bytes.js';
import { decodeEveryWay, viaOperator } from '../../support/decoding.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { endsOfEveryCut, mutated, nested } from '../../support/hostile-input.js';
import { observe, thrownBy } from '../../support/observe.js';
import { testVectors } from '../../support/vectors.js';

const read = (digits, options) => decodeEveryWay(cborValue(options), hex(digits));
const readBack = (value, options) => viaOperator(cborValue(options), [cborValue(options).encode(value)]).frames[0];

const ITEMS = [
  ['f7', undefined],
  ['f98000', -0],
  ['1b001fffffffffffff', 2 ** 53 - 1],
  ['1b0020000000000000', 2n ** 53n],
  ['3b001ffffffffffffe', 1 - 2 ** 53],
  ['3b001fffffffffffff', -(2n ** 53n)],
  ['3bffffffffffffffff', -(2n ** 64n)],
  ['c249010000000000000000', 2n ** 64n],
  ['c35f41014100ff', -257n],
  ['c11a514b67b0', new Date('2013-03-21T20:04:00Z')],
  [`c076${toHex('2013-03-21T20:04:00.5Z')}`, new Date('2013-03-21T20:04:00.5Z')],
  ['825f4201024103ff5fff', [hex('010203'), hex('')]],
  ['7b000000000000000161', 'a'],
  ['a144636166e901', { café: 1 }],
  ['bf5f4161ff017f6162ff02d9d9f7416303ff', { a: 1, b: 2, c: 3 }],
  ['a3616101416102616103', { a: 3 }],
  ['82620030c240', ['\x000', 0n]],
  [
    'a3 0102 613103 f4a0',
    new Map([
      ['1', 3],
      [1, 2],
      [false, {}],
    ]),
  ],
];

describe('the recorded vectors', () => testVectors('cbor', () => cborValue()));

describe('reading', () => {
  it.each(ITEMS)('reads %s', (digits, value) => {
    expect(read(digits)).toEqual({ frames: [value], end: 'complete' });
  });

  it.each([
    ['1f', 'indefinite length'],
    ['df', 'indefinite length'],
    ['9f81ff', 'a break outside'],
    ['bf01ff', 'in the place of a value'],
    ['9fc1ff', 'in the place of a value'],
    ['7f41', 'piece of a string'],
    ['5f5f', 'piece of a string'],
    ['61ff', 'UTF-8'],
    ['63eda080', 'UTF-8'],
    ['a161ff01', 'UTF-8'],
    ['7f61c361a9ff', 'UTF-8'],
    ['f0', 'simple value 16'],
    ['f814', 'simple value 20'],
    ['a18001', 'as a key'],
    ['c201', 'no valid bignum'],
    ['c06131', 'no valid date'],
    ['c1f97e00', 'no valid date'],
    ['c1f6', 'no valid date'],
  ])('refuses %s, after the items before it', (digits, why) => {
    const { frames, error } = read(`07${digits}`);
    expect(frames).toEqual([7]);
    expect(error).toMatchObject({ code: 'EBADMSG', offset: 1, bytes: hex(digits) });
    expect(error.message).toContain(why);
  });

  it('consumes a whole item that it refuses, so that the next read gets the next item', () => {
    const { c, peer } = fakeConnection();
    const codec = cborValue();
    const reads = [observe(c.read(codec)), observe(c.read(codec))];
    peer.send(hex('8261ff01 07'));
    expect(reads).toMatchObject([{ end: 'EBADMSG' }, { values: [7] }]);
  });

  it.each(['5affffffff', '7bffffffffffffffff', '9a01000000', 'ba00800000'])('refuses %s at its head', (digits) => {
    expect(observe(NEVER.pipe(startWith(hex(digits)), cborValues())).end).toBe('EMSGSIZE');
  });

  it('counts the whole item against maxBytes', () => {
    expect(read('9f0102ff 9f010203ff', { maxBytes: 4 })).toMatchObject({ frames: [[1, 2]], end: 'EMSGSIZE' });
    expect(read('d9d9f7'.repeat(9), { maxBytes: 20 }).end).toBe('EMSGSIZE');
  });

  it('reads 16 MiB of short strings in small chunks', () => {
    const value = new Array(2 ** 17 - 1).fill('x'.repeat(126));
    const { frames } = viaOperator(cborValue(), cutEvery(cborValue().encode(value), 1460));
    expect(frames[0].length).toBe(value.length);
  });
});

describe('the peer library', () => {
  it.each([
    ['a record definition', 'd9dfff 83 19e000 816161 01', 57_343],
    ['a record', 'd9e000 8101', 57_344],
    ['a generic object', `d81b 82 66${toHex('RegExp')} 6161`, 27],
    ['a packed table', 'd833 84 816161 80 80 01', 51],
    ['a shared value', 'd81c 81 d81d00', 28],
    ['a typed array', 'd840 4101', 64],
  ])('never sees %s', (_name, digits, tag) => {
    expect(read(digits).error.message).toContain(`tag ${tag} is not supported`);
  });

  it('runs no extension that another module has registered', () => {
    const decode = vi.fn();
    for (const tag of [1, 40_500, 55_799]) addExtension({ Class: class {}, tag, encode() {}, decode });
    expect(read('c100 d9d9f701 d99e3401')).toMatchObject({ frames: [new Date(0), 1], end: 'EBADMSG' });
    expect(decode).not.toHaveBeenCalled();
  });

  it.each(['69', '49'])('keeps __proto__ as an own key (head %s)', (head) => {
    const [value] = read(`a1 ${head}${toHex('__proto__')} a1616101`).frames;
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(Object.entries(value)).toEqual([['__proto__', { a: 1 }]]);
  });

  it('keeps a leading U+FEFF', () => {
    const text = `\ufeff${'x'.repeat(100)}`;
    expect(readBack({ [text]: text })).toEqual({ [text]: text });
  });

  it('shares no memory with the chunk, and leaves it as it was', () => {
    const chunk = Buffer.from(hex('420102'));
    const [value] = viaOperator(cborValue(), [chunk]).frames;
    expect(Object.keys(chunk)).toEqual(['0', '1', '2']);
    chunk.fill(0);
    expect(value).toStrictEqual(hex('0102'));
  });
});

describe('depth', () => {
  it('allows 512 levels by default, in both directions', () => {
    expect(readBack(nested(512))).toEqual(nested(512));
    const refusal = { code: 'EBADMSG', message: expect.stringContaining('maxDepth') };
    expect(thrownBy(() => cborValue().encode(nested(513)))).toMatchObject(refusal);
    expect(read('81'.repeat(513)).error).toMatchObject(refusal);
  });

  it('works at the greatest maxDepth, and refuses a greater one at once', () => {
    let value = 1n;
    for (let level = 0; level < 1024; level++) value = new Map([[1, value]]);
    const codec = cborValue({ maxDepth: 1024 });
    expect(codec.encode(readBack(value, { maxDepth: 1024 }))).toEqual(codec.encode(value));
    expect(() => cborValue({ maxDepth: 1025 })).toThrow(RangeError);
  });

  it('needs no stack for a run of tags', () => {
    expect(viaOperator(cborValue(), [hex(`${'d9d9f7'.repeat(100_000)}01`)]).frames).toEqual([1]);
  });
});

describe('writing', () => {
  const cycle = [];
  cycle.push(cycle);

  it.each([
    ['a cycle', cycle],
    ['a Set', new Set()],
    ['a Float32Array', new Float32Array(1)],
    ['an instance of a class', new (class Point {})()],
    ['a function', () => {}],
    ['a symbol', Symbol('s')],
    ['an invalid date', new Date(Number.NaN)],
    ['half a character', '\ud83d'],
    ['a Map that would read back as an object', new Map([['a', 1]])],
    ['a Map with bytes as a key', new Map([[hex('61'), 1]])],
  ])('refuses %s', (_name, value) => {
    expect(thrownBy(() => cborValue().encode(value)).code).toBe('EBADMSG');
  });

  it('stops at maxBytes, however large the value is', () => {
    expect(toHex(cborValue({ maxBytes: 3 }).encode([1, 2]))).toBe('820102');
    expect(thrownBy(() => cborValue({ maxBytes: 9 }).encode(new Array(2 ** 32 - 1))).code).toBe('EMSGSIZE');
  });

  it('takes values from another realm', () => {
    const value = runInNewContext('({ a: [new Uint8Array(1), new Date(0), new Map([[1, 2]])] })');
    expect(toHex(cborValue().encode(value))).toBe('a16161834100c100a10102');
  });
});

describe('properties', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', '\x000', '\ufeff', '7', '1000'));
  const scalar = fc.oneof(
    fc.constantFrom(null, undefined, true, false),
    fc.maxSafeInteger(),
    fc.double(),
    fc.float(),
    fc.bigInt(),
    fc.bigInt(-(2n ** 65n), 2n ** 65n),
    fc.date({ min: new Date(-1e14), max: new Date(1e14), noInvalidDate: true }),
    text,
  );
  const { item } = fc.letrec((tie) => ({
    item: fc.oneof(
      { maxDepth: 3 },
      scalar,
      fc.uint8Array(),
      fc.array(tie('item'), { maxLength: 4 }),
      fc.array(fc.tuple(text, tie('item')), { maxLength: 4 }).map(Object.fromEntries),
      fc.array(fc.tuple(scalar, tie('item')), { maxLength: 3 }).map((entries) => new Map([[1, 1], ...entries])),
    ),
  }));
  const items = fc.array(item, { maxLength: 3 });
  const streamOf = (values) => Buffer.concat(values.map(cborValue().encode));

  it('round-trips values', () => {
    const property = fc.property(items, (frames) => {
      expect(decodeEveryWay(cborValue(), streamOf(frames), [1])).toEqual({ frames, end: 'complete' });
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('gives the same frames or error at any cut of arbitrary and mutated bytes', () => {
    const samples = fc.constantFrom(...ITEMS.map(([digits]) => hex(digits)));
    const inputs = fc.oneof(fc.uint8Array(), mutated(items.map(streamOf)), mutated(samples));
    const codec = cborValue({ maxBytes: 100, maxDepth: 2 });
    expect(endsOfEveryCut(codec, inputs)).toEqual(['EBADMSG', 'EMSGSIZE', 'EPIPE', 'complete']);
  });
});
