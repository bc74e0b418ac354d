import { hasCode, quote } from '../core/errors.js';
import { doubled } from './columns.js';
import { type Mark, meansUnknown, readSpelling } from './numbers.js';
import { badCell, type MarkClues, type Place, type Reading } from './reading.js';
import type { Column, NumberColumn, TextColumn } from './table.js';

interface Cell {
  readonly text: string;
  readonly row: number;
}

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
const MARK_NAMES = { '.': 'point', ',': 'comma' };
const [ZERO, MINUS] = [48, 45];

/**
 * Builds a number column from text. One decimal mark holds for the whole column: the first cell that shows it settles
 * it, and cells such as `1,234` wait until then.
 */
export class NumberCells {
  readonly #name: string;
  readonly #reading: Reading;
  readonly #place: Place;
  #values = new Float64Array(16);
  /** For each cell that waits, the character code of its mark. */
  #doubts = new Uint8Array(16);
  #length = 0;
  #decimal: Mark | undefined;
  #settledBy: Cell | undefined;
  #firstDoubt: Cell | undefined;
  #currency: string | undefined;

  constructor(name: string, reading: Reading, place: Place) {
    this.#name = name;
    this.#reading = reading;
    this.#place = place;
    const { decimal } = reading.settings;
    this.#decimal = decimal === 'point' ? '.' : decimal === 'comma' ? ',' : decimal;
  }

