/** Matches a request with the columns that the input has. */
import { quote, TreecastError } from '../core/errors.js';
import { asText, sliceRows } from './columns.js';
import { asNumbers, numbersIfAll } from './number-cells.js';
import {
  badCell,
  badInput,
  type ColumnChoice,
  NoRowsError,
  type Place,
  type PlacedTable,
  type Reading,
} from './reading.js';
import type { Table, TextColumn } from './table.js';

export interface PlannedColumn {
  /** Its position in the input. */
  readonly at: number;
  readonly name: string;
  readonly as: 'text' | 'numbers' | 'auto';
  /** Whether it is one of the choice's `text` or `numbers`. */
  readonly isNamed?: boolean;
  /** Whether it is one of the choice's `labels`. */
  readonly isLabel?: boolean;
  readonly coarsen?: (cell: string) => string;
}

/** The rows that are looked at to find the header and to choose columns. */
export const PREVIEW_ROWS = 200;
/** A column with more different texts than this holds ids or remarks. */
export const MOST_LABELS = 2 ** 13;
const MOST_LISTED = 30;

/** What is left of a name when case and spacing are ignored. */
export const foldName = (name: string): string => name.normalize().trim().replace(/\s+/g, ' ').toLowerCase();

/** The name given to a column that has none. */
export const unnamed = (at: number): string => `(column ${at + 1})`;

/** Whether a column has no name of its own, as the row numbers that pandas and R write. */
export const isUnnamed = (name: string): boolean => /^(\(column \d+\)|Unnamed: \d+|__index_level_\d+__)$/.test(name);

/** The positions that `name` matches: those with exactly that name, or else those that differ in case or spacing. */
export function nameFinder(names: readonly string[]): (name: string) => number[] {
  const positions = new Map<string, number[]>();
  names.forEach((name, at) => {
    const folded = foldName(name);
    if (!positions.get(folded)?.push(at)) positions.set(folded, [at]);
  });
  return (name) => {
    // A formula of levels takes the brackets of `(column 2)` for its own.
    const alike = positions.get(foldName(name)) ?? (isUnnamed(`(${name})`) ? positions.get(`(${name})`) : []) ?? [];
    const exact = alike.filter((at) => names[at] === name);
    return exact.length > 0 ? exact : alike;
  };
}

export function listNames(names: readonly string[]): string {
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '';
  return names.slice(0, MOST_LISTED).map(quote).join(', ') + more;
}

export function missingColumn(source: string, name: string, names: readonly string[], remedy?: string): TreecastError {
  const advice = remedy ?? 'Correct the name in the settings or in the header';
  return badInput(source, `there is no column ${quote(name)}. The columns are ${listNames(names)}. ${advice}.`);
}

/** The names that the request expects in a header, folded. */
export function expectedNames({ request }: Reading): Set<string> {
  return new Set([...(request.text ?? []), ...(request.numbers ?? [])].map(foldName));
}

export function planColumns(preview: Table, { request, source }: Reading): PlannedColumn[] {
  const names = preview.columns.map(({ name }) => name);
  const choice: ColumnChoice = request.choose?.(preview, source) ?? request;
  const {
    text = [],
    numbers = [],
    optional = [],
    labels = [],
    others = text.length + numbers.length > 0 ? 'drop' : 'text',
  } = choice;
  const find = nameFinder(names);
  const repeated = (name: string): Error => badInput(source, `two columns are named ${quote(name)}. Rename one.`);

  const named = new Map<number, PlannedColumn>();
  for (const [as, wanted] of [['text', text] as const, ['numbers', numbers] as const]) {
    for (const name of new Set(wanted)) {
      const [at, twin] = find(name);
      if (twin !== undefined) throw repeated(name);
      if (at === undefined && optional.includes(name)) continue;
      if (at === undefined) throw missingColumn(source, name, names);
      if (named.has(at)) {
        throw new TreecastError('BAD_SETTING', `Column ${quote(names[at])} is asked for in two roles. Give it one.`);
      }
      const coarsen = name === choice.coarsen?.name ? choice.coarsen.text : undefined;
      named.set(at, { at, name, as, isNamed: true, coarsen });
    }
  }
  const plan = names.flatMap((name, at): PlannedColumn | [] => {
    if (named.has(at)) return named.get(at)!;
    if (others !== 'drop') return { at, name, as: others };
    return labels.includes(name) ? { at, name, as: 'text', isLabel: true } : [];
  });
  // Of spare columns that share a name, the first is kept. Any other column may be one that the caller needs.
  const areSpare = others === 'drop' || choice.labels !== undefined;
  const seen = new Set(Array.from(named.values(), ({ name }) => name));
  return plan.filter(({ name, isNamed }) => {
    if (isNamed || seen.size < seen.add(name).size) return true;
    if (areSpare) return false;
    throw repeated(name);
  });
}

/** The requested columns of a table whose format has types of its own. */
export function selectColumns({ table, place }: PlacedTable, reading: Reading): PlacedTable {
  const columns = table.columns.map((column, at) => ({ ...column, name: column.name.trim() || unnamed(at) }));
  if (columns.length === 0 && (reading.request.choose || expectedNames(reading).size > 0)) {
    throw new NoRowsError(reading.source, 'there are no rows.');
  }
  const firstRows = sliceRows({ ...table, columns }, 0, PREVIEW_ROWS);
  const plan = planColumns({ ...firstRows, columns: firstRows.columns.map((column) => asText(column)) }, reading);
  for (const { at, name, isNamed } of plan) {
    const { failure } = columns[at] as TextColumn;
    if (failure && isNamed)
      throw badCell(reading.source, name, `${failure}. Write it again, as text, numbers or times.`);
  }
  const chosen = plan.map(({ at, name, as }) => ({ ...(as === 'text' ? asText(columns[at]) : columns[at]), name }));

  const spelled = chosen.filter(
    (column, at): column is TextColumn => plan[at].as === 'numbers' && column.kind === 'text',
  );
  const numbers = new Map(asNumbers(spelled, reading, place).map((column) => [column.name, column]));
  const typed = chosen.map((column, at) => {
    if (column.kind === 'text')
      return numbers.get(column.name) ?? (plan[at].as === 'auto' ? numbersIfAll(column, reading) : column);
    return checkFinite(column.values, column.name, place) ?? column;
  });
  return { table: { rowCount: table.rowCount, columns: typed }, place };
}

function checkFinite(values: Float64Array, name: string, place: Place): undefined {
  const row = [values.indexOf(Infinity), values.indexOf(-Infinity)].find((found) => found >= 0);
  if (row === undefined) return undefined;
  throw badCell(place(row), name, `${values[row]} is not finite. Correct it, or leave it empty if it is not known.`);
}
