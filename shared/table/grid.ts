import { quote } from '../core/errors.js';
import { expectedNames, MOST_LABELS, planColumns, type PlannedColumn, PREVIEW_ROWS, unnamed } from './column-plan.js';
import { TextCells } from './columns.js';
import type { Cell, GridRow } from './grid-row.js';
import { findHeader, widthOf } from './header.js';
import { NumberCells, numbersIfAll } from './number-cells.js';
import { readSpelling } from './numbers.js';
import { badInput, Lines, NoRowsError, type Place, type PlacedTable, type Reading } from './reading.js';
import type { Table } from './table.js';

/** How often columns of labels are checked for having too many. */
const CHECKED_ROWS = 2 ** 12;
const [ZERO, NINE] = [48, 57];

// What runs for every row holds no closure over its arguments, which would cost an allocation each time.
const beginsWith = (cells: readonly Cell[], names: readonly string[]): boolean =>
  names.every((name, at) => cells[at] === name);

/** Turns the rows of a text file or a sheet into the requested columns, holding on to the first few rows only. */
export class GridReader {
  readonly #reading: Reading;
  /** Undefined for a sheet. */
  readonly #delimiter: string | undefined;
  readonly #lines = new Lines();
  #waiting: GridRow[] | undefined = [];
  #header: readonly string[] = [];
  /** As the file has it. It differs from `#header` where names span several rows. */
  #headerRow: readonly string[] = [];
  #plan: PlannedColumn[] = [];
  #texts: { at: number; cells: TextCells; isLabel?: boolean }[] = [];
  #numbers: { at: number; cells: NumberCells }[] = [];
  /** The header's cells up to its last name. */
  #namedWidth = 0;
  /** More than the header's when every row ends in a delimiter. */
  #usualLength = 0;
  /** The latest rows, if they look like remarks. They are data after all if more data follows. */
  #remarks: GridRow[] = [];
  #lastLine = 0;
  #oddRows = 0;
  #firstOddLine = 0;

  constructor(reading: Reading, delimiter?: string) {
    this.#reading = reading;
    this.#delimiter = delimiter;
  }

