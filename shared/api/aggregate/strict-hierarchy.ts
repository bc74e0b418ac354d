import { TreecastError } from '../../core/errors.js';
import { isNested } from '../../core/hierarchy/nesting.js';
import { matrixIn, matrixOfTable, summingColumns, type SummingSource } from '../../input/forecasts/summing-table.js';
import { selectColumns } from '../../table/column-plan.js';
import { fromRows } from '../../table/convert.js';
import type { SummingMatrix } from '../../table/summing-matrix.js';
import { TableResult } from '../../table/table-result.js';
import type { Row } from '../../table/table.js';

/** Whether the nodes form a tree, as top-down methods need, and no levels cross. */
export function isStrictlyHierarchical(summing: Exclude<SummingSource, string>): boolean {
  return isNested((matrixIn(summing) ?? matrixOfRows(summing as Iterable<Row>)).sparse);
}

function matrixOfRows(rows: Iterable<Row>): SummingMatrix {
  if (typeof rows !== 'object' || !(Symbol.iterator in Object(rows))) {
    throw new TreecastError('BAD_INPUT', 'isStrictlyHierarchical reads no files. Give a summing matrix, or its rows.');
  }
  const source = 'summing';
  const table = rows instanceof TableResult ? rows.table : fromRows([...rows]);
  const place = (row: number): string => `${source}, row ${row + 1}`;
  const reading = { source, settings: {}, request: { choose: summingColumns }, notes: [] };
  return matrixOfTable(selectColumns({ table, place }, reading), source);
}
