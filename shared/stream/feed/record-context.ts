/** A record's key, timestamp and headers, as `fields` and `where` see them. */
import { isUtf8 } from 'node:buffer';
import { isDebeziumName, isFromDebezium, payloadOf } from '../../input/feed/envelopes.js';
import type { RecordContext } from '../../input/feed/paths.js';
import { parseExactly } from '../../table/json/read-json.js';
import { textOf } from '../../table/text/text-of.js';
import type { LogRecord } from '../log/port.js';
import type { Decoders } from '../schemas/decoders.js';
import { bodyOf, schemaIdOf } from '../schemas/wire-format.js';

export type StoredRecord = Pick<LogRecord, 'value'> & Partial<LogRecord>;

/** Quick, and so asked of every record. */
export const mayHaveChangeKey = ({ key }: StoredRecord): boolean =>
  typeof key === 'string' && key.length > 80 && key.includes('.Key"');

/** Each part is worked out only when it is asked for. */
export class StoredContext implements RecordContext {
  readonly #record: StoredRecord;
  readonly #decoders: Decoders | undefined;
  readonly #schemaId: number | undefined;
  #key: { readonly value: unknown } | undefined;

  constructor(record: StoredRecord, decoders: Decoders | undefined) {
    this.#record = record;
    this.#decoders = decoders;
    this.#schemaId = schemaIdOf(record.value);
  }

  /** Of the three formats, only Avro has types for Debezium's dates. */
  get hasSchema(): boolean | undefined {
    return this.#schemaId === undefined ? undefined : this.#decoders?.get(this.#schemaId).format === 'Avro';
  }

  key(): unknown {
    return (this.#key ??= { value: payloadOf(this.#decodedKey()) }).value;
  }

  timestamp(): number | undefined {
    return this.#record.timestamp;
  }

  header(name: string): unknown {
    const bytes = this.#record.header?.(name);
    return bytes && plainValueOf(bytes);
  }

  isChangeRow(): boolean {
    if (this.#schemaId !== undefined) return isDebeziumName(this.#decoders?.get(this.#schemaId).name);
    return mayHaveChangeKey(this.#record) && isFromDebezium(this.#decodedKey());
  }

  #decodedKey(): unknown {
    const { key } = this.#record;
    if (key === null || key === undefined) return undefined;
    const bytes = this.#record.keyBytes ?? Buffer.from(key);
    const id = schemaIdOf(bytes);
    try {
      if (id !== undefined && this.#decoders) return this.#decoders.get(id).decode(bodyOf(bytes));
    } catch {
      // A small number from Kafka's LongSerializer begins with a zero too.
    }
    return plainValueOf(bytes);
  }
}

/** What Kafka's own serializers and Connect's JSON converter write: JSON, text, or a whole number in 4 or 8 bytes. */
function plainValueOf(bytes: Uint8Array): unknown {
  const text = textOf(bytes);
  if (isUtf8(bytes) && !/[^\P{Cc}\s]/u.test(text)) {
    try {
      return /^[{"]/.test(text) ? parseExactly(text) : text;
    } catch {
      return text;
    }
  }
  const buffer = Buffer.from(bytes);
  if (buffer.length === 4) return buffer.readInt32BE();
  return buffer.length === 8 ? String(buffer.readBigInt64BE()) : buffer.toString('hex');
}
