import { CompressionType, compressionRegistry, RecordBatchStreamWriter, tableFromArrays } from 'apache-arrow';
import { compressFrameSync } from 'lz4-napi';

const FRAME_START = Buffer.of(0x04, 0x22, 0x4d, 0x18);

compressionRegistry.set(CompressionType.LZ4_FRAME, { encode: (bytes) => compressFrameSync(Buffer.from(bytes)) });

/** Arrow under LZ4: `count` rows of the value 1 at the step `ds`, in about 3 bytes for every 100 rows. */
export function packedRows(count, ds) {
  const table = tableFromArrays({ ds: new Float32Array(count).fill(ds), y: new Float32Array(count).fill(1) });
  const writer = RecordBatchStreamWriter.writeAll(table, { compressionType: CompressionType.LZ4_FRAME });
  const bytes = Buffer.from(writer.toUint8Array(true));
  // That writer states each buffer's compressed length, where the format asks for its plain one.
  for (let at = bytes.indexOf(FRAME_START); at >= 0; at = bytes.indexOf(FRAME_START, at + 1))
    bytes.writeBigInt64LE(BigInt(4 * count), at - 8);
  return bytes;
}
