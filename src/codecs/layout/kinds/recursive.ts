import { checkFunction } from '../../../core/arguments.js';
import type { ReadCodec } from '../../../core/codec.js';
import type { Coder } from '../engine/coder.js';
import { type Compiler, type Measured, type Node, VARIES } from '../engine/compiler.js';
import { define, nodeOf } from '../engine/define.js';
import type { Layout } from '../types.js';

export interface RecursiveNode extends Node {
  readonly kind: 'recursive';
  body: Node | undefined;
}

/**
 * A layout that contains itself, 128 levels deep at most unless `bounded` says otherwise. A type cannot be inferred
 * from itself, so name it. The body cannot depend on fields outside it.
 *
 * ```ts
 * type Tree = { children: Tree[] };
 * recursive<Tree>((self) => struct({ children: array(self, { count: uint(8) }) }));
 * ```
 */
export function recursive<T>(declare: (self: Layout<T>) => ReadCodec<NoInfer<T>>): Layout<T> {
  const node: RecursiveNode = {
    kind: 'recursive',
    asPart: 'spread',
    body: undefined,
    compile: (compiler) => compiler.selves.get(node)?.() ?? compileOutermost(compiler, node),
  };
  const self: Layout<T> = define(node);
  node.body = nodeOf('The result of the function', checkFunction('The argument of recursive', declare)(self));
  return self;
}

function compileOutermost(compiler: Compiler, node: RecursiveNode): Coder {
  const { body } = node;
  if (!body) throw compiler.mistake('it is used before it has been declared');
  const target = {} as { coder: Coder };
  let takesRest = false;

  function enter(): Coder {
    compiler.checkAligned('a recursive layout must start');
    if (takesRest) compiler.takeRest(true);
    else compiler.advance(VARIES);
    // The body may have either, and is not compiled yet.
    compiler.regions++;
    compiler.references++;
    return nested(target, compiler);
  }

  const compileBody = (): Measured =>
    compiler.measure(() => compiler.with({ path: '', scope: undefined }, () => compiler.compile(body)));

  compiler.checkAligned('a recursive layout must start');
  compiler.selves.set(node, enter);
  // Whether it takes the rest of its region is known only afterwards. If so, the places where it recurs are checked anew.
  const first = compileBody();
  compiler.checkAligned('a recursive layout must end');
  takesRest = first.rests.length > 0;
  target.coder = takesRest ? compileBody() : first;
  compiler.selves.delete(node);
  return enter();
}

function nested(target: { coder: Coder }, { path, maxDepth }: Compiler): Coder {
  const tooDeep = `it nests more than ${maxDepth} levels deep; raise maxDepth with bounded() to allow it`;
  return {
    read(cursor, values) {
      const { trail } = cursor;
      if (trail.depth >= maxDepth) return cursor.fail(path, tooDeep);
      trail.enter(path);
      const value = target.coder.read(cursor, values);
      trail.leave();
      return value;
    },
    write(output, value) {
      const { trail } = output;
      if (trail.depth >= maxDepth) throw output.refusal(path, tooDeep);
      trail.enter(path);
      target.coder.write(output, value);
      trail.leave();
    },
  };
}
