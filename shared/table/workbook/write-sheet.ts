/** The XML of one worksheet. No cell is ever a formula. */
import { DAY_MS, dayOfDate } from '../../core/calendar/civil.js';
import { quote, TreecastError } from '../../core/errors.js';
import type { TextColumn } from '../table.js';
import { styleIndex, type CellFormat, type CellLook } from './cell-styles.js';
import { lettersOf } from './read-sheet.js';

export const SPREADSHEET = 'http://schemas.openxmlformats.org/spreadsheetml/2006/main';

export interface StyledNumber {
  readonly value: number;
  readonly format: CellFormat;
  readonly isMarked?: boolean;
}

/** Undefined and NaN leave the cell empty. */
export type CellToWrite = string | number | StyledNumber | undefined;

export interface SheetColumn {
  readonly header: CellToWrite;
  /** In characters. */
  readonly width: number;
}

export interface SheetToWrite {
  readonly name: string;
  readonly columns: readonly SheetColumn[];
  /** Without the header. */
  readonly rowCount: number;
  readonly rows: Iterable<readonly CellToWrite[]>;
  /** The columns that stay in view, as the header does. */
  readonly frozenColumns?: number;
  readonly isHidden?: boolean;
}

const MOST_CELL_CHARACTERS = 32_767;
const WIDEST = 40;
const EPOCH_DAY = dayOfDate(1899, 12, 30);
/** Spreadsheets disagree on the days before March 1900. */
const FIRST_SAFE_SERIAL = 61;

/** Wide enough for the longest text, within reason. */
export const widthFor = (texts: readonly string[]): number =>
  2 +
  Math.min(
    WIDEST,
    texts.reduce((most, text) => Math.max(most, text.length), 6),
  );

/** Whole numbers for figures in the hundreds, and all digits for those that two decimals would hide. */
export function formatFor(largest: number): CellFormat {
  return largest >= 100 ? 'whole' : largest >= 0.1 || largest === 0 ? 'decimal' : 'general';
}

/** Periods as real dates, by the local clock. One that a date cannot tell apart, as when clocks go back, stays text. */
export function periodCells(labels: readonly string[], kind: TextColumn['time']): CellToWrite[] {
  if (kind === undefined) return [...labels];
  if (kind === 'step') return labels.map(Number);
  const walls = labels.map((label) => Date.parse(`${label.slice(0, 19)}${kind === 'date' ? '' : 'Z'}`));
  const format = kind === 'date' ? 'date' : walls.some((wall) => wall % 60_000 !== 0) ? 'second' : 'time';
  const firstWith = new Map(walls.map((wall, at) => [wall, labels[at]] as const).reverse());
  return walls.map((wall, at) => {
    const value = wall / DAY_MS - EPOCH_DAY;
    return value >= FIRST_SAFE_SERIAL && firstWith.get(wall) === labels[at] ? { value, format } : labels[at];
  });
}

export function* sheetXml({ columns, rows, rowCount, frozenColumns = 0 }: SheetToWrite): Generator<string> {
  const letters = columns.map((_, column) => lettersOf(column));
  const rowXml = (cells: readonly CellToWrite[], line: number, look: CellLook): string =>
    `<row r="${line}">${cells.map((cell, column) => cellXml(cell, letters[column] + line, look)).join('')}</row>`;
  const range = `A1:${letters.at(-1) ?? 'A'}${rowCount + 1}`;
  const split = frozenColumns > 0 ? `xSplit="${frozenColumns}" activePane="bottomRight"` : 'activePane="bottomLeft"';
  const widths = columns.map(
    ({ width }, at) => `<col min="${at + 1}" max="${at + 1}" width="${width}" customWidth="1"/>`,
  );
  yield `<worksheet xmlns="${SPREADSHEET}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>`;
  yield `<dimension ref="${range}"/><sheetViews><sheetView workbookViewId="0">`;
  yield `<pane ${split} ySplit="1" topLeftCell="${lettersOf(frozenColumns)}2" state="frozen"/></sheetView></sheetViews>`;
  if (widths.length > 0) yield `<cols>${widths.join('')}</cols>`;
  const headers = columns.map(({ header }) => header);
  yield `<sheetData>${rowXml(headers, 1, 'header')}`;
  let line = 1;
  for (const cells of rows) yield rowXml(cells, ++line, 'plain');
  yield '</sheetData><pageSetup orientation="landscape" fitToHeight="0"/>';
  // Otherwise Excel flags every key such as 007.
  yield `<ignoredErrors><ignoredError sqref="${range}" numberStoredAsText="1"/></ignoredErrors></worksheet>`;
}

function cellXml(cell: CellToWrite, address: string, look: CellLook): string {
  if (cell === undefined) return '';
  if (typeof cell === 'number') return cellXml({ value: cell, format: 'general' }, address, look);
  if (typeof cell === 'object') {
    const { value, format, isMarked } = cell;
    if (!Number.isFinite(value)) return Number.isNaN(value) ? '' : cellXml(String(value), address, look);
    return `<c r="${address}" s="${styleIndex(format, isMarked ? 'marked' : look)}"><v>${value}</v></c>`;
  }
  if (cell.length > MOST_CELL_CHARACTERS) {
    const problem = `${quote(cell)} is longer than the ${MOST_CELL_CHARACTERS} characters that a cell of Excel holds`;
    throw new TreecastError('LIMIT', `${problem}. Use CSV or Parquet.`);
  }
  const text = `<is><t xml:space="preserve">${escaped(cell)}</t></is>`;
  return `<c r="${address}" s="${styleIndex('text', look)}" t="inlineStr">${text}</c>`;
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** What XML cannot hold becomes `_xHHHH_`, and so does the underscore of text that already looks like that. */
export const escaped = (text: string): string =>
  text.replace(
    /[&<>"\p{Cs}\uFFFE\uFFFF]|[^\P{Cc}\t\n]|_(?=x[\dA-Fa-f]{4}_)/gu,
    (character) => ENTITIES[character] ?? `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
