/**
 * The Arrow library throws at a schema with a type that it does not know. Those are all nested, and nested columns are
 * left out anyway, so they are passed off as structs and their buffers are stepped over.
 */
import { type Data, type DataType, type Field, makeData, type Schema, type Struct } from 'apache-arrow';
import type { Field as RawField } from 'apache-arrow/fb/field';
import type { Schema as RawSchema } from 'apache-arrow/fb/schema';
import { Type as RawType } from 'apache-arrow/fb/type';
import { CompressedVectorLoader } from 'apache-arrow/visitor/vectorloader';

const BUFFER_COUNTS = new Map([
  [RawType.RunEndEncoded, 0],
  [RawType.ListView, 3],
  [RawType.LargeListView, 3],
]);
/** Where a field's table of offsets points to its type's id. */
const TYPE_SLOT = 8;

const passedOff = new WeakMap<DataType, number>();

/** Calls `decode` after changing the bytes under `raw`, which must therefore be a copy. */
export function withNewerTypes<Decoded>(
  raw: RawSchema,
  decode: () => Decoded,
  schemaOf: (decoded: Decoded) => Schema,
): Decoded {
  const bufferCounts: (number | undefined)[] = [];
  const disguise = (field: RawField): void => {
    const count = BUFFER_COUNTS.get(field.typeType());
    bufferCounts.push(count);
    const { bb: bytes, bb_pos: start } = field;
    if (count !== undefined) bytes!.writeUint8(start + bytes!.__offset(start, TYPE_SLOT), RawType.Struct_);
    for (let at = 0; at < field.childrenLength(); at++) disguise(field.children(at)!);
  };
  for (let at = 0; at < raw.fieldsLength(); at++) disguise(raw.fields(at)!);
  const decoded = decode();
  let position = 0;
  const mark = ({ type }: Field<DataType>): void => {
    const count = bufferCounts[position++];
    if (count !== undefined) passedOff.set(type, count);
    type.children?.forEach(mark);
  };
  schemaOf(decoded).fields.forEach(mark);
  return decoded;
}

export class ColumnLoader extends CompressedVectorLoader {
  override visitStruct<Type extends Struct>(type: Type, node = this.nextFieldNode()): Data<Type> {
    const count = passedOff.get(type);
    if (count === undefined) return super.visitStruct(type, node);
    for (let skipped = 0; skipped < count; skipped++) this.nextBufferRange();
    return makeData({ type, length: node.length, children: this.visitMany<DataType>(type.children) });
  }
}
