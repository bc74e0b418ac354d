/** A look at a table's column names, before it is read. */
import { statSync } from 'node:fs';
import type { Settings } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { nameFinder, PREVIEW_ROWS } from '../../table/column-plan.js';
import { isHeldPipe } from '../../table/input-bytes.js';
import { readTable } from '../../table/read-table.js';
import type { Table } from '../../table/table.js';
import { TableResult, type Data } from '../../table/table-result.js';
import { ID, type ForecastFrame } from './frame.js';

/** Empty for a pipe, which can be read only once, and for input that cannot be read: the real reader then says why. */
export async function headerOf(data: Data, settings: Settings): Promise<string[]> {
  if (data instanceof TableResult) return data.columnNames;
  let names: string[] = [];
  const choose = ({ columns }: Table): never => {
    names = columns.map(({ name }) => name);
    throw new TreecastError('CANCELLED', 'Only the header is needed.');
  };
  try {
    if (typeof data === 'string' && !isHeldPipe(data) && !statSync(data).isFile() && !statSync(data).isDirectory())
      return names;
    await readTable(Array.isArray(data) ? data.slice(0, PREVIEW_ROWS) : data, settings, { choose });
  } catch {
    // Reading stops at the header by a throw.
  }
  return names;
}

/** The column that names the series in the data behind `frame`: the frame's own id, if the data have that. */
export async function idColumnIn(data: Data, { idHeader }: ForecastFrame, settings: Settings): Promise<string> {
  if (idHeader === undefined) return ID;
  return nameFinder(await headerOf(data, settings))(ID).length > 0 ? ID : idHeader;
}
