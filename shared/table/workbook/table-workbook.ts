import { setImmediate as breathe } from 'node:timers/promises';
import type { Column, Table } from '../table.js';
import type { PlanFacts } from './plan-layout.js';
import { planSheets } from './plan-sheets.js';
import { periodCells, widthFor, type CellToWrite, type SheetToWrite } from './write-sheet.js';
import { workbookPieces } from './write-workbook.js';

const NUMBER_WIDTH = 14;

/** A forecast table, which comes with `plan`, as a planner's workbook; any other as one sheet, row for row. */
export async function tableWorkbook(given: Iterable<Table>, plan?: PlanFacts): Promise<Iterable<Uint8Array>> {
  const parts = [];
  for (const part of given) {
    parts.push(part);
    await breathe();
  }
  return workbookPieces(plan && parts[0].rowCount > 0 ? planSheets(parts, plan) : [tableSheet('Table', parts)]);
}

function tableSheet(name: string, parts: readonly Table[]): SheetToWrite {
  function* rows(): Generator<CellToWrite[]> {
    for (const { rowCount, columns } of parts) {
      const readers = columns.map(cellsOf);
      for (let row = 0; row < rowCount; row++) yield readers.map((cellAt) => cellAt(row));
    }
  }
  const columns = (parts.at(0)?.columns ?? []).map((column) => ({
    header: column.name,
    width: Math.max(widthFor([column.name]), column.kind === 'text' ? widthFor(column.dictionary) : NUMBER_WIDTH),
  }));
  return { name, columns, rowCount: parts.reduce((sum, { rowCount }) => sum + rowCount, 0), rows: rows() };
}

function cellsOf(column: Column): (row: number) => CellToWrite {
  if (column.kind === 'text') {
    const cells = periodCells(column.dictionary, column.time);
    return (row) => cells[column.codes[row]];
  }
  return (row) => {
    const value = column.values[row];
    // A whole number may be a year or a code, which a thousands separator would disguise.
    return Number.isInteger(value) ? value : { value, format: Math.abs(value) < 0.1 ? 'general' : 'decimal' };
  };
}
