/** A report prints a label in the first of its rows, and leaves the cells below it empty. */
import { listNames } from '../../table/column-plan.js';
import { badInput, type PlacedTable } from '../../table/reading.js';
import type { Table, TextColumn } from '../../table/table.js';
import { groupRows } from '../leaves.js';
import { namingOf } from '../totals/names.js';

/** With fewer empty cells than this, the pattern may be chance. */
const MANY_EMPTY = 6;

/** The columns that tell rows apart. */
export interface LabelColumns {
  readonly keys: readonly string[];
  readonly times: readonly string[];
  /** Those with no role. */
  readonly spare: readonly string[];
}

/**
 * Repeats such labels. An empty key may also be a member of its own, so a column is filled only if it has the pattern
 * throughout, and if every row is then different. Throws BAD_INPUT if the pattern is plain but some rows are then alike.
 */
export function withLabelsRepeated({ table, place }: PlacedTable, roles: LabelColumns, notes: string[]): Table {
  const { keys, times, spare } = roles;
  const names = new Set([...keys, ...times, ...spare]);
  const columns = table.columns.filter(
    (column): column is TextColumn => column.kind === 'text' && names.has(column.name),
  );
  if (!columns.some(({ codes }) => codes.includes(-1))) return table;
  const outer = new Map<TextColumn, Int32Array>();
  let repeatsKeys = false;
  const filled = columns.map((column) => {
    // A table that repeats an outer key would repeat the inner ones too.
    if (repeatsKeys && !times.includes(column.name)) return column;
    const inner = columns.filter((other) => other !== column && !outer.has(other));
    const codes = repeated(column, [...outer.values()], inner);
    if (codes || keys.includes(column.name)) outer.set(column, codes ?? column.codes);
    repeatsKeys ||= !codes && keys.includes(column.name) && hasRepeats(column);
    return codes ? { ...column, codes } : column;
  });
  const changedIn = (given: TextColumn[]): TextColumn[] => given.filter((column) => !columns.includes(column));
  if (changedIn(filled).length === 0) return table;

  // A column of remarks has the pattern too, but the rows do not need it.
  const needed = filled.map((column, at) => (spare.includes(column.name) ? columns[at] : column));
  const distinct = [needed, filled].find((given) => groupRows(given, table.rowCount).count === table.rowCount);
  const changed = changedIn(distinct ?? needed);
  if (changed.length === 0) return table;
  const listed = listNames(changed.map(({ name }) => name));
  if (distinct) {
    notes.push(`Took each empty cell of ${listed} for the label above it.`);
    return {
      ...table,
      columns: table.columns.map((column) => changed.find(({ name }) => name === column.name) ?? column),
    };
  }
  if (!hasEachLabelOnce(columns.find(({ name }) => name === changed[0].name)!)) return table;
  const row = groupRows(filled, table.rowCount).groups.findIndex((group, at) => group !== at);
  throw badInput(
    place(row),
    `the labels in ${listed} seem to hold for the rows below them, but this row would then repeat an earlier one. ` +
      'Give every row its labels.',
  );
}

/** Undefined if the column lacks the pattern. A label ends where one of the `outer` columns changes. */
function repeated(
  { codes, dictionary }: TextColumn,
  outer: readonly Int32Array[],
  inner: readonly TextColumn[],
): Int32Array | undefined {
  if ((codes[0] < 0 && outer.length === 0) || !codes.includes(-1)) return undefined;
  const filled = codes.slice();
  const carried = new Set<number>();
  let count = 0;
  for (let row = 1; row < codes.length; row++) {
    if (outer.some((labels) => labels[row] !== labels[row - 1])) continue;
    if (codes[row] >= 0 && codes[row] === filled[row - 1]) return undefined;
    if (codes[row] >= 0 || filled[row - 1] < 0) continue;
    // A row with no label at all sums up a group, and belongs to no single member of it.
    if (inner.length === 0 || (outer.length > 0 && inner.every((column) => column.codes[row] < 0))) continue;
    filled[row] = filled[row - 1];
    carried.add(filled[row]);
    count++;
  }
  const isPattern =
    carried.size > 1 || 2 * count >= codes.length || dictionary.some((text) => namingOf(text) === 'total');
  return count > 0 && isPattern ? filled : undefined;
}

const hasRepeats = ({ codes }: TextColumn): boolean => codes.some((code, row) => code >= 0 && code === codes[row - 1]);

function hasEachLabelOnce({ codes, dictionary }: TextColumn): boolean {
  const empty = codes.filter((code) => code < 0).length;
  return codes.length - empty === dictionary.length && empty >= Math.max(MANY_EMPTY, dictionary.length);
}
