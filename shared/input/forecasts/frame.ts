/** Reads a table of forecasts, fitted values or errors, whichever tool wrote it. */
import type { Settings } from '../../config/settings.js';
import { boundName } from '../../core/bound-names.js';
import { numberColumn } from '../../table/columns.js';
import { readTable, sourceName, type ReadTable } from '../../table/read-table.js';
import type { Column, Table, TextColumn } from '../../table/table.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import { lengthen } from '../lengthen.js';
import { findRoles, ID, type ColumnRoles, type FrameRequest } from './column-roles.js';
import { ownersOf } from './dialects.js';

export { ID, TEMPORAL_ID, type FrameRequest } from './column-roles.js';

/** The one model of a wide table. */
const WIDE_MODEL = 'forecast';

/** A long table: a row for each node and time. */
export interface ForecastFrame extends ReadTable, ColumnRoles {
  /** The input, as messages name it. */
  readonly source: string;
  /** The input, if it had a column a node. Its columns `ids` were stacked to make `table`. */
  readonly wide?: { readonly table: Table; readonly ids: readonly string[] };
}

export function textIn({ table }: Pick<ForecastFrame, 'table'>, name: string | undefined): TextColumn | undefined {
  return table.columns.find((column): column is TextColumn => column.name === name && column.kind === 'text');
}

export const numbersIn = ({ table }: ForecastFrame, name: string): Float64Array => numberColumn(table, name).values;

/** The settings for reading a table beside the data. What they say about a file's form is meant for the data. */
export function sideTableSettings(settings: Settings): Settings {
  const unset = { sheet: undefined, delimiter: undefined, decimal: undefined, encoding: undefined, layout: undefined };
  return { ...settings, ...unset };
}

/** Where no column names a node, each column of numbers is taken for one. */
export async function readFrame(data: Data, settings: Settings, request: FrameRequest): Promise<ForecastFrame> {
  const frame = await readUnstacked(data, settings, request);
  return frame.mayBeWide ? stacked(frame) : frame;
}

/** For a caller that can tell nodes from models by their names, and calls `stacked` itself. */
export async function readUnstacked(data: Data, settings: Settings, request: FrameRequest): Promise<ForecastFrame> {
  const input = await sourceOf(data);
  const source = typeof input === 'string' ? sourceName(input) : request.role;
  let roles!: ColumnRoles;
  const read = await readTable(input, settings, {
    text: [ID, 'ds', 'item_id', settings.time ?? 'timestamp', ...request.keys],
    choose(preview) {
      const found = findRoles(preview, source, settings, request);
      roles = found.roles;
      return found.choice;
    },
  });
  const place = typeof input === 'string' ? read.place : (row: number): string => `${source}, row ${row + 1}`;
  return { ...read, ...roles, table: renamed(read.table, roles.idHeader, ID), place, source };
}

export function renamed(table: Table, from: string | undefined, to: string): Table {
  return {
    ...table,
    columns: table.columns.map((column) => (column.name === from ? { ...column, name: to } : column)),
  };
}

/** Takes each of the frame's models for a node. Columns such as `North-lo-80` become the bounds of the one model. */
export function stacked(frame: ForecastFrame): ForecastFrame {
  const { table, models: ids, place, dialect } = frame;
  const kept = new Set([frame.time, frame.cutoff, ...ids]);
  const columns = table.columns.filter(({ name }) => kept.has(name));
  const labels = ids.map((id) => [id]);
  const long = lengthen({ table: { ...table, columns }, place }, ids, [ID], labels, WIDE_MODEL);

  const positions = new Map(ids.map((id, at) => [id, at]));
  const bounds = new Map<string, Float64Array>();
  for (const column of table.columns) {
    const owner = ownersOf(column.name).find((id) => positions.has(id));
    const bound = owner === undefined ? undefined : dialect.boundOf(column.name, owner);
    if (!bound || column.kind !== 'number') continue;
    const name = dialect.columnFor(boundName(bound), WIDE_MODEL);
    if (!bounds.has(name)) bounds.set(name, new Float64Array(long.table.rowCount).fill(NaN));
    bounds.get(name)!.set(column.values, positions.get(owner!)! * table.rowCount);
  }
  const added = [...bounds].map(([name, values]): Column => ({ kind: 'number', name, values }));
  return {
    ...frame,
    table: { ...long.table, columns: [...long.table.columns, ...added] },
    place: long.place,
    models: [WIDE_MODEL],
    mayBeWide: false,
    wide: { table, ids },
  };
}
