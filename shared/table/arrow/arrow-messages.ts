/**
 * Walks the messages of Arrow IPC. The library's own reader believes every count and size that it meets, so one changed
 * byte can make it loop or allocate for minutes. Here each is charged to a budget before the library acts on it.
 */
import { type Data, type DataType, type Field, MessageHeader, type Schema, Vector } from 'apache-arrow';
import { CompressionType } from 'apache-arrow/fb/compression-type';
import { DictionaryBatch as RawDictionaryBatch } from 'apache-arrow/fb/dictionary-batch';
import { Endianness } from 'apache-arrow/fb/endianness';
import type { Field as RawField } from 'apache-arrow/fb/field';
import { Footer as RawFooter } from 'apache-arrow/fb/footer';
import { Message as RawMessage } from 'apache-arrow/fb/message';
import { RecordBatch as RawRecordBatch } from 'apache-arrow/fb/record-batch';
import { Schema as RawSchema } from 'apache-arrow/fb/schema';
import { Footer } from 'apache-arrow/ipc/metadata/file';
import { type DictionaryBatch, Message, type RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { ByteBuffer } from 'flatbuffers';
import type { Spend } from './arrow-columns.js';
import { ColumnLoader, withNewerTypes } from './newer-types.js';
import { exactly, unlz4Frame, unzstd } from '../decompress.js';

interface Framed {
  readonly message: Message;
  readonly body: Buffer;
  readonly end: number;
}

const FILE_MAGIC = 'ARROW1';
/** What a field, a buffer or another entry of the metadata is charged. */
const ENTRY_BYTES = 512;

/** The schema, and for each batch the data of each column. Throws a plain error for anything malformed. */
export function readMessages(bytes: Buffer, spend: Spend): { schema: Schema; batches: Data[][] } {
  const isFile = bytes.toString('latin1', 0, FILE_MAGIC.length) === FILE_MAGIC;
  const { schema, messages } = isFile ? openFile(bytes, spend) : openStream(bytes, spend);
  const dictionaries = new Map<number, Vector>();
  const batches: Data[][] = [];
  for (const { message, body } of messages) {
    const load = (header: RecordBatch, types: (Field | DataType)[]): Data[] => {
      const buffers = buffersOf(header, body, spend);
      const { nodes, variadicBufferCounts: counts } = header;
      if (counts.some((count) => count > buffers.length))
        throw new Error('a column states more buffers than there are');
      for (const { length } of nodes) spend(8 * length);
      const loader = new ColumnLoader(buffers, nodes, header.buffers, dictionaries, message.version, counts);
      const columns = loader.visitMany<DataType>(types);
      if (columns.some(({ length }) => length !== header.length)) throw new Error('columns differ in length');
      return columns;
    };
    if (message.isRecordBatch()) batches.push(load(message.header(), schema.fields));
    else if (message.isDictionaryBatch()) {
      const { id, isDelta, data }: DictionaryBatch = message.header();
      const earlier = isDelta ? (dictionaries.get(id)?.data ?? []) : [];
      spend(ENTRY_BYTES * earlier.length);
      dictionaries.set(id, new Vector([...earlier, ...load(data, [schema.dictionaries.get(id) as DataType])]));
    } else throw new Error('there is a second schema');
  }
  return { schema, batches };
}

function openStream(bytes: Buffer, spend: Spend): { schema: Schema; messages: Framed[] } {
  const messages: Framed[] = [];
  let at = 0;
  for (let next; at < bytes.length && (next = messageAt(bytes, at, spend)); at = next.end) messages.push(next);
  if (bytes.length > at + 8) throw new Error('more follows the end of the stream');
  const first = messages.shift()?.message;
  if (!first?.isSchema()) throw new Error('there is no schema');
  return { schema: first.header(), messages };
}

function openFile(bytes: Buffer, spend: Spend): { schema: Schema; messages: Framed[] } {
  const end = bytes.length - FILE_MAGIC.length - 4;
  if (bytes.toString('latin1', end + 4) !== FILE_MAGIC) throw new Error('it is cut short');
  const metadata = Buffer.from(within(bytes, end - bytes.readInt32LE(end), bytes.readInt32LE(end)));
  const raw = RawFooter.getRootAsFooter(new ByteBuffer(metadata));
  spend(ENTRY_BYTES * raw.dictionariesLength());
  spend(ENTRY_BYTES * raw.recordBatchesLength());
  chargeSchema(raw.schema() as RawSchema, spend);
  const footer = withNewerTypes(
    raw.schema()!,
    () => Footer.decode(metadata),
    ({ schema }) => schema,
  );
  const blocks = [...footer.dictionaryBatches(), ...footer.recordBatches()];
  return { schema: footer.schema, messages: blocks.map(({ offset }) => messageAt(bytes, offset, spend) as Framed) };
}

/** Undefined at the mark that ends a stream. */
function messageAt(bytes: Buffer, start: number, spend: Spend): Framed | undefined {
  const at = bytes.readInt32LE(start) === -1 ? start + 4 : start;
  const size = bytes.readInt32LE(at);
  if (size === 0) return undefined;
  const metadata = Buffer.from(within(bytes, at + 4, size));
  const raw = RawMessage.getRootAsMessage(new ByteBuffer(metadata));
  chargeNotes(raw, spend);
  const kind: number = raw.headerType();
  const schema = kind === +MessageHeader.Schema && (raw.header(new RawSchema()) as RawSchema);
  if (schema) chargeSchema(schema, spend);
  else {
    const dictionary =
      kind === +MessageHeader.DictionaryBatch && (raw.header(new RawDictionaryBatch()) as RawDictionaryBatch);
    const batch = (dictionary ? dictionary.data() : raw.header(new RawRecordBatch())) as RawRecordBatch;
    for (const count of [batch.nodesLength(), batch.buffersLength(), batch.variadicBufferCountsLength()]) {
      spend(ENTRY_BYTES * count);
    }
  }
  const decode = (): Message => Message.decode(metadata);
  const message = schema ? withNewerTypes(schema, decode, (decoded) => decoded.header() as Schema) : decode();
  const bodyAt = at + 4 + size;
  return { message, body: within(bytes, bodyAt, message.bodyLength), end: bodyAt + message.bodyLength };
}

function within(bytes: Buffer, from: number, length: number): Buffer {
  if (!(from >= 0 && length >= 0 && from + length <= bytes.length)) throw new Error('it is cut short');
  return bytes.subarray(from, from + length);
}

function chargeSchema(schema: RawSchema, spend: Spend): void {
  const chargeField = (field: RawField): void => {
    spend(ENTRY_BYTES * field.childrenLength());
    spend(field.name()?.length ?? 0);
    chargeNotes(field, spend);
    for (let at = 0; at < field.childrenLength(); at++) chargeField(field.children(at) as RawField);
  };
  if (schema.endianness() === Endianness.Big) throw new Error('it is big-endian, and only little-endian data is read');
  chargeNotes(schema, spend);
  spend(ENTRY_BYTES * schema.fieldsLength());
  for (let at = 0; at < schema.fieldsLength(); at++) chargeField(schema.fields(at) as RawField);
}

function chargeNotes(owner: RawSchema | RawField | RawMessage, spend: Spend): void {
  spend(ENTRY_BYTES * owner.customMetadataLength());
  for (let at = 0; at < owner.customMetadataLength(); at++) {
    const note = owner.customMetadata(at);
    spend((note?.key()?.length ?? 0) + (note?.value()?.length ?? 0));
  }
}

/** A batch's buffers, decompressed, each aligned for any typed array. */
function buffersOf({ buffers, compression }: RecordBatch, body: Buffer, spend: Spend): Uint8Array[] {
  return buffers.map(({ offset, length }) => {
    let bytes = within(body, offset, length);
    if (compression && length > 0) {
      const size = Number(bytes.readBigInt64LE(0));
      bytes = bytes.subarray(8);
      if (size !== -1) {
        spend(size);
        return exactly(compression.type === CompressionType.ZSTD ? unzstd : unlz4Frame, bytes, size);
      }
    }
    if (bytes.byteOffset % 8 === 0) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    spend(bytes.length);
    return new Uint8Array(bytes);
  });
}
