import type { CodecNode } from '../engine/codec-field.js';
import type { ArrayNode } from './array.js';
import type { BoundedNode } from './bounded.js';
import type { BytesNode } from './bytes.js';
import type { ChecksummedNode } from './checksummed.js';
import type { ConstantNode } from './constant.js';
import type { ConvertNode } from './convert.js';
import type { DecimalNode } from './decimal.js';
import type { EnumNode } from './enum-of.js';
import type { FloatNode } from './float.js';
import type { FlagNode, IntegerNode } from './integer.js';
import type { NullableNode } from './nullable.js';
import type { OneOfNode } from './one-of.js';
import type { RecursiveNode } from './recursive.js';
import type { SizedNode } from './sized.js';
import type { StringNode } from './string.js';
import type { StructNode } from './struct.js';
import type { VariantNode } from './variant.js';
import type { VarintNode } from './varint.js';
import type { WhenNode } from './when.js';

/** Every kind of node, for code that walks a declaration. */
export type KnownNode =
  | ArrayNode
  | BoundedNode
  | BytesNode
  | ChecksummedNode
  | CodecNode
  | ConstantNode
  | ConvertNode
  | DecimalNode
  | EnumNode
  | FlagNode
  | FloatNode
  | IntegerNode
  | NullableNode
  | OneOfNode
  | RecursiveNode
  | SizedNode
  | StringNode
  | StructNode
  | VariantNode
  | VarintNode
  | WhenNode;
