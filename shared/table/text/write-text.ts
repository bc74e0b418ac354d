/** Tables as CSV, TSV, JSON and JSON Lines, in pieces of a size that suits a stream. */
import { guardFormula } from './formula-guard.js';
import type { Table } from '../table.js';

/** How a format spells a row. */
interface Style {
  /** What comes before a column's cell. */
  before(name: string, at: number): string;
  text(text: string): string;
  number(value: number): string;
  readonly empty: string;
  /** What comes before the first row, and before each later one. */
  readonly first: string;
  readonly between: string;
  readonly after: string;
}

const PIECE_LENGTH = 2 ** 16;

export function* delimitedPieces(parts: Iterable<Table>, delimiter: string, guards: boolean): Generator<string> {
  const text = (cell: string): string => {
    const safe = guards ? guardFormula(cell) : cell;
    // Where lists are split at semicolons, a spreadsheet would begin a new cell, and perhaps a formula, after one.
    return /["\n\r\t;]|^\s|\s$/.test(safe) || safe.includes(delimiter) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const before = (_: string, at: number): string => (at === 0 ? '' : delimiter);
  const style = { before, text, number: String, empty: '', first: '', between: '', after: '\n' };
  yield* rowPieces(parts, style, ({ columns }) => `${columns.map(({ name }) => text(name)).join(delimiter)}\n`);
}

export function* jsonPieces(parts: Iterable<Table>, asLines: boolean): Generator<string> {
  const cells = {
    before: (name: string, at: number) => `${at === 0 ? '{' : ','}${JSON.stringify(name)}:`,
    text: (text: string) => JSON.stringify(text),
    number: (value: number) => (Number.isFinite(value) ? String(value) : 'null'),
    empty: 'null',
  };
  if (asLines) {
    yield* rowPieces(parts, { ...cells, first: '', between: '', after: '}\n' });
    return;
  }
  yield '[';
  yield* rowPieces(parts, { ...cells, first: '\n', between: ',\n', after: '}' });
  yield '\n]\n';
}

function* rowPieces(parts: Iterable<Table>, style: Style, header?: (table: Table) => string): Generator<string> {
  // Parts tend to share their dictionaries, so each text is spelled once, when a row first needs it.
  const spellings = new WeakMap<readonly string[], (string | undefined)[]>();
  let piece: string | undefined;
  let start = style.first;
  for (const part of parts) {
    piece ??= header?.(part) ?? '';
    const cells = part.columns.map((column, at) => {
      const before = style.before(column.name, at);
      if (column.kind === 'number') {
        const { values } = column;
        return (row: number) => before + (Number.isNaN(values[row]) ? style.empty : style.number(values[row]));
      }
      const { dictionary, codes } = column;
      const spelled = spellings.get(dictionary) ?? new Array<string | undefined>(dictionary.length);
      spellings.set(dictionary, spelled);
      return (row: number) =>
        before + (codes[row] < 0 ? style.empty : (spelled[codes[row]] ??= style.text(dictionary[codes[row]])));
    });
    for (let row = 0; row < part.rowCount; row++) {
      piece += start;
      for (const cell of cells) piece += cell(row);
      piece += style.after;
      start = style.between;
      if (piece.length < PIECE_LENGTH) continue;
      yield piece;
      piece = '';
    }
  }
  if (piece) yield piece;
}
