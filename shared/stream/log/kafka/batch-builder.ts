import { crc32c } from '@node-rs/crc32';
import { MAX_RECORD_BYTES, type Outgoing } from '../port.js';
import type { Producer } from './api.js';
import { ATTRIBUTE, BATCH, FORMAT } from './batch-layout.js';
import { compress, type Compression } from './codecs.js';

/** The most that a record's lengths, offset and flags take. */
export const FRAMING_BYTES = 20;

const varintBytes = (value: number): number => (value < 64 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7));

/** One transactional record batch, written in place as records arrive. */
export class BatchBuilder {
  count = 0;
  private buffer: Buffer;
  private end: number = BATCH.records;

  /** A good guess at the batch's size saves growing, whose garbage costs more than the encoding. */
  constructor(expectedBytes: number) {
    this.buffer = Buffer.allocUnsafe(Math.ceil(1.05 * expectedBytes) + 1024);
  }

  /** Its size so far, uncompressed. */
  get bytes(): number {
    return this.end;
  }

  /** Whether a key and value of `size` bytes keep the batch within a broker's default limit. */
  fits(size: number): boolean {
    return this.count === 0 || this.end + size <= MAX_RECORD_BYTES;
  }

  /** Copies the record. The lengths are in bytes, and -1 for a key or value that is absent. */
  add({ key, value }: Outgoing, keyLength: number, valueLength: number): void {
    const size = Math.max(keyLength, 0) + Math.max(valueLength, 0);
    this.reserve(size + FRAMING_BYTES);
    this.varint(3 + varintBytes(this.count) + varintBytes(keyLength) + varintBytes(valueLength) + size);
    this.varint(0); // attributes
    this.varint(0); // time since the batch's
    this.varint(this.count++);
    this.varint(keyLength);
    this.copy(key, keyLength);
    this.varint(valueLength);
    this.copy(value, valueLength);
    this.varint(0); // headers
  }

  /** The finished batch, whose first record is the producer's `sequence`th in its partition. */
  finish(producer: Producer, sequence: number, compression: Compression): Buffer {
    const { codec, records } = compress(compression, this.buffer.subarray(BATCH.records, this.end));
    if (codec !== 0) this.end = BATCH.records + records.copy(this.buffer, BATCH.records);
    const batch = this.buffer.subarray(0, this.end);
    const now = BigInt(Date.now());
    batch.writeBigInt64BE(0n, BATCH.baseOffset);
    batch.writeInt32BE(this.end - BATCH.leaderEpoch, BATCH.length);
    batch.writeInt32BE(-1, BATCH.leaderEpoch);
    batch.writeInt8(FORMAT, BATCH.format);
    batch.writeInt16BE(ATTRIBUTE.transactional | codec, BATCH.attributes);
    batch.writeInt32BE(this.count - 1, BATCH.lastOffsetDelta);
    batch.writeBigInt64BE(now, BATCH.firstTimestamp);
    batch.writeBigInt64BE(now, BATCH.maxTimestamp);
    batch.writeBigInt64BE(BigInt(producer.producerId), BATCH.producerId);
    batch.writeInt16BE(producer.producerEpoch, BATCH.producerEpoch);
    batch.writeInt32BE(sequence % 2 ** 31, BATCH.baseSequence);
    batch.writeInt32BE(this.count, BATCH.count);
    batch.writeUInt32BE(crc32c(batch.subarray(BATCH.attributes)), BATCH.crc);
    return batch;
  }

  private copy(content: Uint8Array | string | null | undefined, length: number): void {
    if (typeof content === 'string') this.buffer.write(content, this.end);
    else if (content) this.buffer.set(content, this.end);
    this.end += Math.max(length, 0);
  }

  private reserve(more: number): void {
    if (this.end + more <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.end + more, 2 * this.buffer.length));
    this.buffer.copy(larger, 0, 0, this.end);
    this.buffer = larger;
  }

  private varint(value: number): void {
    let zigzag = (value << 1) ^ (value >> 31);
    for (; zigzag > 127; zigzag >>>= 7) this.buffer[this.end++] = zigzag | 128;
    this.buffer[this.end++] = zigzag;
  }
}
