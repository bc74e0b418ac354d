import { RecordBatchFileWriter } from 'apache-arrow';
import { toPlainBatch } from './arrow.js';
import { sliceRows } from '../columns.js';
import type { Table } from '../table.js';

/** Keeps a batch's text well under the 2 GB that its offsets can reach. */
const BATCH_ROWS = 2 ** 16;

/** Collects what the writer writes, so that it can be passed on after each batch. */
class PieceWriter extends RecordBatchFileWriter {
  readonly pieces: Uint8Array[] = [];

  protected override _write(chunk: ArrayBufferView): this {
    this.pieces.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    this._position += chunk.byteLength;
    return this;
  }
}

/** The IPC file format, which is also Feather. */
export function* arrowPieces(parts: Iterable<Table>): Generator<Uint8Array> {
  const writer = new PieceWriter();
  let isFirst = true;
  for (const part of parts) {
    for (let from = 0; from < part.rowCount || isFirst; from += BATCH_ROWS, isFirst = false) {
      writer.write(toPlainBatch(sliceRows(part, from, from + BATCH_ROWS)));
      yield Buffer.concat(writer.pieces.splice(0));
    }
  }
  if (isFirst) writer.write(toPlainBatch({ rowCount: 0, columns: [] }));
  writer.finish();
  yield Buffer.concat(writer.pieces);
}
