import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { of } from 'rxjs';
import { packstring, storable, storables } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { cutEvery, hex, toHex } from '../../support/bytes.js';
import { decodeEveryWay, viaOperator } from '../../support/decoding.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { endsOfEveryCut, mutated, nested } from '../../support/hostile-input.js';
import { observe, thrownBy } from '../../support/observe.js';
import { testVectors } from '../../support/vectors.js';

// Images from nfreeze of Storable 3.26.
const PERL = {
  cycle: '050b0200000001040000000000',
  openReference: '050b040200000001040000000000',
  selfReference: '050b040000000000',
  weakParent: '050b03000000010402000000010403000000011b0000000000000000027570000000046b696473',
  blessed: '050b0200000004041105506f696e740300000001088100000001780411044c69737402000000000412000300000000040000000002',
  blessedScalars: '050b0200000002041103426f780402000000000411044e616d650a0173',
  wideClassName: '050b1108436166c3a9e282ac0200000000',
};

const frame = (image) => packstring('w').encode(hex(image));
const read = (image, options) => viaOperator(storable(options), [frame(image)]).frames[0];
const readBack = (value, options) => viaOperator(storable(options), [storable(options).encode(value)]).frames[0];
const word = (number) => number.toString(16).padStart(8, '0');

describe('the recorded vectors', () => testVectors('storable', () => storable()));

describe('reading', () => {
  it('emits each frame through the operator, with its options', () => {
    const seen = observe(of(frame('050b0887'), frame('050b0200000000')).pipe(storables({ maxDepth: 0 })));
    expect(seen).toMatchObject({ values: [7], end: 'EBADMSG' });
  });

  it.each(['cycle', 'openReference'])('closes the %s that Perl wrote', (name) => {
    const value = read(PERL[name]);
    expect(value).toHaveLength(1);
    expect(value[0]).toBe(value);
  });

  it('follows a weak reference to the parent', () => {
    const value = read(PERL.weakParent);
    expect(value.kids[0].up).toBe(value);
  });

  it('offers the class of each blessed container, and writes it back as Perl did', () => {
    const classes = new WeakMap();
    const value = read(PERL.blessed, { classes });
    expect(value.map((item) => classes.get(item))).toEqual(['Point', 'List', 'Point', 'Point']);
    expect(value[3]).toBe(value[0]);
    expect(storable({ classes }).encode(value)).toEqual(frame(PERL.blessed));
    expect(classes.get(read(PERL.wideClassName, { classes }))).toBe('Café€');
  });

  it('does not give the class of a reference to its target', () => {
    const classes = new WeakMap();
    const value = read(PERL.blessedScalars, { classes });
    expect(value).toEqual([[], 's']);
    expect(classes.has(value[0])).toBe(false);
  });

  it('takes the booleans of format 2.12, long v-strings, aliases and bytes after the item', () => {
    expect(read('050c 0200000004 23 24 1e00000002 7631 0a0101 0000000003 ffff')).toEqual([true, false, '\x01', '\x01']);
  });

  it('makes __proto__ an own key, and lets the last of two keys win', () => {
    const value = read(`050b 0300000003 040200000000 00000009 ${toHex('__proto__')} 0881 0000000161 0882 0000000161`);
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
    expect(JSON.stringify(value)).toBe('{"__proto__":[],"a":2}');
  });

  it.each([
    ['a tied hash', '050b0c04110c5469653a3a537464486173680300000000'],
    ['a tied array', '050b0b04110d5469653a3a53746441727261790200000000'],
    ['a tied scalar', '050b0d04110e5469653a3a5374645363616c617205'],
    ['STORABLE_freeze', '050b130201480178'],
    ['holds code', '050b0200000001041a0a0a7b0a20202020313b0a7d'],
    ['a regular expression', '050b02000000010411065265676578702000016100'],
    ['not valid UTF-8', '050b02000000011703eda080'],
    ['nfreeze, not freeze', '040b083132333435363738040808080200000000'],
    ['only to itself', PERL.selfReference],
    ['ends early', '050b02ffffffff05'],
    ['ends early', '050b01ffffffff61'],
    ['ends early', '050b030000000105'],
  ])('refuses an image with a message that says "%s"', (why, image) => {
    const { frames, error } = decodeEveryWay(storable(), Buffer.concat([frame('050b05'), frame(image)]));
    expect(frames).toEqual([null]);
    expect(error).toMatchObject({ code: 'EBADMSG', offset: 4, message: expect.stringContaining(why) });
  });

  it('consumes a bad image, so that the next read gets the next frame', () => {
    const { c, peer } = fakeConnection();
    const reads = [observe(c.read(storable())), observe(c.read(storable()))];
    peer.send(frame('050b7f'), frame('050b0887'));
    expect(reads).toMatchObject([{ end: 'EBADMSG' }, { values: [7] }]);
  });

  it('refuses a frame over maxBytes at its prefix', () => {
    expect(decodeEveryWay(storable({ maxBytes: 8 }), hex('09')).end).toBe('EMSGSIZE');
  });

  it('reads many back references into a long chain of references', () => {
    const count = 100_000;
    const value = read(`050b 02${word(count + 1)} ${'04'.repeat(count)} 0200000000 ${'0000000001'.repeat(count)}`);
    expect(value).toHaveLength(count + 1);
    expect([...new Set(value)]).toEqual([[]]);
  });

  it('reads a frame of 16 MiB in small chunks', () => {
    const text = 'x'.repeat(2 ** 24 - 12);
    const { frames } = viaOperator(storable(), cutEvery(storable().encode([text]), 1460));
    expect(frames[0][0] === text).toBe(true);
  });
});

