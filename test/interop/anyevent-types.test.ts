import { lastValueFrom, toArray } from 'rxjs';
import { chunk, decode, jsonLine, jsonValue, line, netstring, packstring, regexFrame, storable } from 'rxwire';
import { cborValue } from 'rxwire/cbor';
import { describe, expect, it } from 'vitest';
import { bytes, latin1 } from '../support/bytes.js';
import { anyEventPeer, needAnyEvent, perl } from './support/anyevent.js';

needAnyEvent();

const ALL_BYTES = String.fromCharCode(...Array(256).keys());
const LARGE = ALL_BYTES.repeat(1200);
const readAll = (c, codec) => lastValueFrom(c.pipe(decode(codec), toArray()));
const same = (value) => value;

/**
 * Each side writes `values` and reads those of the other. Nothing is echoed, so a fault in our encoder cannot hide
 * behind its twin in our decoder. `write` gives the arguments of Perl's push_write for a value.
 */
async function expectBothWays(codec, values, { read, write, to = same, from = same, options = {} }) {
  const steps = [
    ...values.map(() => ['push_read', ...read]),
    ...values.map((value) => ['push_write', ...write(value)]),
  ];
  const { c, finish } = await anyEventPeer(steps, { options });
  for (const value of values) c.write(codec, to(value));
  const [ours, theirs] = await Promise.all([readAll(c, codec), finish()]);
  expect(theirs).toEqual(values);
  expect(ours.map(from)).toEqual(values);
}

const typed = (...type) => ({ read: type, write: (value) => [...type, value] });
const BINARY = { to: bytes, from: latin1 };

describe('byte frames, to and from AnyEvent::Handle', () => {
  it.each([1, 256, LARGE.length])('chunk of %i', (size) => {
    const values = [LARGE.slice(0, size), LARGE.slice(-size)];
    return expectBothWays(chunk(size), values, { read: ['chunk', size], write: (value) => [value], ...BINARY });
  });

  it.each([
    ['the default end', undefined, [], '\r\n'],
    ['a string as its end', '\0\xff', ['\0\xff'], '\0\xff'],
    ['a pattern as its end', /[;\n]/, [perl('qr/[;\\n]/')], ';'],
  ])('line with %s', (_, eol, args, written) => {
    const values = ['one', '', 'a\rb\xe9\x80', 'x'.repeat(200_000)];
    const ways = { read: ['line', ...args], write: (value) => [value + written] };
    return expectBothWays(line({ eol, encoding: 'latin1' }), values, ways);
  });

  it('regex with accept, reject and skip', () => {
    const codec = regexFrame(/\r\n\r\n/, { reject: /\0/, skip: /^.*[^\r\n]/ });
    const read = ['regex', perl('qr/\\r\\n\\r\\n/'), perl('qr/\\0/'), perl('qr/^.*[^\\r\\n]/')];
    const values = ['A: 1\r\nB: \xff\r\n\r\n', '\r\n\r\n', `${'x'.repeat(200_000)}\r\n\r\n`];
    return expectBothWays(codec, values, { read, write: (value) => [value], ...BINARY });
  });

  it('netstring', () => expectBothWays(netstring(), ['', '1:a,', LARGE], { ...typed('netstring'), ...BINARY }));

  const FORMATS = [
    ...'cCw',
    ...[...'nNvV'].flatMap((letter) => [letter, `${letter}!`]),
    ...[...'qQjJ'].flatMap((letter) => ['', '<', '>'].map((modifier) => letter + modifier)),
    ...[...'sSlLiI'].flatMap((letter) => ['', '<', '>', '!', '!<', '!>'].map((modifier) => letter + modifier)),
  ];
  it.each(FORMATS)('packstring %s', (format) => {
    const longest = { c: 127, C: 255 }[format] ?? (/[sSnv]/.test(format) ? 32_766 : 70_000);
    const values = ['', 'a', LARGE.slice(0, longest)];
    return expectBothWays(packstring(format), values, { ...typed('packstring', format), ...BINARY });
  });
});

