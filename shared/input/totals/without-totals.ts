/** Makes each amount of a long table count once, as far as its own rows show what repeats. */
import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { listNames } from '../../table/column-plan.js';
import { numberColumn, textColumn } from '../../table/columns.js';
import type { PlacedTable } from '../../table/reading.js';
import type { Table, TextColumn } from '../../table/table.js';
import { type Grouping, groupRows } from '../leaves.js';
import { LINE, type LongPart } from '../read-part.js';
import { revisionsOf } from '../revisions.js';
import type { KeyRules } from '../long-table.js';
import { withoutMemberTotals } from './member-totals.js';
import { SeriesRows, type TimedValues } from './series-rows.js';
import { withoutTimeTotals } from './time-totals.js';

/** Stands for the file or sheet that a row came from, since one of them may sum up the others. */
const PART = '(file or sheet)';
/** Names of columns whose members are rarely parts of a whole. */
const UNLIKE_ROWS = /^(measure|metric|variable|indicator|key figure|scenario|unit|uom|currency)s?([ _]?names?)?$/i;

interface Roles {
  readonly keys: readonly string[];
  readonly time: string;
  readonly value: string | undefined;
  readonly byKeys: Grouping;
  /** Without them, only totals over time are looked for. */
  readonly rules: KeyRules | undefined;
}

/** `input` is `parts` joined. It comes back itself if it has no totals. */
export function withoutTotals(
  input: PlacedTable,
  parts: readonly LongPart[],
  roles: Roles,
  settings: Settings,
  notes: string[],
): PlacedTable {
  const { keys, time, value, byKeys, rules } = roles;
  if (value === undefined) return input;
  const { duplicates, idColumn, revisionColumn } = settings;
  const find = ({ columns }: Table, name: string | undefined): TextColumn | undefined =>
    columns.find((column): column is TextColumn => column.kind === 'text' && column.name === name);
  const revisions = find(input.table, revisionColumn);
  const valuesOf = (table: Table): TimedValues => ({
    values: numberColumn(table, value).values,
    time: find(table, time),
    duplicates,
    id: find(table, idColumn),
    revision: revisions && revisionsOf(textColumn(table, revisions.name), input.place).values,
  });

  const labels = [...new Set(parts.flatMap((part) => part.labels))].filter((name) => find(input.table, name));
  const line = duplicates === 'sum' && parts.every(({ table }) => find(table, LINE)) ? LINE : undefined;
  let placed = input;
  if (rules) {
    const rows = labels.length > 0 || parts.length > 1 ? new SeriesRows(byKeys, valuesOf(input.table)) : undefined;
    // A label can only hold a total if rows with the same keys and time differ in it.
    const differing = (column: TextColumn): boolean =>
      rows?.findRepeat((row, other) => column.codes[row] !== column.codes[other]) !== undefined;
    const part = parts.length > 1 ? partColumn(parts) : undefined;
    const overlapping = part && differing(part) ? [part] : [];
    const telling = rows?.findRepeat() ? labels.filter((name) => differing(textColumn(input.table, name))) : [];
    notes.push(...telling.flatMap((name) => unlikeNotes(textColumn(input.table, name))));
    const marked =
      overlapping.length > 0
        ? { ...input, table: { ...input.table, columns: [...input.table.columns, ...overlapping] } }
        : input;
    const request = { ...rules, keys, labels: [...telling, ...overlapping.map(({ name }) => name)], line, valuesOf };
    placed = withoutMemberTotals(marked, byKeys, request, notes);
    if (overlapping.length > 0) placed = withoutPart(placed, keys, valuesOf(placed.table), notes);
  }
  const timed = valuesOf(placed.table);
  return timed.time
    ? withoutTimeTotals(placed, [...keys, ...labels], { ...timed, time: timed.time }, settings, notes)
    : placed;
}

function unlikeNotes({ name, dictionary }: TextColumn): string[] {
  if (!UNLIKE_ROWS.test(name) && !(dictionary.length < 10 && dictionary.some((text) => /^actuals?$/i.test(text))))
    return [];
  return [
    `Rows that differ in ${quote(name)} were added up: ${listNames(dictionary)}. If they are not alike, keep one kind.`,
  ];
}

function partColumn(parts: readonly LongPart[]): TextColumn {
  const codes = new Int32Array(parts.reduce((sum, { table }) => sum + table.rowCount, 0));
  let end = 0;
  parts.forEach(({ table }, at) => codes.fill(at, end, (end += table.rowCount)));
  return { kind: 'text', name: PART, dictionary: parts.map(({ source }) => source), codes };
}

/** Takes the column of parts off again, with a note if they still overlap. */
function withoutPart(
  { table, place, clues }: PlacedTable,
  keys: readonly string[],
  timed: TimedValues,
  notes: string[],
): PlacedTable {
  const { codes } = textColumn(table, PART);
  const byKeys = groupRows(
    keys.map((key) => textColumn(table, key)),
    table.rowCount,
  );
  const pair = new SeriesRows(byKeys, timed).findRepeat((row, other) => codes[row] !== codes[other]);
  if (pair) {
    const remedy = 'If the later repeats the earlier, set duplicates to replace';
    notes.push(
      `Parts with the same series and time were added up, such as ${place(pair[0])} and ${place(pair[1])}. ${remedy}.`,
    );
  }
  return { table: { ...table, columns: table.columns.filter(({ name }) => name !== PART) }, place, clues };
}
