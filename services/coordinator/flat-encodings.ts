/** Flat rows with their schema, as Kafka Connect's converters read them. */
import type { RegistryClient } from '../../shared/stream/schemas/registry-client.js';
import { framed } from '../../shared/stream/schemas/wire-format.js';

/** A date is days since 1970, and an instant is milliseconds. */
export type FlatType = 'text' | 'number' | 'integer' | 'date' | 'instant';

export interface FlatField {
  readonly name: string;
  readonly type: FlatType;
  /** Fields that come and go with the settings must be, or a registry or a table would refuse the change. */
  readonly isOptional: boolean;
}

export interface FlatSchema {
  readonly name: string;
  readonly fields: readonly FlatField[];
}

/** Takes a row with exactly the schema's fields, in their order. */
export type Encode = (row: object) => Buffer;

const NAMESPACE = 'treecast';

const CONNECT_TYPES: Record<FlatType, object> = {
  text: { type: 'string' },
  number: { type: 'double' },
  integer: { type: 'int64' },
  date: { type: 'int32', name: 'org.apache.kafka.connect.data.Date', version: 1 },
  instant: { type: 'int64', name: 'org.apache.kafka.connect.data.Timestamp', version: 1 },
};

const AVRO_TYPES: Record<FlatType, string | object> = {
  text: 'string',
  number: 'double',
  integer: 'long',
  date: { type: 'int', logicalType: 'date' },
  instant: { type: 'long', logicalType: 'timestamp-millis' },
};

export function connectEncoding({ name, fields }: FlatSchema): Encode {
  const schema = JSON.stringify({
    type: 'struct',
    name: `${NAMESPACE}.${name}`,
    optional: false,
    fields: fields.map((field) => ({ field: field.name, ...CONNECT_TYPES[field.type], optional: field.isOptional })),
  });
  return (row) => Buffer.from(`{"schema":${schema},"payload":${JSON.stringify(row)}}`);
}

/** Registers the schema under `subject`, unless it is there. */
export async function avroEncoding(
  { name, fields }: FlatSchema,
  registry: RegistryClient,
  subject: string,
  signal: AbortSignal,
): Promise<Encode> {
  const schema = {
    type: 'record',
    name,
    namespace: NAMESPACE,
    fields: fields.map(({ name, type, isOptional }) =>
      isOptional ? { name, type: ['null', AVRO_TYPES[type]], default: null } : { name, type: AVRO_TYPES[type] },
    ),
  };
  const encode = (await import('../../shared/stream/schemas/avro.js')).avroEncoder(schema);
  const id = await registry.register(subject, schema, signal);
  return (row) => framed(id, encode(row));
}
