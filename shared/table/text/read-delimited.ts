import Papa from 'papaparse';
import { DECLARATION, delimiterOf } from './delimiter.js';
import { unguardFormula } from './formula-guard.js';
import { GridReader } from '../grid.js';
import { badInput, type PlacedTable, type Reading } from '../reading.js';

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
  const grid = new GridReader(reading, delimiter);
  const records = new LineSplitter(grid, delimiter, reading);
  records.read(first.replace(DECLARATION, '\n'));
  for await (const text of rest) records.read(text);
  records.end();
  return grid.finish();
}

/** Cuts lines into cells. Plain lines only need cutting at delimiters; Papa Parse reads the rest, one at a time. */
class LineSplitter {
  readonly #grid: GridReader;
  readonly #delimiter: string;
  readonly #reading: Reading;
  readonly #unguards: boolean;
  readonly #parser: Papa.Parser;
  /** The start of a record whose quote is still open. */
  #unfinished = '';
  #line = 1;
  readonly #cells: string[] = [];
  /** The next delimiter and the next quote. A search goes on from its last find, and so passes over the text once. */
  #cutAt = -1;
  #quoteAt = -1;

  constructor(grid: GridReader, delimiter: string, reading: Reading) {
    this.#grid = grid;
    this.#delimiter = delimiter;
    this.#reading = reading;
    this.#unguards = reading.settings.formulaGuard ?? true;
    this.#parser = new Papa.Parser({ delimiter, newline: '\n', preview: 1, fastMode: false });
  }

  read(lines: string): void {
    const text = this.#unfinished + lines;
    this.#cutAt = this.#quoteAt = -1;
    let start = 0;
    while (start < text.length) {
      const end = text.indexOf('\n', start);
      if (this.#cut(text, start, end)) {
        this.#grid.add(this.#cells, this.#line++);
        start = end + 1;
        continue;
      }
      const length = this.#readQuoted(text.slice(start));
      if (length === 0) break;
      start += length;
    }
    this.#unfinished = text.slice(start);
    if (this.#unfinished.length > LONGEST_RECORD) this.end();
  }

  end(): void {
    if (this.#unfinished !== '') throw this.#refuse('a quote is opened and never closed');
  }

  /** Fills `#cells` from one line. False if its quotes do more than wrap whole cells. */
  #cut(text: string, start: number, end: number): boolean {
    const cells = this.#cells;
    let count = 0;
    for (let from = start, to = -1; to < end; from = to + 1) {
      if (this.#quoteAt < from) this.#quoteAt = positionOf('"', text, from);
      if (this.#quoteAt === from) {
        to = text.indexOf('"', from + 1) + 1;
        if (to === 0 || to > end || (to < end && text[to] !== this.#delimiter)) return false;
        cells[count++] = this.#unguarded(text.slice(from + 1, to - 1));
        continue;
      }
      if (this.#cutAt < from) this.#cutAt = positionOf(this.#delimiter, text, from);
      to = Math.min(this.#cutAt, end);
      if (this.#quoteAt < to) return false;
      cells[count++] = this.#bare(text, from, to);
    }
    if (cells.length !== count) cells.length = count;
    return true;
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

function positionOf(sought: string, text: string, from: number): number {
  const at = text.indexOf(sought, from);
  return at < 0 ? text.length : at;
}
