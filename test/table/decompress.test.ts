import zstd from '@foxglove/wasm-zstd';
import { compressFrameSync, compressSync } from 'lz4-napi';
import { describe, expect, it } from 'vitest';
import { exactly, unlz4Block, unlz4Frame, unsnappyBlock, unzstd } from '../../shared/table/decompress.js';

const plain = Buffer.alloc(3_000_001, 'a');
/** The size, one literal, then copies of 64 bytes from one byte back. */
const snappy = Buffer.concat([Buffer.from('c18db7010061', 'hex'), Buffer.alloc(3 * 46_875, 'fe0100', 'hex')]);

describe.each([
  ['zstd', unzstd, zstd.compress(plain)],
  ['snappy', unsnappyBlock, snappy],
  ['an LZ4 block', unlz4Block, compressSync(plain).subarray(4)],
  ['an LZ4 frame', unlz4Frame, compressFrameSync(plain)],
  ['an LZ4 frame with checksums', unlz4Frame, compressFrameSync(plain, { blockChecksums: true })],
])('%s', (_, codec, bytes) => {
  it('is read up to the limit, and no further', () => {
    expect(plain.equals(codec(bytes, 1 << 28))).toBe(true);
    expect(plain.equals(exactly(codec, bytes, plain.length))).toBe(true);
    expect(() => codec(bytes, plain.length - 1)).toThrow();
  });

  it('is refused if it is cut short, or smaller than stated', () => {
    expect(() => exactly(codec, bytes.subarray(0, -7), plain.length)).toThrow();
    expect(() => exactly(codec, bytes, plain.length + 1)).toThrow('not of the size');
  });
});

it('reads an LZ4 block that refers to the one before it', () => {
  const frame = Buffer.from('04224d18404000' + '0400008061626364' + '050000000004001021' + '00000000', 'hex');
  expect(Buffer.from(unlz4Frame(frame, 99)).toString()).toBe('abcdabcd!');
});
