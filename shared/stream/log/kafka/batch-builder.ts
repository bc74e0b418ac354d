import { crc32c } from '@node-rs/crc32';
import { MAX_RECORD_BYTES, type Outgoing } from '../port.js';
import type { Producer } from './api.js';
import { ATTRIBUTE, BATCH, FORMAT } from './batch-layout.js';

/** The most that a record's lengths, offset and flags take. */
export const FRAMING_BYTES = 20;

const varintBytes = (value: number): number => (value < 64 ? 1 : Math.ceil((33 - Math.clz32(value)) / 7));

/** One uncompressed, transactional record batch, written in place as records arrive. */
export class BatchBuilder {
  count = 0;
  private bytes: Buffer;
  private end: number = BATCH.records;

  /** A good guess at the batch's size saves growing, whose garbage costs more than the encoding. */
  constructor(expectedBytes: number) {
    this.bytes = Buffer.allocUnsafe(Math.ceil(1.05 * expectedBytes) + 1024);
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
    if (key) this.end += this.bytes.write(key, this.end);
    this.varint(valueLength);
    if (typeof value === 'string') this.bytes.write(value, this.end);
    else if (value) this.bytes.set(value, this.end);
    this.end += Math.max(valueLength, 0);
    this.varint(0); // headers
  }

  /** The finished batch, whose first record is the producer's `sequence`th in its partition. */
  finish(producer: Producer, sequence: number): Buffer {
    const batch = this.bytes.subarray(0, this.end);
    const now = BigInt(Date.now());
    batch.writeBigInt64BE(0n, BATCH.baseOffset);
    batch.writeInt32BE(this.end - BATCH.leaderEpoch, BATCH.length);
    batch.writeInt32BE(-1, BATCH.leaderEpoch);
    batch.writeInt8(FORMAT, BATCH.format);
    batch.writeInt16BE(ATTRIBUTE.transactional, BATCH.attributes);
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

  private reserve(more: number): void {
    if (this.end + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.end + more, 2 * this.bytes.length));
    this.bytes.copy(larger, 0, 0, this.end);
    this.bytes = larger;
  }

  private varint(value: number): void {
    let zigzag = (value << 1) ^ (value >> 31);
    for (; zigzag > 127; zigzag >>>= 7) this.bytes[this.end++] = zigzag | 128;
    this.bytes[this.end++] = zigzag;
  }
}