  /** The decimal mark of those columns that show one, if they agree. */
  static sharedMark(columns: readonly NumberCells[]): Mark | undefined {
    const shown = new Set(columns.flatMap((cells) => cells.#decimal ?? []));
    return shown.size === 1 ? [...shown][0] : undefined;
  }

  /** Settles the columns of one table together: a column that does not show its decimal mark takes the others'. */
  static finishAll(columns: readonly NumberCells[], delimiter?: string, otherwise?: Mark): NumberColumn[] {
    const shared = NumberCells.sharedMark(columns) ?? otherwise;
    return columns.map((cells) => cells.#finish(shared, delimiter));
  }

  /** `row` places the cell in an error. */
  add(cell: string | number, row: number): void {
    if (this.#length === this.#values.length)
      [this.#values, this.#doubts] = [doubled(this.#values), doubled(this.#doubts)];
    const plain = typeof cell === 'number' ? cell : plainValue(cell, this.#decimal);
    this.#values[this.#length] =
      Number.isNaN(plain) && typeof cell === 'string' ? this.#spelled(cell.trim(), row) : plain;
    this.#length++;
  }

  #spelled(text: string, row: number): number {
    const spelling = text === '' ? undefined : readSpelling(text);
    if (!spelling) {
      if (text === '') return NaN;
      const word = this.#reading.request.readWord?.(text, this.#name) ?? NaN;
      if (!Number.isNaN(word) || meansUnknown(text)) return word;
      const problem = /^[+-]?(inf(inity)?|∞|[\d.]+e\+?\d+)$/i.test(text) ? 'is not finite' : 'is not a number';
      throw this.#refuse({ text, row }, `${problem}. Correct it, or leave the cell empty if the value is not known`);
    }
    const { value, decimal, doubt, currency } = spelling;
    if (currency && (this.#currency ??= currency) !== currency) {
      throw this.#refuse(
        { text, row },
        `is in another currency than the ${this.#currency} above it. Convert them to one`,
      );
    }
    if (doubt) {
      if (this.#decimal) return doubt === this.#decimal ? value / 1000 : value;
      this.#doubts[this.#length] = doubt.charCodeAt(0);
      this.#firstDoubt ??= { text, row };
    } else if (decimal && !this.#decimal) {
      [this.#decimal, this.#settledBy] = [decimal, { text, row }];
    } else if (decimal && decimal !== this.#decimal) {
      const other = this.#settledBy && `${quote(this.#settledBy.text)} (${this.#place(this.#settledBy.row)})`;
      const problem = `takes the ${MARK_NAMES[decimal]} as decimal mark, unlike ${other ?? 'the decimal setting'}`;
      throw this.#refuse({ text, row }, `${problem}. Use one mark for the whole column`);
    }
    return value;
  }

  #finish(shared: Mark | undefined, delimiter = ','): NumberColumn {
    const values = this.#values.subarray(0, this.#length);
    if (this.#firstDoubt) {
      const decimal = (this.#decimal ?? shared ?? this.#presume(this.#firstDoubt, delimiter)).charCodeAt(0);
      for (let at = 0; at < values.length; at++) if (this.#doubts[at] === decimal) values[at] /= 1000;
    }
    return { kind: 'number', name: this.#name, values };
  }

  /** Programs write a point. Spreadsheets that write a decimal comma put semicolons between cells. */
  #presume(cell: Cell, delimiter: string): Mark {
    const [points, commas] = ['.', ','].map((mark) => this.#doubts.includes(mark.charCodeAt(0)));
    if (!commas && delimiter !== ';') return '.';
    if (points || (delimiter !== ',' && delimiter !== ';')) {
      throw this.#refuse(cell, 'may have a decimal mark or a thousands separator. Set decimal to point or comma');
    }
    const [decimal, other, meaning] =
      delimiter === ';'
        ? ([',', 'point', 'a decimal mark'] as const)
        : (['.', 'comma', 'a thousands separator'] as const);
    const note = `Read the comma in numbers such as ${quote(cell.text)} as ${meaning}; if it is not, set decimal to ${other}.`;
    if (!this.#reading.notes.some((earlier) => earlier.startsWith('Read the comma'))) this.#reading.notes.push(note);
    return decimal;
  }

  #refuse({ text, row }: Cell, problem: string): Error {
    return badCell(this.#place(row), this.#name, `${quote(text)} ${problem}.`);
  }
}

/** The usual cell, without patterns: digits with a sign and the known decimal mark. NaN for any other. */
function plainValue(text: string, decimal: Mark | undefined): number {
  const mark = decimal?.charCodeAt(0);
  const negative = text.charCodeAt(0) === MINUS;
  let [whole, digits, markAt] = [0, 0, -1];
  for (let at = negative ? 1 : 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) {
      whole = whole * 10 + (code - ZERO);
      digits++;
    } else if (code === mark && markAt < 0) markAt = digits;
    else return NaN;
  }
  if (digits === 0 || digits > 300) return NaN;
  // Up to 15 digits are held exactly, as is the power of ten, so their quotient is correctly rounded.
  if (digits > 15) return Number(decimal === ',' ? text.replace(',', '.') : text);
  const value = markAt < 0 ? whole : whole / POWERS_OF_TEN[digits - markAt];
  return negative ? -value : value;
}

/** Text columns as numbers. Each distinct text is read once. */
export function asNumbers(
  columns: readonly TextColumn[],
  reading: Reading,
  place: Place,
  { delimiter, decimal }: MarkClues = {},
): NumberColumn[] {
  const entries = columns.map(({ name, dictionary, codes }) => {
    const cells = new NumberCells(name, reading, (code) => place(codes.indexOf(code)));
    dictionary.forEach((text, code) => cells.add(text, code));
    return cells;
  });
  return NumberCells.finishAll(entries, delimiter, decimal).map((byCode, at) => {
    const { codes } = columns[at];
    const values = new Float64Array(codes.length);
    for (let row = 0; row < codes.length; row++) values[row] = codes[row] < 0 ? NaN : byCode.values[codes[row]];
    return { ...byCode, values };
  });
}

/** The column as numbers if it holds nothing else, and if no code such as `007` would lose digits by it. */
export function numbersIfAll(column: TextColumn, reading: Reading, clues?: MarkClues): Column {
  const { dictionary } = column;
  if (dictionary.some((text) => /^(\+?0\d|-?\d{16,}$)/.test(text))) return column;
  if (column.time || (dictionary.length > 0 && dictionary.every(meansUnknown))) return column;
  try {
    return asNumbers([column], reading, String, clues)[0];
  } catch (error) {
    if (hasCode(error, 'BAD_INPUT')) return column;
    throw error;
  }
}
