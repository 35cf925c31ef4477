import { checkFunction, describe } from '../../../core/arguments.js';
import { viewBytes } from '../../../core/bytes.js';
import type { ReadCodec } from '../../../core/codec.js';
import type { Coder } from '../engine/coder.js';
import { around, type Compiler, type Node } from '../engine/compiler.js';
import type { Cursor } from '../engine/cursor.js';
import { define, nodeOf } from '../engine/define.js';
import { showBytes } from '../engine/marks.js';
import type { Body, BodyNeeds, BodyValue, Declared, Scalar } from '../types.js';
import { bodyOf } from './struct.js';

export interface ChecksummedNode extends Node {
  readonly kind: 'checksummed';
  readonly body: Node;
  readonly sum: Node;
  compute(bytes: Uint8Array): unknown;
}

const UNKNOWN = -1;

/**
 * A body, and behind it `compute(bytes)` of its bytes in the layout `sum`. The sum is absent from the value: it is
 * checked when read, and computed when written.
 *
 * ```text
 * +------+-----+
 * | body | sum |    checksummed(body, uint(16, 'little'), crc16Modbus)
 * +------+-----+
 * ```
 */
export function checksummed<B extends Body, Sum extends Scalar | Uint8Array>(
  body: B,
  sum: ReadCodec<Sum>,
  compute: (bytes: Uint8Array) => NoInfer<Sum>,
): Declared<BodyValue<B>, BodyNeeds<B>> {
  const node: ChecksummedNode = {
    kind: 'checksummed',
    ...around(bodyOf('body', body)),
    sum: nodeOf('sum', sum),
    compute: checkFunction('compute', compute),
    compile: (compiler, asPart) => compileChecksummed(compiler, node, asPart),
  };
  return define(node);
}

function compileChecksummed(compiler: Compiler, node: ChecksummedNode, asPart: boolean): Coder {
  const { path } = compiler;
  const { compute } = node;
  compiler.checkAligned('what a checksum covers must start');
  const body = compiler.compile(node.body, asPart);
  compiler.checkAligned('what a checksum covers must end');
  const sum = compiler.compile(node.sum);

  function verify(cursor: Cursor, from: number, to: number, stored: unknown): void {
    let computed: unknown;
    try {
      computed = compute(cursor.input.view(from, to));
    } catch (error) {
      cursor.failWith(error);
      return;
    }
    if (isSame(computed, stored)) return;
    // Damage explains a fault in the body better than that fault explains itself.
    cursor.deferred = undefined;
    cursor.fail(path, `the checksum is ${showSum(stored)}, but the bytes give ${showSum(computed)}`);
  }

  return {
    read(cursor, values) {
      let from = cursor.at - cursor.start;
      let to = UNKNOWN;
      let value: unknown;
      if (cursor.resuming) [from, to, value] = cursor.restore<[number, number, unknown]>();
      if (to === UNKNOWN) {
        value = body.read(cursor, values);
        if (cursor.stopped) return cursor.save([from, UNKNOWN]);
        to = cursor.at - cursor.start;
      }
      const stored = sum.read(cursor, values);
      if (cursor.stopped) return cursor.save([from, to, value]);
      verify(cursor, from, to, stored);
      return value;
    },
    write(output, value) {
      const from = output.size;
      body.write(output, value);
      sum.write(output, compute(output.memory.subarray(output.start + from, output.end)));
    },
  };
}

function isSame(computed: unknown, stored: unknown): boolean {
  if (!ArrayBuffer.isView(computed) || !ArrayBuffer.isView(stored)) return computed === stored;
  const [one, other] = [viewBytes(computed), viewBytes(stored)];
  return one.length === other.length && one.every((byte, index) => byte === other[index]);
}

function showSum(sum: unknown): string {
  if (ArrayBuffer.isView(sum)) return showBytes(viewBytes(sum));
  return typeof sum === 'number' && sum >= 0 ? `0x${sum.toString(16)}` : describe(sum);
}
