import { foldName } from './column-plan.js';
import type { Cell, GridRow } from './grid-row.js';

/** How far down a header may be. */
export const MOST_TITLE_ROWS = 50;

/** The number of cells up to the last that is not empty. */
export const widthOf = (cells: readonly Cell[]): number => cells.findLastIndex((cell) => cell !== '') + 1;

const filledIn = ({ cells }: GridRow): number => cells.filter((cell) => cell !== '').length;

/** How many of the `expected` names, which are folded, a row holds. */
export function matchesIn(cells: readonly Cell[], expected: ReadonlySet<string>): number {
  return new Set(cells.map((cell) => foldName(String(cell))).filter((name) => expected.has(name))).size;
}

/** The header's position among the first rows that are not blank. What stands above it is a title. */
export function findHeader(rows: readonly GridRow[], expected: ReadonlySet<string>): number {
  const candidates = rows.slice(0, MOST_TITLE_ROWS);
  const counts = rows.map(filledIn).sort((a, b) => a - b);
  const usual = counts[counts.length >> 1];
  const byShape = Math.max(
    0,
    candidates.findIndex((row, at) => !isTitle(row, rows[at + 1], usual)),
  );

  // One name alone may be a title's word or a key's value, so it only counts against a row that has none.
  const matches = candidates.map(({ cells }) => matchesIn(cells, expected));
  const most = matches.reduce((a, b) => Math.max(a, b));
  if (most === matches[byShape]) return byShape;
  const byName = matches.indexOf(most);
  return most > 1 || (byName > byShape && filledIn(rows[byName]) > filledIn(rows[byShape])) ? byName : byShape;
}

function isTitle(row: GridRow, next: GridRow | undefined, usual: number): boolean {
  const [filled, first] = [filledIn(row), String(row.cells.find((cell) => cell !== ''))];
  if (!next || filled >= usual)
    return next !== undefined && first.startsWith('# ') && row.cells.length !== next.cells.length;
  // pandas leaves the index without a name.
  if (filled === usual - 1 && row.cells[0] === '' && next.cells[0] !== '' && widthOf(row.cells) === usual) return false;
  const aboveNames = filledIn(next) > filled && next.cells.every((cell) => !/^[-+]?\d/.test(String(cell)));
  return filled === 1 || 2 * filled <= usual || /^#|:$/.test(first) || next.line > row.line + 1 || aboveNames;
}