describe('depth', () => {
  it('allows 512 levels by default, in both directions', () => {
    expect(readBack(nested(512))).toEqual(nested(512));
    const refusal = { code: 'EBADMSG', message: expect.stringContaining('maxDepth') };
    expect(thrownBy(() => storable().encode(nested(513)))).toMatchObject(refusal);
    expect(viaOperator(storable(), [storable({ maxDepth: 513 }).encode(nested(513))]).error).toMatchObject(refusal);
  });

  it('needs no stack when maxDepth is lifted', () => {
    let depth = 0;
    for (let value = readBack(nested(200_000), { maxDepth: Infinity }); value; value = value[0]) depth++;
    expect(depth).toBe(200_000);
  });
});

describe('writing', () => {
  it('writes a cycle as Perl does', () => {
    const value = [];
    value.push(value);
    expect(storable().encode(value)).toEqual(frame(PERL.cycle));
  });

  it('writes as text what the format has no type for', () => {
    const value = [1.5, 2 ** 31, -Infinity, Number.NaN, -0, 5n, hex('00ff'), undefined];
    expect(readBack(value)).toEqual(['1.5', '2147483648', '-Inf', 'NaN', 0, '5', '\0\xff', null]);
  });

  it('numbers more than 127 classes, with long names', () => {
    const names = Array.from({ length: 260 }, (_, index) => 'C'.repeat(1 + (index % 130)));
    const value = names.map(() => ({}));
    const classes = new WeakMap(value.map((item, index) => [item, names[index]]));
    expect(readBack(value, { classes }).map((item) => classes.get(item))).toEqual(names);
  });

  it('takes values from another realm', () => {
    expect(readBack(runInNewContext('({ a: [new Uint8Array([98])] })'))).toEqual({ a: ['b'] });
  });

  it.each([
    ['a scalar root', 'text'],
    ['a Date', [new Date(0)]],
    ['a Map', [new Map()]],
    ['an instance of a class', [new (class Point {})()]],
    ['a function', [() => {}]],
    ['a symbol', [Symbol('s')]],
    ['half a character', ['\ud83d']],
    ['half a character in a key', { '\ud83d': 1 }],
  ])('refuses %s', (_name, value) => {
    expect(thrownBy(() => storable().encode(value)).code).toBe('EBADMSG');
  });

  it('stops at maxBytes, however large the value is', () => {
    expect(storable({ maxBytes: 9 }).encode([1])).toHaveLength(10);
    expect(thrownBy(() => storable({ maxBytes: 9 }).encode(new Array(2 ** 32 - 1))).code).toBe('EMSGSIZE');
  });

  it('refuses bad options at once', () => {
    expect(() => storable({ maxDepth: -1 })).toThrow(RangeError);
    expect(() => storable({ classes: {} })).toThrow(TypeError);
  });
});

describe('properties', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('__proto__', 'toString', 'é', '1000', '4294967294'),
  );
  const { container } = fc.letrec((tie) => ({
    item: fc.oneof({ maxDepth: 3 }, fc.constant(null), fc.boolean(), fc.integer(), text, tie('container')),
    container: fc.oneof(
      fc.array(tie('item'), { maxLength: 4 }),
      fc.array(fc.tuple(text, tie('item')), { maxLength: 4 }).map(Object.fromEntries),
    ),
  }));

  it('round-trips values, and keeps what they share', () => {
    const property = fc.property(container, container, (first, shared) => {
      const [value] = decodeEveryWay(storable(), storable().encode([first, shared, shared]), [1]).frames;
      expect(JSON.stringify(value)).toBe(JSON.stringify([first, shared, shared]));
      expect(value[2]).toBe(value[1]);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('gives the same frames or error at any cut of arbitrary and mutated bytes', () => {
    const images = mutated(fc.constantFrom(...Object.values(PERL)).map(hex), fc.nat(0x24)).map((image) =>
      packstring('w').encode(image),
    );
    const inputs = fc.oneof(fc.uint8Array(), mutated(container.map(storable().encode)), images);
    expect(endsOfEveryCut(storable({ maxBytes: 300, maxDepth: 3 }), inputs)).toEqual([
      'EBADMSG',
      'EMSGSIZE',
      'EPIPE',
      'complete',
    ]);
  });
});