describe('structured values, to and from AnyEvent::Handle', () => {
  const VALUES = [
    [],
    {},
    [0, -1, 127, 128, -129, 2 ** 31 - 1, -(2 ** 31), null, '', 'plain', 'é', '世界🙂', '"]\\\n'],
    { name: { list: [[1], { deep: null }] }, ключ: 'значение', é: 1 },
    Array.from({ length: 20_000 }, (_, index) => ({ index })),
  ];
  const FLOATS_AND_BOOLEANS = [1.5, -0.25, 2 ** 40, true, false];

  it('json', () => expectBothWays(jsonValue(), [...VALUES, FLOATS_AND_BOOLEANS], typed('json')));

  it('json with a newline after each text, as NDJSON', async () => {
    const steps = [
      ['push_read', 'json'],
      ['push_read', 'json'],
      ['push_read', 'line'],
      ['push_write', 'json', [3]],
      ['push_write', '\n'],
    ];
    const { c, finish } = await anyEventPeer(steps);
    for (const value of [[1], { two: 2 }]) c.write(jsonLine(), value);
    expect(await Promise.all([readAll(c, jsonLine()), finish()])).toEqual([[[3]], [[1], { two: 2 }, '']]);
  });

  it('cbor, with a coder that writes strings as text', () => {
    const options = { cbor: perl('require CBOR::XS; CBOR::XS->new->text_strings') };
    return expectBothWays(cborValue(), [...VALUES, FLOATS_AND_BOOLEANS, 7, 'text'], { ...typed('cbor'), options });
  });

  it('cbor from the default coder, which writes ASCII keys and strings as bytes', async () => {
    const { c, finish } = await anyEventPeer([
      ['push_read', 'cbor'],
      ['push_write', 'cbor', perl('{ key => "ab", wide => "\\x{4e16}", big => 18446744073709551615 }')],
    ]);
    c.write(cborValue(), [bytes('\0\xff')]);
    expect(await c.read(cborValue())).toEqual({ key: bytes('ab'), wide: '世', big: 2n ** 64n - 1n });
    expect(await finish()).toEqual([['\0\xff']]);
  });

  it('storable', () => expectBothWays(storable(), VALUES, typed('storable')));

  it('storable carries other numbers as text, which Perl can still add', async () => {
    const { c, finish } = await anyEventPeer([
      ['read_silently', 'storable'],
      ['push_write', 'storable', perl('[$last->[0] + 1, $last->[1] + 1]')],
    ]);
    expect(await c.request(storable().encode([1.5, 2 ** 40]), storable())).toEqual(['2.5', '1099511627777']);
    await finish();
  });

  it('storable keeps classes, shared references and cycles', async () => {
    const { c, finish } = await anyEventPeer([
      ['push_write', 'storable', perl('my $l = [1]; my $o = bless { a => $l, b => $l }, "My::Node"; $o->{me} = $o')],
      ['read_silently', 'storable'],
      ['report', perl('[ref $last, $last->{a}, map { $_ ? 1 : 0 } $last->{a} == $last->{b}, $last->{me} == $last]')],
    ]);
    const classes = new WeakMap();
    const node = await c.read(storable({ classes }));
    expect([classes.get(node), node.a, node.a === node.b, node.me === node]).toEqual(['My::Node', [1], true, true]);
    node.a.push(2);
    c.write(storable({ classes }), node);
    expect(await finish()).toEqual([['My::Node', [1, 2], 1, 1]]);
  });
});

describe('one read queue with AnyEvent::Handle', () => {
  it('changes type at every frame', async () => {
    const frames = [
      [['json'], jsonValue(), { a: [1] }],
      [['netstring'], netstring(), 'net'],
      [['storable'], storable(), [1, 'two']],
      [['cbor'], cborValue(), [3]],
      [['packstring', 'w'], packstring('w'), 'packed'],
    ];
    const { c, finish } = await anyEventPeer([
      ...frames.map(([type, , value]) => ['push_write', ...type, value]),
      ...frames.map(([type]) => ['push_read', ...type]),
    ]);
    for (const [, codec, value] of frames) c.write(codec, value);
    const ours = await Promise.all(frames.map(([, codec]) => c.read(codec)));
    const values = frames.map(([, , value]) => value);
    expect(ours.map((value) => (value instanceof Uint8Array ? latin1(value) : value))).toEqual(values);
    expect(await finish()).toEqual(values);
  });
});
