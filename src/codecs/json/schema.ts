// Checks values with a Standard Schema (standardschema.dev), the interface that zod, valibot and arktype share.

import { badArgument } from '../../core/arguments.js';
import { ignore } from '../../core/callbacks.js';

/** A schema of any library that follows Standard Schema, version 1. It takes `Input` and gives `Output`. */
export interface StandardSchema<Input = unknown, Output = Input> {
  /** The part that all such libraries share. */
  readonly '~standard': {
    /** Gives `{ value }` or `{ issues }`. */
    readonly validate: (value: unknown) => unknown;
    /** Only for the type checker. */
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

interface Issue {
  readonly message: string;
  readonly path?: Iterable<PropertyKey | { readonly key: PropertyKey }>;
}

interface Result {
  readonly value?: unknown;
  readonly issues?: readonly Issue[];
}

/** Stands in for a value that is well-formed JSON, but is refused by `schema` or `unsafeIntegers`. */
export class Mismatch {
  constructor(
    readonly message: string,
    readonly cause?: unknown,
  ) {}
}

const LONGEST_REASON = 300;
const ASYNCHRONOUS = 'schema must be synchronous, as decoding is; check in paced() instead';

/** Makes the function that gives what the schema makes of a value, or a {@link Mismatch}. */
export function checkerOf(schema: StandardSchema): (value: unknown) => unknown {
  const standard = schema?.['~standard'];
  if (typeof standard?.validate !== 'function') {
    throw badArgument('schema', 'a Standard Schema, such as one of zod, valibot or arktype', schema);
  }
  if ((schema as { async?: unknown }).async === true) throw new TypeError(ASYNCHRONOUS);
  return (value) => {
    const result = standard.validate(value) as Result & Partial<PromiseLike<unknown>>;
    if (typeof result.then === 'function') {
      result.then(ignore, ignore);
      throw new TypeError(`${ASYNCHRONOUS}. With zod, a transform or refinement that throws has this effect too`);
    }
    return result.issues ? new Mismatch(describeIssues(result.issues), result.issues) : result.value;
  };
}

function describeIssues(issues: readonly Issue[]): string {
  const [first] = issues;
  const path = Array.from(first?.path ?? [], describeStep).join('');
  const place = path ? ` at ${tame(path.replace(/^\./, ''))}` : '';
  const others = issues.length > 1 ? `, and ${issues.length - 1} more` : '';
  return `The JSON does not match the schema${place}: ${tame(first?.message ?? 'no reason given')}${others}`;
}

function describeStep(step: PropertyKey | { readonly key: PropertyKey }): string {
  const key = typeof step === 'object' ? step.key : step;
  if (typeof key !== 'string') return `[${String(key)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

/** Paths and reasons quote the input, which may be huge or hold control characters. */
function tame(text: string): string {
  const short = text.length > LONGEST_REASON ? `${text.slice(0, LONGEST_REASON)}…` : text;
  return short.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
