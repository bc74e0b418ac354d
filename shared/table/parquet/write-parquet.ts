import { ByteWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { sliceRows } from '../columns.js';
import type { Column, Table } from '../table.js';
import { storedTimes } from '../timestamps.js';

const GROUP_ROWS = 2 ** 17;

const TYPES: Record<string, Omit<SchemaElement, 'name'>> = {
  number: { type: 'DOUBLE' },
  text: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
  date: { type: 'INT32', converted_type: 'DATE' },
  // Without the logical type, Polars and DuckDB take instants for local times.
  instant: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MILLIS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
  },
  step: { type: 'INT64' },
};

/** Snappy-compressed. Small parts are gathered into row groups of a size that readers handle well. */
export async function* parquetPieces(parts: Iterable<Table>): AsyncGenerator<Uint8Array> {
  const bytes = new ByteWriter();
  const drain = (): Uint8Array => {
    const piece = bytes.getBytes().slice();
    bytes.index = 0;
    return piece;
  };
  let writer: ParquetWriter | undefined;
  let group: { name: string; data: unknown[] }[] = [];
  const flush = async (): Promise<void> => {
    if (group[0]?.data.length) await writer?.write({ columnData: group, rowGroupSize: 2 * GROUP_ROWS });
    group = group.map(({ name }) => ({ name, data: [] }));
  };
  for (const part of parts) {
    if (!writer) group = part.columns.map(({ name }) => ({ name, data: [] }));
    writer ??= new ParquetWriter({ writer: bytes, schema: schemaOf(part.columns) });
    for (let from = 0; from < part.rowCount; from += GROUP_ROWS) {
      sliceRows(part, from, from + GROUP_ROWS).columns.forEach((column, at) => append(column, group[at].data));
      if (group[0].data.length < GROUP_ROWS) continue;
      await flush();
      yield drain();
    }
  }
  await flush();
  await (writer ?? new ParquetWriter({ writer: bytes, schema: schemaOf([]) })).finish();
  yield drain();
}

function schemaOf(columns: readonly Column[]): SchemaElement[] {
  const elements = columns.map((column): SchemaElement => {
    const type = TYPES[column.kind === 'text' ? (column.time ?? 'text') : 'number'];
    return { name: column.name, repetition_type: 'OPTIONAL', ...type };
  });
  return [{ name: 'root', num_children: columns.length }, ...elements];
}

function append(column: Column, cells: unknown[]): void {
  if (column.kind === 'text' && !column.time) {
    for (const code of column.codes) cells.push(code < 0 ? null : column.dictionary[code]);
    return;
  }
  const isLong = column.kind === 'text' && column.time !== 'date';
  for (const value of column.kind === 'text' ? storedTimes(column) : column.values) {
    cells.push(Number.isNaN(value) ? null : isLong ? BigInt(value) : value);
  }
}
