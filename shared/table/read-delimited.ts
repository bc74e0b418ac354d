import Papa from 'papaparse';
import { DECLARATION, delimiterOf } from './delimiter.js';
import { unguardFormula } from './formula-guard.js';
import { Grid } from './grid.js';
import { badInput, type PlacedTable, type Reading } from './reading.js';

/** A quote that is never closed would otherwise swallow the rest of a file of any size. */
const LONGEST_RECORD = 2 ** 22;
const [SPACE, APOSTROPHE, NO_BREAK_SPACE] = [32, 39, 160];

/** Reads CSV and its kin from pieces of whole lines, of which `first` has been taken already. */
export async function readDelimited(
  first: string,
  rest: AsyncIterable<string>,
  reading: Reading,
): Promise<PlacedTable> {
  const delimiter = delimiterOf(first, reading);
  const grid = new Grid(reading, delimiter);
  const records = new Records(grid, delimiter, reading);
  records.read(first.replace(DECLARATION, '\n'));
  for await (const text of rest) records.read(text);
  records.end();
  return grid.finish();
}

/** Cuts lines into cells. Papa Parse reads the records that have quotes; the others only need cutting at delimiters. */
class Records {
  readonly #grid: Grid;
  readonly #delimiter: string;
  readonly #reading: Reading;
  readonly #unguards: boolean;
  readonly #parser: Papa.Parser;
  /** The start of a record whose quote is still open. */
  #unfinished = '';
  #line = 1;

  constructor(grid: Grid, delimiter: string, reading: Reading) {
    this.#grid = grid;
    this.#delimiter = delimiter;
    this.#reading = reading;
    this.#unguards = reading.settings.formulaGuard ?? true;
    this.#parser = new Papa.Parser({ delimiter, newline: '\n', preview: 1, fastMode: false });
  }

  read(lines: string): void {
    const text = this.#unfinished + lines;
    const delimiter = this.#delimiter;
    const cells: string[] = [];
    // Each search goes on from its last find, so that none passes over the text twice.
    const next = (sought: string, from: number): number => text.indexOf(sought, from) >>> 0;
    let quoteAt = next('"', 0);
    let cutAt = next(delimiter, 0);
    let start = 0;
    while (start < text.length) {
      const end = text.indexOf('\n', start);
      if (quoteAt < end) {
        const length = this.#readQuoted(text.slice(start));
        if (length === 0) break;
        start += length;
        quoteAt = next('"', start);
        if (cutAt < start) cutAt = next(delimiter, start);
        continue;
      }
      let count = 0;
      for (; cutAt < end; cutAt = next(delimiter, start)) {
        cells[count++] = this.#bare(text, start, cutAt);
        start = cutAt + 1;
      }
      cells[count++] = this.#bare(text, start, end);
      if (cells.length !== count) cells.length = count;
      this.#grid.add(cells, this.#line++);
      start = end + 1;
    }
    this.#unfinished = text.slice(start);
    if (this.#unfinished.length > LONGEST_RECORD) this.end();
  }

  end(): void {
    if (this.#unfinished !== '') throw this.#refuse('a quote is opened and never closed');
  }

  /** Spaces around a cell are padding, unless quotes hold them. */
  #bare(text: string, from: number, to: number): string {
    if (from === to) return '';
    const cell = text.slice(from, to);
    const first = text.charCodeAt(from);
    const last = text.charCodeAt(to - 1);
    const clean = first > APOSTROPHE && last > SPACE && first !== NO_BREAK_SPACE && last !== NO_BREAK_SPACE;
    return clean ? cell : this.#unguarded(cell.trim());
  }

  #unguarded(cell: string): string {
    return this.#unguards && cell.charCodeAt(0) === APOSTROPHE ? unguardFormula(cell) : cell;
  }

  /** Reads the record at the start of `text`. Returns its length, or 0 if it goes on past the end. */
  #readQuoted(text: string): number {
    const { cells, length } = this.#parse(text);
    if (!cells) return 0;
    let record = text.slice(0, length);
    let row = cells;
    if (cells.some((cell) => cell.charCodeAt(0) === SPACE && /^ +"/.test(cell) && !record.includes(quoted(cell)))) {
      // After `, ` a quote still opens a cell.
      record = record
        .split(this.#delimiter)
        .map((part) => part.replace(/^ +"(?!"[^"])/, '"'))
        .join(this.#delimiter);
      row = this.#parse(record).cells ?? cells;
    }
    for (let at = 0; at < row.length; at++) {
      const trimmed = row[at].trim();
      row[at] = this.#unguarded(trimmed === row[at] || !record.includes(quoted(row[at])) ? trimmed : row[at]);
    }
    this.#grid.add(row, this.#line);
    for (let at = record.indexOf('\n'); at >= 0; at = record.indexOf('\n', at + 1)) this.#line++;
    return length;
  }

  #parse(text: string): { cells?: string[]; length: number } {
    const { data, errors, meta } = this.#parser.parse(text, 0, true) as Papa.ParseResult<string[]>;
    if (errors.length > 0) throw this.#refuse('a quoted cell goes on after its closing quote');
    return { cells: data[0], length: meta.cursor };
  }

  #refuse(problem: string): Error {
    const remedy = 'Put the whole cell in quotes, and double each quote inside it';
    return badInput(`${this.#reading.source}, line ${this.#line}`, `${problem}. ${remedy}.`);
  }
}

const quoted = (cell: string): string => `"${cell.replaceAll('"', '""')}"`;
