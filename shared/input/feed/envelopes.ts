/** The wrappers that a record's value may come in: Connect's envelope, and a dump's `{key, value}`. */
import { conversionOf } from './logical-types.js';
import { fieldOf, isFields, type Fields, type RecordContext } from './paths.js';

interface ConnectSchema {
  readonly type?: string;
  readonly name?: string;
  readonly parameters?: { readonly scale?: string };
  readonly fields?: readonly (ConnectSchema & { readonly field: string })[];
  readonly items?: ConnectSchema;
  readonly values?: ConnectSchema;
}

interface ConnectEnvelope {
  readonly schema: ConnectSchema | null;
  readonly payload: unknown;
}

/** What Connect's JsonConverter writes unless `schemas.enable` is off. */
export function isConnectEnvelope(value: unknown): value is ConnectEnvelope {
  if (!isFields(value) || value.payload === undefined) return false;
  return (value.schema === null || isFields(value.schema)) && Object.keys(value).length === 2;
}

/** The payload of Connect's envelope, with its dates and decimals read. Anything else is returned as it is. */
export const payloadOf = (value: unknown): unknown =>
  isConnectEnvelope(value) ? converted(value.payload, value.schema) : value;

function converted(value: unknown, schema: ConnectSchema | null | undefined): unknown {
  if (value === null || value === undefined || !schema) return value;
  const convert = conversionOf(schema.name, schema.parameters?.scale);
  if (convert) return convert(value);
  if (Array.isArray(value)) return value.map((item) => converted(item, schema.items));
  if (!isFields(value)) return value;
  const struct: Record<string, unknown> = { ...value };
  if (schema.values) for (const name of Object.keys(value)) struct[name] = converted(value[name], schema.values);
  for (const inner of schema.fields ?? [])
    if (Object.hasOwn(value, inner.field)) struct[inner.field] = converted(value[inner.field], inner);
  return struct;
}

/** By default a flattened change event has no mark of its own, but Debezium names its schemas after the table. */
export const isDebeziumName = (name: unknown): boolean => typeof name === 'string' && /\..+\.(Key|Value)$/.test(name);

export const isFromDebezium = (value: unknown): boolean =>
  isConnectEnvelope(value) && isDebeziumName(value.schema?.name);

const DUMP_FIELDS = new Set(['key', 'value', 'timestamp', 'headers', 'topic', 'partition', 'offset']);

/** A whole Kafka record as JSON, which is how a file or a post can give a key, a timestamp and headers. */
export function isDump(value: unknown): value is Fields {
  if (!isFields(value) || value.key === undefined || !(value.value === null || isFields(value.value))) return false;
  return Object.keys(value).every((name) => DUMP_FIELDS.has(name));
}

export interface Unwrapped {
  readonly value: unknown;
  /** What it was taken out of, innermost first. */
  readonly wrappers: unknown[];
  readonly context: RecordContext;
  readonly hasSchema: boolean;
  readonly isChangeRow: boolean;
}

export function unwrap(given: unknown, outer: RecordContext): Unwrapped {
  const dump = isDump(given) ? given : undefined;
  const context = dump ? contextOf(dump, outer) : outer;
  const inner = dump ? dump.value : given;
  const value = payloadOf(inner);
  const wrappers: unknown[] = value === inner ? [] : [inner];
  if (dump) wrappers.push(dump);
  return {
    value,
    wrappers,
    context,
    hasSchema: outer.hasSchema ?? (isConnectEnvelope(inner) && inner.schema !== null),
    isChangeRow: isFromDebezium(inner) || context.isChangeRow(),
  };
}

const contextOf = ({ key, timestamp, headers }: Fields, outer: RecordContext): RecordContext => ({
  key: () => payloadOf(key) ?? undefined,
  timestamp: () => (timestamp as number | undefined) ?? outer.timestamp(),
  header: (name) => fieldOf(headers, name),
  isChangeRow: () => isFromDebezium(key),
});
