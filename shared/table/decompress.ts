/** The codecs of Arrow and Parquet. Each is told the size to expect, and allocates no more than that. */
import { decompress } from 'fzstd';
import { decompressBlock } from 'lz4js';

const LZ4_MAGIC = 0x184d2204;
const STORED = 0x80000000;

export const unzstd = (bytes: Uint8Array, size: number): Uint8Array =>
  size === 0 ? new Uint8Array() : checked(decompress(bytes, new Uint8Array(size)), size);

export function unlz4Block(bytes: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  return checked(output, decompressBlock(bytes, output, 0, bytes.length, 0));
}

/** The library's own frame reader trusts each block's length, and would spin for seconds on a false one. */
export function unlz4Frame(bytes: Uint8Array, size: number): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw new Error('an LZ4 frame has no header');
  const [hasChecksums, hasSize] = [bytes[4] & 0x10, bytes[4] & 0x08];
  const output = new Uint8Array(size);
  let written = 0;
  for (let at = hasSize ? 15 : 7; view.getUint32(at, true) !== 0;) {
    const header = view.getUint32(at, true);
    const block = bytes.subarray(at + 4, at + 4 + (header % STORED));
    if (header >= STORED) output.set(block, written);
    written = header >= STORED ? written + block.length : decompressBlock(block, output, 0, block.length, written);
    at += 4 + (header % STORED) + (hasChecksums ? 4 : 0);
  }
  return checked(output, written);
}

function checked(output: Uint8Array, size: number): Uint8Array {
  if (output.length !== size) throw new Error('compressed data is not of the size that it states');
  return output;
}
