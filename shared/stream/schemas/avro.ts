/**
 * Avro through avsc, with its readers changed where a feed needs it: unions are not wrapped, longs keep their digits,
 * logical types are read, and a damaged count cannot exhaust memory.
 */
import avsc, { type ForSchemaOptions, type Schema, type Type } from 'avsc';
import { conversionOf } from '../../input/feed/logical-types.js';
import type { Fields } from '../../input/feed/paths.js';
import type { RegisteredSchema } from './registry-client.js';
import type { Decoder } from './wire-format.js';

/** avsc's cursor, and the method by which each of its types reads from one. */
interface Tap {
  readonly buf: Buffer;
  pos: number;
  readLong(): number;
  readString(): string;
}
type Read = (tap: Tap) => unknown;
type Reading = Type & { _read: Read; types: Reading[]; itemsType: Reading; valuesType: Reading };

interface FieldSchema {
  readonly name: string;
  readonly aliases?: readonly string[];
}

export function avroDecoder({ text, references }: RegisteredSchema): Decoder {
  /** How many more items the arrays and maps of the current record may have. */
  const budget = { items: 0 };
  const registry: Record<string, Type> = Object.create(null) as Record<string, Type>;
  const built = new Set<unknown>();
  const typeHook = (schema: Schema, own: ForSchemaOptions): Type | undefined => {
    if (typeof schema === 'string' || built.has(schema)) return undefined;
    built.add(schema);
    const type = avsc.Type.forSchema(schema, own) as Reading;
    const read = withMeaning(readerOf(type, budget), schema as Fields);
    if (!read) return type;
    const changed = Object.create(type, { _read: { value: read } }) as Type;
    if (type.name !== undefined) registry[type.name] = changed;
    return changed;

    function withMeaning(plain: Read | undefined, own: Fields): Read | undefined {
      const convert = converterOf(own);
      const inner = plain ?? ((tap: Tap) => type._read(tap));
      return convert ? (tap) => convert(inner(tap)) : plain;
    }
  };
  const options = { registry, typeHook, wrapUnions: true, omitRecordMethods: true };
  for (const reference of references) avsc.Type.forSchema(parseSchema(reference.text), options);
  const type = avsc.Type.forSchema(parseSchema(text), options);
  return {
    format: 'Avro',
    name: type.name,
    decode(body) {
      // Only a null takes no bytes, so no sound record has many more items than bytes.
      budget.items = body.length + 1000;
      return type.fromBuffer(body) as unknown;
    },
  };
}

/** A writer's defaults play no part in reading, and avsc refuses some that Java lets pass. */
const parseSchema = (text: string): Schema =>
  JSON.parse(text, (name, value: unknown) => (name === 'default' ? undefined : value)) as Schema;

function converterOf(schema: Fields): ((value: unknown) => unknown) | undefined {
  const scale = schema.scale ?? (schema['connect.parameters'] as Fields | undefined)?.scale;
  const convert = conversionOf(schema['connect.name'], scale) ?? conversionOf(schema.logicalType, scale);
  const fields = (Array.isArray(schema.fields) ? schema.fields : []) as FieldSchema[];
  const renamed = fields.flatMap(({ name, aliases = [] }) => aliases.map((alias) => [alias, name]));
  if (convert || renamed.length === 0) return convert;
  // A field that was renamed is also there under its old name, so that settings outlive the change.
  return (value) => {
    const record = value as Record<string, unknown>;
    for (const [alias, name] of renamed) if (!Object.hasOwn(record, alias)) record[alias] = record[name];
    return record;
  };
}

/** Undefined where avsc's own will do. */
function readerOf(type: Reading, budget: { items: number }): Read | undefined {
  /** The size of the next block of an array or map. */
  const blockSize = (tap: Tap): number => {
    const count = tap.readLong();
    if (count < 0) tap.readLong();
    if (!((budget.items -= Math.abs(count)) >= 0)) throw new Error('an array or map has more items than bytes');
    return Math.abs(count);
  };
  switch (type.typeName) {
    case 'long':
      return readLong;
    case 'union:wrapped':
      return (tap) => {
        const branch = type.types[tap.readLong()] as Reading | undefined;
        if (!branch) throw new Error('a union has no such branch');
        return branch._read(tap);
      };
    case 'array':
      return (tap) => {
        const items = [];
        for (let count; (count = blockSize(tap));) while (count--) items.push(type.itemsType._read(tap));
        return items;
      };
    case 'map':
      return (tap) => {
        const entries: [string, unknown][] = [];
        for (let count; (count = blockSize(tap));)
          while (count--) entries.push([tap.readString(), type.valuesType._read(tap)]);
        return Object.fromEntries(entries);
      };
  }
  return undefined;
}

/** Text past 2^53. */
function readLong(tap: Tap): number | string {
  const start = tap.pos;
  const value = tap.readLong();
  if (Math.abs(value) < 2 ** 52) return value;
  if (tap.pos - start > 10 || tap.pos > tap.buf.length) throw new Error('a long is damaged');
  let zigzag = 0n;
  for (let at = tap.pos - 1; at >= start; at--) zigzag = (zigzag << 7n) | BigInt(tap.buf[at] & 127);
  const exact = (zigzag >> 1n) ^ -(zigzag & 1n);
  return Number.isSafeInteger(Number(exact)) ? Number(exact) : String(exact);
}

export const avroEncoder = (schema: object): ((value: unknown) => Buffer) => {
  const type = avsc.Type.forSchema(schema as Schema);
  return (value) => type.toBuffer(value);
};
