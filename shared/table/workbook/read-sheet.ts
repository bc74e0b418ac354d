/** The cells of one worksheet. */
import { DAY_MS, dayOfDate, isoDate, isoDateTime, SECOND_MS } from '../../core/calendar/civil.js';
import { TreecastError } from '../../core/errors.js';
import { detached } from '../detached.js';
import type { Cell, GridRow } from '../grid-row.js';
import { RichText, type Workbook } from './workbook.js';
import { type Attributes, visitXml } from './xml.js';

export interface Sheet {
  /** Those that hold anything, all of one length. */
  readonly rows: readonly GridRow[];
  /** The addresses of formulas that have no stored result. They read as unknown. */
  readonly uncalculated: readonly string[];
}

const MOST_CELLS = 50_000_000;
/** Up to here an empty column keeps its place, so that those after it keep their numbers. */
const KEPT_COLUMNS = 26;
const UNKNOWN = '#N/A';

export function readSheet(xml: Uint8Array, workbook: Workbook, source: string): Sheet {
  const cells = new SheetCells(source);
  const rich = new RichText();
  const merged: string[] = [];
  const withoutResult: Address[] = [];
  const withZero: Address[] = [];
  let hasResults = false;
  let [line, column] = [0, -1];
  let attributes: Attributes = {};
  let stored = '';
  let isFormula = false;
  visitXml(xml, {
    open(name, given) {
      if (name === 'row') [line, column] = [Number(given().r ?? line + 1), -1];
      else if (name === 'mergeCell') merged.push(given().ref ?? '');
      else if (name === 'c') [attributes, stored, isFormula] = [given(), '', false];
    },
    close(name, text) {
      if (name === 'v') stored = text.trim();
      else if (name === 'f') isFormula = true;
      else if (name !== 'c') rich.close(name, text);
      else {
        column = attributes.r ? addressOf(attributes.r).column : column + 1;
        cells.set({ line, column }, attributes.t === 'inlineStr' ? rich.take() : cellOf(stored, attributes, workbook));
        if (!isFormula) return;
        if (stored === '' && attributes.t !== 'str') withoutResult.push({ line, column });
        else if (stored === '0') withZero.push({ line, column });
        else hasResults = true;
      }
    },
  });
  // Libraries that cannot calculate store 0 for every formula, and ask the spreadsheet to do it.
  const uncalculated = withoutResult.concat(workbook.asksToRecalculate && !hasResults ? withZero : []);
  for (const address of uncalculated) cells.set(address, UNKNOWN);
  for (const range of merged) cells.repeatDown(...(range.split(':').map(addressOf) as [Address, Address?]));
  return { rows: cells.rows(), uncalculated: uncalculated.map(nameOf) };
}

interface Address {
  readonly line: number;
  /** From 0. */
  readonly column: number;
}

function addressOf(name: string): Address {
  const [, letters, digits] = /^([A-Z]{1,3})(\d{1,7})$/.exec(name) ?? [];
  if (!letters) throw new Error('a cell has no valid address');
  let column = 0;
  for (const letter of letters) column = 26 * column + parseInt(letter, 36) - 9;
  return { line: Number(digits), column: column - 1 };
}

export const lettersOf = (column: number): string =>
  column < 0 ? '' : lettersOf(Math.floor(column / 26) - 1) + String.fromCharCode(65 + (column % 26));

const nameOf = ({ line, column }: Address): string => lettersOf(column) + line;

/** A failed formula reads as the text that it shows, such as `#DIV/0!`, as it does in CSV. */
function cellOf(stored: string, { t: type = 'n', s: style }: Attributes, workbook: Workbook): Cell {
  if (stored === '') return '';
  if (type === 's') return workbook.strings[Number(stored)] ?? '';
  if (type === 'b') return String(stored === '1');
  if (type === 'd') return detached(stored.replace(/T00:00:00(\.0+)?Z?$|Z$/, ''));
  const value = Number(stored);
  // A long id would lose digits as a number.
  if (type !== 'n' || !Number.isFinite(value) || /^\d{16,}$/.test(stored)) return detached(stored);
  const shown = workbook.styles[Number(style ?? 0)] ?? 0;
  if (shown === 'date') return timeOf(value, workbook);
  if (shown === 'percent') return `${Number((100 * value).toPrecision(15))}%`;
  return shown > stored.length && /^\d+$/.test(stored) ? stored.padStart(shown, '0') : value;
}

/** A workbook's times have no zone, and are fractions of a day that may fall just short of the second. */
function timeOf(serial: number, { countsFrom1904 }: Workbook): string {
  // The system of 1900 counts a 29 February which that year did not have.
  const epoch = countsFrom1904 ? dayOfDate(1904, 1, 1) : dayOfDate(1899, 12, serial >= 1 && serial < 60 ? 31 : 30);
  const wall = Math.round(((epoch + serial) * DAY_MS) / SECOND_MS) * SECOND_MS;
  return wall % DAY_MS === 0 ? isoDate(wall / DAY_MS) : isoDateTime(wall);
}

/** Holds only the rows and columns that have a cell, so that a stray one far away costs nothing. */
class SheetCells {
  readonly #source: string;
  readonly #rows = new Map<number, (Cell | undefined)[]>();
  /** For each column, its position in a row of `#rows`. */
  readonly #positions = new Map<number, number>();

  constructor(source: string) {
    this.#source = source;
  }

  set({ line, column }: Address, cell: Cell): void {
    if (cell === '') return;
    if (!this.#positions.has(column)) this.#positions.set(column, this.#positions.size);
    if (!this.#rows.has(line)) this.#rows.set(line, []);
    this.#rows.get(line)![this.#positions.get(column)!] = cell;
    if (this.#rows.size * this.#positions.size <= MOST_CELLS) return;
    const problem = `a sheet may have ${MOST_CELLS / 1e6} million cells`;
    throw new TreecastError('LIMIT', `${this.#source}: ${problem}. Save it as CSV.`);
  }

  /** A merged label holds for each of its rows. A merged number is not repeated, or it would count several times. */
  repeatDown({ line, column }: Address, last?: Address): void {
    const position = this.#positions.get(column) ?? -1;
    const label = this.#rows.get(line)?.[position];
    if (typeof label !== 'string' || !last) return;
    for (let below = line + 1; below <= last.line && this.#rows.has(below); below++) {
      this.#rows.get(below)![position] = label;
    }
  }

  rows(): GridRow[] {
    const used = [...this.#positions.keys()].sort((a, b) => a - b);
    const leading = (used.findLast((column) => column < KEPT_COLUMNS) ?? -1) + 1;
    const columns = [...Array(leading).keys(), ...used.filter((column) => column >= leading)];
    const positions = columns.map((column) => this.#positions.get(column) ?? -1);
    return Array.from(this.#rows, ([line, cells]) => ({ line, cells: positions.map((at) => cells[at] ?? '') }));
  }
}
