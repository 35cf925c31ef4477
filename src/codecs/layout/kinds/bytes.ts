import { viewBytes } from '../../../core/bytes.js';
import type { Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import type { Declared, Needs, Size } from '../types.js';
import { compileSpan, type Span, type SpanOptions, spanOf } from './span.js';

/** Options of {@link bytes}. */
export interface BytesOptions<S extends Size = Size> extends SpanOptions<S> {
  /** Give each value memory of its own. Set it if you keep a few values for long: a view pins its whole chunk. */
  copy?: boolean;
}

export interface BytesNode extends Node, Span {
  readonly kind: 'bytes';
}

/** Raw bytes, as a view of the input: so many, or up to an end mark, or else the rest of the enclosing region. */
export function bytes<S extends Size = never>(options: BytesOptions<S> = {}): Declared<Uint8Array, Needs<S>> {
  const span = spanOf(options);
  const { copy = false } = options;
  return define<BytesNode>({
    kind: 'bytes',
    ...span,
    compile(compiler) {
      const { path } = compiler;
      return compileSpan(compiler, span, {
        take({ input, start }, from, to) {
          const view = input.view(from - start, to - start);
          return copy ? view.slice() : view;
        },
        give(output, value) {
          if (ArrayBuffer.isView(value)) return viewBytes(value);
          throw output.mismatch(path, 'a Uint8Array', value);
        },
      });
    },
  });
}
