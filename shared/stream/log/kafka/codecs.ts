import { gunzipSync, gzipSync } from 'node:zlib';
import zstd from '@foxglove/wasm-zstd';
import { compressFrameSync } from 'lz4-napi';
import type { LogSettings } from '../../../config/log.js';
import { unlz4Frame, unsnappyBlock, unzstd, type Codec } from '../../../table/decompress.js';

/** Far above any producer's batch, and low enough that a bomb cannot exhaust memory. */
const MAX_BATCH_BYTES = 256 << 20;
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');

/** By the number that a batch's attributes give. */
const CODECS: Codec[] = [
  (bytes) => bytes,
  (bytes, limit) => gunzipSync(bytes, { maxOutputLength: limit, chunkSize: 1 << 16 }),
  unsnappy,
  unlz4Frame,
  unzstd,
];

export type Compression = LogSettings['compression'];

/** With their numbers. Each is at a quick level, as it runs on the event loop. */
const COMPRESSORS: Record<Compression, [codec: number, (bytes: Buffer) => Uint8Array]> = {
  none: [0, (bytes) => bytes],
  gzip: [1, (bytes) => gzipSync(bytes, { level: 1 })],
  lz4: [3, (bytes) => compressFrameSync(bytes)],
  zstd: [4, (bytes) => zstd.compress(bytes, 1)],
};

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A batch's records as they are to be sent, with their codec's number. Those that would not shrink stay plain. */
export function compress(compression: Compression, plain: Buffer): { codec: number; records: Buffer } {
  const [codec, shrink] = COMPRESSORS[compression];
  const records = asBuffer(shrink(plain));
  return records.length < plain.length ? { codec, records } : { codec: 0, records: plain };
}

/** A batch's records, plain. Throws if they cannot be. */
export function decompress(codec: number, bytes: Buffer): Buffer {
  if (codec >= CODECS.length) throw new Error(`its compression, number ${codec}, is unknown`);
  return asBuffer(CODECS[codec](bytes, MAX_BATCH_BYTES));
}

/** Java's client writes a header and blocks with lengths; librdkafka writes one bare block. */
function unsnappy(compressed: Uint8Array, limit: number): Uint8Array {
  const bytes = asBuffer(compressed);
  if (!bytes.subarray(0, 8).equals(XERIAL_MAGIC)) return unsnappyBlock(bytes, limit);
  const blocks: Uint8Array[] = [];
  for (let at = 16, room = limit; at < bytes.length;) {
    const block = unsnappyBlock(bytes.subarray(at + 4, (at += 4 + bytes.readUInt32BE(at))), room);
    room -= block.length;
    blocks.push(block);
  }
  return Buffer.concat(blocks);
}
