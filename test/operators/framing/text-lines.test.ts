import { from } from 'rxjs';
import { jsonLines, textLines, toUtf8 } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, cutAtRandom, cutEvery, hex, utf8 } from '../../support/bytes.js';
import { observe } from '../../support/observe.js';

const utf16le = (text) => new Uint8Array(Buffer.from(text, 'utf16le'));
const utf16be = (text) => new Uint8Array(Buffer.from(text, 'utf16le').swap16());

/** The outcome, which must be the same whole, byte by byte and at random cuts. */
function read(data, ...operators) {
  const [whole, ...others] = [[data], cutEvery(data, 1), cutEvery(data, 3), cutAtRandom(data, 7)].map((chunks) => {
    const { values, end, error } = observe(from(chunks).pipe(...operators));
    return { values, end, message: error?.message };
  });
  for (const other of others) expect(other).toEqual(whole);
  return whole;
}

const SAVED = {
  'UTF-8': [utf8],
  'UTF-8 with a mark': [(text) => utf8(`\uFEFF${text}`)],
  'UTF-16LE with a mark': [(text) => utf16le(`\uFEFF${text}`)],
  'UTF-16BE with a mark': [(text) => utf16be(`\uFEFF${text}`)],
  'declared UTF-16BE': [utf16be, 'utf-16be'],
  'a mark against the declared encoding': [(text) => utf16le(`\uFEFF${text}`), 'windows-1252'],
};

describe.each(Object.keys(SAVED))('a file in %s', (name) => {
  const [save, encoding] = SAVED[name];

  it.each(['\n', '\r\n', '\r'])('gives its lines with %j between them and none at the end', (eol) => {
    const expected = ['café', '', '😀 \uFFFD €'];
    expect(read(save(expected.join(eol)), textLines({ encoding }))).toEqual({ values: expected, end: 'complete' });
  });

  it('gives its NDJSON records', () => {
    const file = save('{"a":"é"}\r\n\r\n["😀"]');
    expect(read(file, toUtf8({ encoding }), jsonLines()).values).toEqual([{ a: 'é' }, ['😀']]);
  });

  it('gives nothing when it is empty', () => {
    expect(read(save(''), textLines({ encoding }))).toEqual({ values: [], end: 'complete' });
  });
});

describe('textLines', () => {
  it('does not take the 0A inside a UTF-16 character for a line end', () => {
    const chunks = ['0A 4E 0D', '00 0A', '00'].map(hex);
    expect(observe(from(chunks).pipe(textLines({ encoding: 'utf-16le' }))).values).toEqual(['\u4E0A']);
  });

  it.each([
    ['windows-1252', '80 E9 93 0A 41', ['€é“', 'A']],
    ['shift_jis', '93 FA 96 7B 0D 0A 8C EA', ['日本', '語']],
    ['gb18030', '81 30 81 30 0A D6 D0', ['\x80', '中']],
    ['iso-2022-jp', '1B 24 42 46 7C 1B 28 42 0A 41', ['日', 'A']],
    ['koi8-r', 'C4 C1', ['да']],
  ])('reads declared %s', (encoding, input, values) => {
    expect(read(hex(input), textLines({ encoding }))).toEqual({ values, end: 'complete' });
  });

  it('names the line and the option for an undeclared code page', () => {
    const { values, message } = read(bytes('ok\r\ncaf\xe9\r\n'), textLines());
    expect(values).toEqual(['ok']);
    expect(message).toMatch(/Line 2 .*encoding: 'windows-1252'/);
  });

  it.each([[utf16le('ab\ncd')], [utf16be('ab\ncd')]])('names the option for UTF-16 with no mark', (file) => {
    expect(read(file, textLines())).toMatchObject({ values: [], message: expect.stringContaining("'utf-16le'") });
  });

  it.each([
    ['half a surrogate pair', 'utf-16le', '61 00 0A 00 3D D8 62 00', 'EBADMSG'],
    ['two first halves', 'utf-16le', '61 00 0A 00 3D D8 3D D8', 'EBADMSG'],
    ['half a UTF-16 unit at the end', 'utf-16le', '61 00 0A 00 62', 'EPIPE'],
    ['half a character at the end', 'shift_jis', '61 0A 93', 'EBADMSG'],
    ['three bytes of four', 'gb18030', '61 0A 81 30 81 00', 'EBADMSG'],
    ['an invalid pair', 'shift_jis', '61 0A 93 20 62', 'EBADMSG'],
  ])('fails after the whole lines at %s, or replaces it', (_name, encoding, input, end) => {
    expect(read(hex(input), textLines({ encoding }))).toMatchObject({ values: ['a'], end });
    expect(read(hex(input), textLines({ encoding, invalid: 'replace' })).values[1]).toContain('\uFFFD');
  });

  it('reads a file that is only the start of a mark', () => {
    expect(read(hex('EF BB'), textLines({ encoding: 'latin1' })).values).toEqual(['ï»']);
  });

  it('refuses an unknown encoding at once', () => {
    expect(() => textLines({ encoding: 'klingon' })).toThrow(RangeError);
  });
});
