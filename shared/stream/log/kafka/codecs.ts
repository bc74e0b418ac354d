import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';

const require = createRequire(import.meta.url);
const snappy = require('snappyjs') as { uncompress(block: Buffer, maxBytes: number): Uint8Array };
const lz4 = require('lz4js') as {
  /** Returns where the output ends. */
  decompressBlock(source: Buffer, target: Buffer, start: number, length: number, targetStart: number): number;
};

/** Far above any producer's batch, and low enough that a bomb cannot exhaust memory. */
const MAX_BATCH_BYTES = 256 << 20;
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const LZ4_MAGIC = 0x184d2204;

/** By the number that a batch's attributes give. */
const CODECS: ((bytes: Buffer) => Buffer)[] = [
  (bytes) => bytes,
  (bytes) => gunzipSync(bytes, { maxOutputLength: MAX_BATCH_BYTES, chunkSize: 1 << 16 }),
  unsnappy,
  unlz4,
  unzstd,
];

/** A batch's records, plain. Throws if they cannot be. */
export function decompress(codec: number, bytes: Buffer): Buffer {
  if (codec >= CODECS.length) throw new Error(`its compression, number ${codec}, is unknown`);
  return CODECS[codec](bytes);
}

function checkSize(bytes: number): void {
  if (bytes > MAX_BATCH_BYTES) throw new Error(`it holds more than ${MAX_BATCH_BYTES >> 20} MiB once decompressed`);
}

function gather(produce: (emit: (chunk: Uint8Array) => void) => void): Buffer {
  const chunks: Uint8Array[] = [];
  let size = 0;
  produce((chunk) => {
    checkSize((size += chunk.length));
    chunks.push(chunk);
  });
  return Buffer.concat(chunks);
}

/** Java's client writes a header and blocks with lengths; librdkafka writes one bare block. */
function unsnappy(bytes: Buffer): Buffer {
  return gather((emit) => {
    if (!bytes.subarray(0, 8).equals(XERIAL_MAGIC)) return emit(snappy.uncompress(bytes, MAX_BATCH_BYTES));
    for (let at = 16; at < bytes.length; at += 4 + bytes.readUInt32BE(at)) {
      emit(snappy.uncompress(bytes.subarray(at + 4, at + 4 + bytes.readUInt32BE(at)), MAX_BATCH_BYTES));
    }
  });
}

function unzstd(bytes: Buffer): Buffer {
  return gather((emit) => void new Decompress(emit).push(bytes, true));
}

/** The frame is walked here because lz4js looks for block checksums on the wrong side of their blocks. */
function unlz4(bytes: Buffer): Buffer {
  if (bytes.readUInt32LE(0) !== LZ4_MAGIC) throw new Error('it is not an LZ4 frame');
  const [hasChecksums, hasSize] = [bytes[4] & 0x10, bytes[4] & 0x08];
  const blockBytes = 1 << (8 + 2 * ((bytes[5] >> 4) & 7));
  let plain = Buffer.alloc(0);
  let end = 0;
  for (let at = hasSize ? 15 : 7; bytes.readUInt32LE(at) !== 0;) {
    const [isStored, length] = [bytes[at + 3] & 0x80, bytes.readUInt32LE(at) & 0x7fffffff];
    at += 4;
    if (end + blockBytes > plain.length) plain = Buffer.concat([plain], 2 * end + blockBytes);
    if (at + length > bytes.length) throw new Error('an LZ4 block is cut short');
    end = isStored ? end + bytes.copy(plain, end, at, at + length) : lz4.decompressBlock(bytes, plain, at, length, end);
    if (end > plain.length) throw new Error('an LZ4 block is larger than its frame allows');
    checkSize(end);
    at += length + (hasChecksums ? 4 : 0);
  }
  return plain.subarray(0, end);
}
