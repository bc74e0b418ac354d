import { gunzipSync } from 'node:zlib';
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

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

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
