/** The codecs of Arrow, Parquet and Kafka. Each throws on damaged data, and on more than `limit` bytes of output. */
import zstd from '@foxglove/wasm-zstd';
import { snappyUncompressor } from 'hysnappy';
import { uncompressSync } from 'lz4-napi';

// WebAssembly loads in the background, and the codecs' callers cannot wait.
await zstd.isLoaded;
const uncompressSnappy = snappyUncompressor();

export type Codec = (bytes: Uint8Array, limit: number) => Uint8Array;

const LZ4_MAGIC = 0x184d2204;
const LZ4_FLAG = { independentBlocks: 0x20, blockChecksums: 0x10, contentSize: 0x08 };
const LZ4_STORED = 0x80000000;
/** How far back a block may refer to those before it. */
const LZ4_WINDOW_BYTES = 1 << 16;
/** A byte of LZ4 stands for at most this many. */
const LZ4_MOST_EXPANSION = 255;

const tooLarge = (limit: number): Error => new Error(`it holds more than ${limit} bytes once decompressed`);

/** For formats that state the size to expect. */
export function exactly(codec: Codec, bytes: Uint8Array, size: number): Uint8Array {
  const output = size === 0 ? new Uint8Array() : codec(bytes, size);
  if (output.length !== size) throw new Error('compressed data is not of the size that it states');
  // A small Buffer is a slice of a shared one, and callers read the memory behind it from its start.
  return output.byteOffset === 0 ? new Uint8Array(output.buffer, 0, size) : new Uint8Array(output);
}

export function unzstd(bytes: Uint8Array, limit: number): Uint8Array {
  // A frame need not state its size, and WebAssembly never gives memory back, so the room starts small.
  for (let room = Math.min(limit, (1 << 20) + 16 * bytes.length); ; room = Math.min(limit, 4 * room)) {
    try {
      return zstd.decompress(bytes, room);
    } catch (cause) {
      if (room === limit) throw new Error(`its zstd data is damaged, or holds more than ${limit} bytes`, { cause });
    }
  }
}

export function unsnappyBlock(bytes: Uint8Array, limit: number): Uint8Array {
  let size = 0;
  for (let at = 0, byte = 128; byte > 127 && at < 5; at++) size += ((byte = bytes[at]) & 127) * 128 ** at;
  if (size > limit) throw tooLarge(limit);
  return uncompressSnappy(bytes, size);
}

/** `window` is the output that came before, for a block that refers to it. */
export function unlz4Block(bytes: Uint8Array, limit: number, window?: Uint8Array): Uint8Array {
  // The library takes the room to give a block from its first four bytes.
  const prefixed = Buffer.concat([Buffer.alloc(4), bytes]);
  prefixed.writeUInt32LE(Math.min(limit, LZ4_MOST_EXPANSION * bytes.length));
  return uncompressSync(prefixed, window);
}

/** The frame is walked here because the library's own reader has no limit. */
export function unlz4Frame(bytes: Uint8Array, limit: number): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw new Error('an LZ4 frame has no header');
  const flags = bytes[4];
  const blockBytes = 1 << (8 + 2 * ((bytes[5] >> 4) & 7));
  let output = Buffer.alloc(0);
  let end = 0;
  for (let at = flags & LZ4_FLAG.contentSize ? 15 : 7, header; (header = view.getUint32(at, true)) !== 0;) {
    const stored = bytes.subarray(at + 4, (at += 4 + (header % LZ4_STORED)));
    if (at > bytes.length) throw new Error('an LZ4 block is cut short');
    const window = output.subarray(flags & LZ4_FLAG.independentBlocks ? end : Math.max(0, end - LZ4_WINDOW_BYTES), end);
    const block = header >= LZ4_STORED ? stored : unlz4Block(stored, blockBytes, window);
    if (end + block.length > limit) throw tooLarge(limit);
    if (end + block.length > output.length) {
      output = Buffer.concat([output], Math.min(limit, Math.max(2 * end + block.length, 4 * bytes.length)));
    }
    output.set(block, end);
    end += block.length;
    if (flags & LZ4_FLAG.blockChecksums) at += 4;
  }
  return output.subarray(0, end);
}
