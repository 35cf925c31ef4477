import type { Coder } from '../engine/coder.js';
import type { Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import { markOf, matching, showBytes, skipMark, writeBytes } from '../engine/marks.js';
import type { Body, BodyNeeds, BodyValue, Declared, Mark } from '../types.js';
import { bodyOf } from './struct.js';

export interface NullableNode extends Node {
  readonly kind: 'nullable';
  readonly body: Node;
}

/**
 * `null` where the bytes of `mark` stand, and else the body, which is read from the same place.
 *
 * ```ts
 * nullable([0xff, 0xff, 0xff, 0xff], bytes({ size: int(32) })); // A length of -1 means null.
 * ```
 */
export function nullable<B extends Body>(mark: Mark, body: B): Declared<BodyValue<B> | null, BodyNeeds<B>> {
  const bytes = markOf('mark', mark);
  const inner = bodyOf('body', body);
  return define<NullableNode>({
    kind: 'nullable',
    absent: inner.absent && 'sometimes',
    body: inner,
    compile(compiler) {
      compiler.checkAligned('a nullable must start');
      const { path } = compiler;
      const [lead] = bytes;
      const compileMark = (): Coder => {
        compiler.advance(8 * bytes.length);
        return { read: () => null, write: (output) => writeBytes(output, bytes, path) };
      };
      const [{ write: writeMark }, { read, write, rests }] = compiler.alternatives([
        compileMark,
        () => compiler.compile(inner),
      ]);
      return {
        read(cursor, values) {
          const inBody = cursor.resuming
            ? cursor.restore<boolean>()
            : cursor.at < cursor.end && cursor.bytes[cursor.at] !== lead;
          if (!inBody) {
            if (skipMark(cursor, bytes, path)) return null;
            if (cursor.stopped) return cursor.save(false);
          }
          const value = read(cursor, values);
          return cursor.stopped ? cursor.save(true) : value;
        },
        write(output, value) {
          if (value === null) return writeMark(output, value);
          const from = output.size;
          write(output, value);
          const same = matching(bytes, output.memory, output.start + from, output.end);
          // A value that is only the start of the mark is safe if no byte can follow it.
          const mayGoOn = rests.length === 0 || rests[0].leaves > 0;
          if (same < bytes.length && !(mayGoOn && same === output.size - from)) return;
          output.end = output.start + from;
          throw output.refusal(path, `it could be read as the mark for null, ${showBytes(bytes)}`);
        },
      };
    },
  });
}
