import { chunk, jsonValue, line, netstring, packstring, regexFrame } from 'rxwire';
import { describe } from 'vitest';
import { testVectors } from '../support/vectors.js';

const regex = (source) => (source === undefined ? undefined : new RegExp(source));

const codecs = {
  chunk: ({ size }) => chunk(size),
  line: ({ eol, eolRegex }) => line({ eol: eol ?? regex(eolRegex), encoding: 'latin1' }),
  regex: ({ accept, reject, skip }) => regexFrame(regex(accept), { reject: regex(reject), skip: regex(skip) }),
  netstring: () => netstring(),
  // Perl has no frame limit, and two of its cases announce gigabytes.
  packstring: ({ format }) => packstring(format, { maxBytes: Infinity }),
  json: () => jsonValue(),
};

describe.each(Object.keys(codecs))('%s', (type) => testVectors(type, codecs[type]));
