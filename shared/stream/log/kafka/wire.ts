/**
 * The fields of Kafka's messages. A message's later versions are "flexible": lengths are varints, one more than the
 * length, and each structure ends with optional tagged fields.
 */
import { Encoder } from './kafkajs.js';

const UUID_BYTES = 16;
const NO_UUID = '00'.repeat(UUID_BYTES);

export class WireWriter {
  readonly encoder: Encoder;
  private readonly isFlexible: boolean;

  constructor(isFlexible: boolean, expectedBytes = 512) {
    this.encoder = new Encoder(expectedBytes);
    this.isFlexible = isFlexible;
  }

  int8(value: number): this {
    this.encoder.writeInt8(value);
    return this;
  }

  int16(value: number): this {
    this.encoder.writeInt16(value);
    return this;
  }

  int32(value: number): this {
    this.encoder.writeInt32(value);
    return this;
  }

  int64(value: number | string): this {
    this.encoder.writeInt64(value);
    return this;
  }

  uuid(hex = NO_UUID): this {
    this.encoder.writeBuffer(Buffer.from(hex, 'hex'));
    return this;
  }

  string(value: string): this {
    if (!this.isFlexible) this.encoder.writeString(value);
    else this.bytes(Buffer.from(value));
    return this;
  }

  bytes(value: Buffer): this {
    this.length(value.length);
    this.encoder.writeBuffer(value);
    return this;
  }

  structures<Item>(items: readonly Item[], write: (item: Item) => void): this {
    this.length(items.length);
    for (const item of items) {
      write(item);
      this.noTags();
    }
    return this;
  }

  noTags(): this {
    return this.isFlexible ? this.int8(0) : this;
  }

  private length(length: number): void {
    if (this.isFlexible) this.encoder.writeUVarInt(length + 1);
    else this.encoder.writeInt32(length);
  }
}

/** Throws rather than read past the end. Bytes are returned as views. */
export class WireReader {
  private readonly buffer: Buffer;
  private readonly isFlexible: boolean;
  private at = 0;

  constructor(buffer: Buffer, isFlexible: boolean) {
    this.buffer = buffer;
    this.isFlexible = isFlexible;
  }

  /** Returns where the skipped bytes begin. */
  skip(bytes: number): number {
    if (this.at + bytes > this.buffer.length) throw new Error('its answer is cut short');
    return (this.at += bytes) - bytes;
  }

  int16(): number {
    return this.buffer.readInt16BE(this.skip(2));
  }

  int32(): number {
    return this.buffer.readInt32BE(this.skip(4));
  }

  int64(): bigint {
    return this.buffer.readBigInt64BE(this.skip(8));
  }

  uuid(): string | undefined {
    const hex = this.take(UUID_BYTES).toString('hex');
    return hex === NO_UUID ? undefined : hex;
  }

  /** Null reads as empty, here and in bytes and arrays. */
  string(): string {
    return this.take(this.isFlexible ? this.length() : Math.max(0, this.int16())).toString();
  }

  bytes(): Buffer {
    return this.take(this.length());
  }

  array<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.length(); left > 0; left--) items.push(read());
    return items;
  }

  /** An array of structures whose tagged fields are of no interest. */
  structures<Item>(read: () => Item): Item[] {
    return this.array(() => {
      const item = read();
      this.tags();
      return item;
    });
  }

  tags(): Map<number, Buffer> {
    const tags = new Map<number, Buffer>();
    for (let left = this.isFlexible ? this.varint() : 0; left > 0; left--) {
      tags.set(this.varint(), this.take(this.varint()));
    }
    return tags;
  }

  private take(bytes: number): Buffer {
    return this.buffer.subarray(this.skip(bytes), this.at);
  }

  private length(): number {
    return Math.max(0, this.isFlexible ? this.varint() - 1 : this.int32());
  }

  private varint(): number {
    let value = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7)
      value |= ((byte = this.buffer[this.skip(1)]) & 127) << shift;
    return value >>> 0;
  }
}
