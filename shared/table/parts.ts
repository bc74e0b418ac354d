/** One table from several: the files of a folder, or the sheets of a workbook. */
import { nameFinder, planColumns, selectColumns } from './column-plan.js';
import { asText, takeRows, TextCells } from './columns.js';
import type { ColumnChoice, PlacedTable, Reading } from './reading.js';
import type { Column, NumberColumn, Table, TextColumn } from './table.js';

/** `text` in each row. */
export function constantColumn(name: string, text: string, rowCount: number): TextColumn {
  const codes = new Int32Array(rowCount).fill(text === '' ? -1 : 0);
  return { kind: 'text', name, dictionary: text === '' ? [] : [text], codes };
}

/** Runs `read` as if its table also had these columns, each with one text throughout. Its own columns come first. */
export async function withConstants(
  constants: ReadonlyMap<string, string>,
  reading: Reading,
  read: (reading: Reading) => PlacedTable | Promise<PlacedTable | undefined>,
): Promise<PlacedTable | undefined> {
  if (constants.size === 0) return read(reading);
  let added: string[] = [];
  let choice: ColumnChoice = reading.request;
  const tableOf = (rowCount: number): Table => ({
    rowCount,
    columns: added.map((name) => constantColumn(name, constants.get(name)!, rowCount)),
  });
  const choose = ({ rowCount, columns }: Table): ColumnChoice => {
    const find = nameFinder(columns.map(({ name }) => name));
    added = [...constants.keys()].filter((name) => find(name).length === 0);
    const preview = { rowCount, columns: [...columns, ...tableOf(rowCount).columns] };
    const asked = reading.request.choose?.(preview, reading.source) ?? choice;
    // A column that neither has is refused here, since each half may lack those of the other.
    planColumns(preview, { ...reading, request: { ...asked, choose: undefined } });
    return (choice = { ...asked, optional: [...(asked.text ?? []), ...(asked.numbers ?? [])] });
  };
  const own = await read({ ...reading, request: { ...reading.request, choose } });
  if (!own || added.length === 0) return own;
  const request = { ...reading.request, choose: () => choice };
  const { columns } = selectColumns({ table: tableOf(1), place: () => reading.source }, { ...reading, request }).table;
  const rows = new Int32Array(own.table.rowCount);
  const repeated = columns.map((column) => takeRows(column, rows));
  return { ...own, table: { ...own.table, columns: [...own.table.columns, ...repeated] } };
}

/** The rows of each part in turn. Columns are matched by name, and are empty in the parts that lack them. */
export function joinParts(parts: readonly PlacedTable[]): PlacedTable {
  if (parts.length === 1) return parts[0];
  const starts = [0];
  for (const { table } of parts) starts.push(starts.at(-1)! + table.rowCount);
  const rowCount = starts.at(-1)!;
  const pieces = new Map<string, Piece[]>();
  parts.forEach(({ table }, at) => {
    for (const column of table.columns) {
      if (!pieces.has(column.name)) pieces.set(column.name, []);
      pieces.get(column.name)!.push({ column, start: starts[at] });
    }
  });
  const places = parts.map(({ place }) => place);
  return {
    table: { rowCount, columns: Array.from(pieces.values(), (ofColumn) => joinColumn(ofColumn, rowCount)) },
    place(row) {
      const at = starts.findLastIndex((start) => start <= row);
      return places[at](row - starts[at]);
    },
    clues: parts[0].clues,
  };
}

interface Piece {
  readonly column: Column;
  readonly start: number;
}

function joinColumn(pieces: readonly Piece[], rowCount: number): Column {
  const [{ column: first }] = pieces;
  if (first.kind === 'number' && pieces.every(({ column }) => column.kind === 'number')) {
    const values = new Float64Array(rowCount).fill(NaN);
    for (const { column, start } of pieces) values.set((column as NumberColumn).values, start);
    return { ...first, values };
  }
  const cells = new TextCells(first.name);
  const joined = cells.extend(rowCount, rowCount).fill(-1);
  for (const { column, start } of pieces) {
    const { dictionary, codes } = asText(column);
    const moved = dictionary.map((text) => cells.codeOf(text));
    for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) joined[start + row] = moved[codes[row]];
  }
  return { ...cells.finish(), header: first.header };
}