  /** `cells` is not kept, so the caller may fill it again. */
  add(cells: readonly Cell[], line: number): void {
    if (cells.length === 0 || (cells[0] === '' && widthOf(cells) === 0)) return;
    if (!this.#waiting) return this.#addBelowHeader(cells, line);
    if (this.#waiting.push({ cells: [...cells], line }) === PREVIEW_ROWS) this.#begin(this.#waiting);
  }

  finish(): PlacedTable {
    if (this.#waiting) this.#begin(this.#waiting);
    if (this.#remarks.length > 0) {
      const [{ cells, line }] = this.#remarks;
      const first = quote(cells.find((cell) => cell !== ''));
      this.#reading.notes.push(`${this.#at(line)}: the rows from ${first} on were taken as remarks, and left out.`);
    }
    if (this.#oddRows > 0) {
      const others = this.#oddRows > 1 ? ` and ${this.#oddRows - 1} more` : '';
      const reason = 'the cells do not match the header in number. The missing or spare ones were taken as empty.';
      this.#reading.notes.push(`${this.#at(this.#firstOddLine)}${others}: ${reason}`);
    }
    const numberCells = this.#numbers.map(({ cells }) => cells);
    const clues = { delimiter: this.#delimiter, decimal: NumberCells.sharedMark(numberCells) };
    const numbers = NumberCells.finishAll(numberCells, this.#delimiter);
    const built = [...numbers, ...this.#texts.map(({ cells }) => cells.finish())];
    const byName = new Map(built.map((column) => [column.name, column]));
    const columns = this.#plan.flatMap(({ name, as }) => {
      const column = byName.get(name);
      if (!column) return [];
      return as === 'auto' && column.kind === 'text' ? numbersIfAll(column, this.#reading, clues) : column;
    });
    return { table: { rowCount: this.#lines.rowCount, columns }, place: this.#placer(), clues };
  }

  #at(line: number): string {
    return `${this.#reading.source}, ${this.#delimiter ? 'line' : 'row'} ${line}`;
  }

  /** It outlives the grid, and so must not hold on to it. */
  #placer(): Place {
    const [start, lines] = [this.#at(0).slice(0, -1), this.#lines];
    return (row) => `${start}${lines.of(row)}`;
  }

  #begin(rows: GridRow[]): void {
    const reading = this.#reading;
    if (rows.length === 0)
      throw new NoRowsError(reading.source, 'it is empty. It needs a header and a row for each value.');
    const headerAt = findHeader(rows, expectedNames(reading));
    const heading = reading.request.report?.headingOf(rows, headerAt, reading.source);
    if (headerAt > 0 || heading?.note) {
      reading.notes.push(`${this.#at(rows[headerAt].line)} was taken as the header. ${heading?.note ?? ''}`.trim());
    }
    this.#headerRow = rows[headerAt].cells.map((cell) => String(cell).trim());
    this.#header = heading?.names ?? this.#headerRow;
    this.#namedWidth = widthOf(this.#header);
    const body = rows.slice(heading?.bodyAt ?? headerAt + 1);
    this.#lastLine = (body[0]?.line ?? 0) - 1;
    this.#usualLength = body.map(({ cells }) => cells.length).sort((a, b) => a - b)[(body.length - 1) >> 1];

    // Spreadsheets pad a table with columns that have neither a name nor a value.
    const used = [...this.#header.keys()].filter(
      (at) => this.#header[at] || body.some(({ cells }) => (cells[at] ?? '') !== ''),
    );
    this.#plan = planColumns(this.#preview(used, body), reading).map((column) => ({ ...column, at: used[column.at] }));
    for (const { at, name, as, coarsen, isLabel } of this.#plan) {
      if (as === 'numbers') this.#numbers.push({ at, cells: new NumberCells(name, reading, this.#placer()) });
      else this.#texts.push({ at, cells: new TextCells(name, coarsen), isLabel });
    }
    this.#waiting = undefined;
    for (const { cells, line } of body) this.#addBelowHeader(cells, line);
  }

  #preview(used: number[], body: GridRow[]): Table {
    const { report } = this.#reading.request;
    const isData = ({ cells, line }: GridRow, at: number): boolean =>
      at === 0 || !report?.isRemark(cells, line > body[at - 1].line + 1);
    const rows = body.slice(0, body.findLastIndex(isData) + 1).filter(({ cells }) => !this.#isHeader(cells));
    const columns = used.map((at) => {
      const texts = new TextCells(this.#header[at] || unnamed(at));
      for (const { cells } of rows) texts.add(String(cells[at] ?? ''));
      return texts.finish();
    });
    return { rowCount: rows.length, columns };
  }

  /** Files that were joined end to end repeat their header. */
  #isHeader(cells: readonly Cell[]): boolean {
    const header = this.#headerRow;
    return cells[0] === header[0] && this.#namedWidth > 1 && beginsWith(cells, header);
  }

  #addBelowHeader(cells: readonly Cell[], line: number): void {
    if (this.#isHeader(cells)) return;
    if (this.#isRemark(cells, line)) {
      this.#remarks.push({ cells: [...cells], line });
      return;
    }
    if (this.#remarks.length > 0) for (const row of this.#remarks.splice(0)) this.#addRow(row.cells, row.line);
    this.#addRow(cells, (this.#lastLine = line));
  }

  #isRemark(cells: readonly Cell[], line: number): boolean {
    const { report } = this.#reading.request;
    if (!report || this.#numbers.length === 0) return false;
    // Nearly every row ends here.
    const first = cells[this.#numbers[0].at] ?? '';
    if (typeof first === 'number' || (first.charCodeAt(0) >= ZERO && first.charCodeAt(0) <= NINE)) return false;
    if (this.#lines.rowCount === 0 || this.#remarks.length === PREVIEW_ROWS || this.#hasNumber(cells)) return false;
    return report.isRemark(cells, line > this.#lastLine + 1);
  }

  #hasNumber(cells: readonly Cell[]): boolean {
    return this.#numbers.some(({ at }) => readSpelling(String(cells[at] ?? '')));
  }

  #addRow(cells: readonly Cell[], line: number): void {
    if (cells.length !== this.#header.length) return this.#addRow(this.#fitted(cells, line), line);
    const row = this.#lines.rowCount;
    this.#lines.add(line);
    if (row % CHECKED_ROWS === 0) {
      this.#texts = this.#texts.filter(({ cells, isLabel }) => !isLabel || cells.size <= MOST_LABELS);
    }
    // Counted loops, since this runs for every cell.
    for (let column = 0; column < this.#texts.length; column++) {
      const { at, cells: texts } = this.#texts[column];
      const cell = cells[at];
      texts.add(typeof cell === 'string' ? cell : String(cell));
    }
    for (let column = 0; column < this.#numbers.length; column++) {
      const { at, cells: numbers } = this.#numbers[column];
      numbers.add(cells[at], row);
    }
  }

  #fitted(cells: readonly Cell[], line: number): Cell[] {
    const header = this.#header;
    if (widthOf(cells) > header.length) {
      const problem = `there are ${widthOf(cells)} cells, but the header has ${header.length}`;
      throw badInput(this.#at(line), `${problem}. Put quotes around any cell that holds ${quote(this.#delimiter)}.`);
    }
    // Either may be a row whose cells have slipped sideways.
    const isOdd = cells.length < this.#namedWidth || cells.length > Math.max(header.length, this.#usualLength);
    if (isOdd && this.#oddRows++ === 0) this.#firstOddLine = line;
    return header.map((_, at) => cells[at] ?? '');
  }
}
