/** A record on disk: CRC-32 of the rest (4 bytes), time written (8), flags (1), key length (4), key, value. */
import { crc32 } from 'node:zlib';
import { checkRecordSize } from '../port-errors.js';
import type { LogRecord, Outgoing } from '../port.js';

const [TIME, FLAGS, KEY_LENGTH, KEY] = [4, 12, 13, 17];
const [HAS_KEY, HAS_VALUE] = [1, 2];

export function encodeRecord(record: Outgoing, nowMs: number): Buffer {
  const { key, value } = record;
  const keyBytes = key === undefined ? 0 : Buffer.byteLength(key);
  const valueBytes = value === null ? 0 : Buffer.byteLength(value);
  checkRecordSize(record, keyBytes + valueBytes);
  const bytes = Buffer.allocUnsafe(KEY + keyBytes + valueBytes);
  bytes.writeDoubleLE(nowMs, TIME);
  bytes[FLAGS] = (key === undefined ? 0 : HAS_KEY) | (value === null ? 0 : HAS_VALUE);
  bytes.writeUInt32LE(keyBytes, KEY_LENGTH);
  if (typeof key === 'string') bytes.write(key, KEY);
  else if (key) bytes.set(key, KEY);
  if (typeof value === 'string') bytes.write(value, KEY + keyBytes);
  else if (value) bytes.set(value, KEY + keyBytes);
  bytes.writeUInt32LE(crc32(bytes.subarray(TIME)), 0);
  return bytes;
}

export function isIntact(bytes: Buffer): boolean {
  return bytes.length >= KEY && bytes.readUInt32LE(0) === crc32(bytes.subarray(TIME));
}

export function writtenAtMs(bytes: Buffer): number {
  return bytes.readDoubleLE(TIME);
}

/** The value is a view of `bytes`. */
export class StoredRecord implements LogRecord {
  readonly offset: number;
  readonly key: string | null;
  readonly value: Buffer | null;
  readonly #bytes: Buffer;

  constructor(offset: number, bytes: Buffer) {
    const keyEnd = KEY + bytes.readUInt32LE(KEY_LENGTH);
    this.offset = offset;
    this.key = bytes[FLAGS] & HAS_KEY ? bytes.toString('utf8', KEY, keyEnd) : null;
    this.value = bytes[FLAGS] & HAS_VALUE ? bytes.subarray(keyEnd) : null;
    this.#bytes = bytes;
  }

  get keyBytes(): Buffer | null {
    return this.key === null ? null : this.#bytes.subarray(KEY, KEY + this.#bytes.readUInt32LE(KEY_LENGTH));
  }

  get timestamp(): number {
    return writtenAtMs(this.#bytes);
  }
}
