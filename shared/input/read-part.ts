/** Reads one file or sheet, in whatever layout it has, as a long table. */
import type { Settings } from '../config/settings.js';
import { quote } from '../core/errors.js';
import { splitId } from '../core/hierarchy/node-id.js';
import { listNames, missingColumn, nameFinder } from '../table/column-plan.js';
import { numberColumn, textColumn } from '../table/columns.js';
import { badInput, type ColumnChoice, NoRowsError, type PlacedTable } from '../table/reading.js';
import type { Column, Table, TextColumn } from '../table/table.js';
import { holdsLabels, withCornerKey } from './column-kinds.js';
import { checkLevelNames } from './level-names.js';
import { findLayout, IF_WIDE, type TableLayout } from './layout.js';
import { lengthen } from './lengthen.js';
import { nodeTableColumns, withoutSums } from './node-table.js';
import type { LongRequest } from './long-table.js';
import { withLabelsRepeated } from './report/given-once.js';
import { withoutGroupHeadings } from './report/group-headings.js';
import { withYearsRepeated } from './report/outlined-time.js';
import { ACROSS, withJoinedTime } from './split-time.js';
import type { TimeBucketer } from './time-bucketer.js';
import { MOST_REPORT_ROWS } from './totals/subtotals.js';

/** A column that tells apart the rows of a report, whose labels may repeat. No input has this name. */
export const LINE = '\0line';
const FIRST_YEAR = 1900;

export interface LongPart extends PlacedTable {
  readonly source: string;
  readonly wide: boolean;
  /** Whether it is a table of every node, as Treecast writes. */
  readonly listsNodes: boolean;
  /** The columns with no role that may tell rows apart. */
  readonly labels: readonly string[];
  readonly notes: readonly string[];
}

/** What a look at the first rows has settled. */
export interface PartPlan {
  readonly choice: ColumnChoice;
  lengthened(part: PlacedTable): LongPart;
}

export function planPart(
  preview: Table,
  source: string,
  settings: Settings,
  request: LongRequest,
  bucketer?: TimeBucketer,
): PartPlan {
  if (preview.rowCount === 0) throw new NoRowsError(source, 'there is a header, but there are no rows.');
  const { keys, text = [], numbers = [], others = 'drop' } = request;
  const header = preview.columns.map((column) => column.name);
  let givenKeys: readonly string[] = keys.map((key) => request.findKey?.(key, preview) ?? key);
  checkLevelNames(header, givenKeys, settings, source);
  const layout = findLayout(preview, source, { ...request, keys: givenKeys }, settings);
  if (layout.times) givenKeys = withCornerKey(givenKeys, preview);
  const aboutNodes = request.dropsSums?.() ? nodeTableColumns(preview, givenKeys) : [];
  const timeNames = (layout.splitTime?.columns ?? [layout.time ?? ACROSS]).filter((name) => name !== ACROSS);
  const keyNames = givenKeys.filter((key) => !layout.seriesKeys?.includes(key));
  const named = { text: [...keyNames, ...timeNames, ...text, ...aboutNodes], numbers: [...layout.values, ...numbers] };

  const [time, values] = [settings.time ?? 'ds', request.values ?? [settings.value ?? 'y']];
  const taken = new Set([...named.text, ...named.numbers, ...keys, time, ...values].flatMap(nameFinder(header)));
  const addsUp = request.dropsSums && settings.duplicates === 'sum' && aboutNodes.length === 0;
  const spare = header.filter((_, at) => addsUp && !taken.has(at) && holdsLabels(preview.columns[at] as TextColumn));
  const coarsen =
    bucketer && layout.time && !layout.seriesKeys ? { name: layout.time, text: bucketer.textOf } : undefined;
  return {
    choice: { ...named, labels: spare, others, coarsen },
    lengthened(part) {
      const { notes, ...read } = withoutSums({ ...part, notes: [] }, aboutNodes, givenKeys, layout.time);
      const labels = spare.filter((name) =>
        read.table.columns.some((column) => column.name === name && column.kind === 'text'),
      );
      const roles = { keys: keyNames, times: timeNames, spare: labels };
      const table = aboutNodes.length > 0 ? read.table : withLabelsRepeated(read, roles, notes);
      const filled = { ...read, table };
      if (layout.times) checkOneHeader(filled, keyNames, layout.values);
      const rows = layout.times ? withoutGroupHeadings(filled, keyNames, layout.values) : filled;
      const long = inRows(rows, layout, { time, value: values[0], source, header }, settings, request);
      const names = new Map(givenKeys.map((given, at) => [given, keys[at]]));
      if (layout.time !== undefined) names.set(layout.time, time);
      const wide = Boolean(layout.seriesKeys ?? layout.times);
      if (!wide) layout.values.forEach((given, at) => names.set(given, values[at]));
      return {
        table: { ...long.table, columns: renamed(long.table.columns, names, wide) },
        place: long.place,
        clues: part.clues,
        source,
        wide,
        listsNodes: aboutNodes.length > 0,
        labels,
        notes: [...notes, ...layout.notes],
      };
    },
  };
}

/** The table with a row for each series and time, and its time in one column. */
function inRows(
  input: PlacedTable,
  { seriesKeys, times, splitTime, values, time: timeColumn }: TableLayout,
  { time, value, source, header }: { time: string; value: string; source: string; header: readonly string[] },
  settings: Settings,
  request: LongRequest,
): PlacedTable {
  const joined = (part: PlacedTable): PlacedTable => {
    if (splitTime) return { ...part, table: withJoinedTime(part, splitTime, time) };
    const columns = part.table.columns.map((column) =>
      column.kind === 'text' && column.name === timeColumn ? withYearsRepeated(column) : column,
    );
    return { ...part, table: { ...part.table, columns } };
  };
  if (times) {
    const labels = times.map((label) => [label]);
    return joined(lengthen(withLines(input, source), values, [splitTime ? ACROSS : time], labels, value));
  }
  const read = joined(input);
  if (!seriesKeys) return read;
  // Times that repeat are those of a long table, whose key is misnamed and happens to be a number.
  const isLong = !settings.layout && textColumn(read.table, timeColumn ?? time).dictionary.length < read.table.rowCount;
  if (isLong) throw missingColumn(source, seriesKeys[0], header, IF_WIDE);
  return lengthen(
    read,
    values,
    seriesKeys,
    values.map((name) => keysOfSeries(name, seriesKeys, request, source)),
    value,
  );
}

/** The header of a second table would pass for a series, if its periods are numbers such as 2023 or 202301. */
function checkOneHeader({ table, place }: PlacedTable, keys: readonly string[], periods: readonly string[]): void {
  if (keys.length === 0) return;
  const { name, dictionary, codes } = textColumn(table, keys[0]);
  const row = dictionary.includes(name) ? codes.indexOf(dictionary.indexOf(name)) : -1;
  if (row >= 0 && periods.every((period) => !(numberColumn(table, period).values[row] < FIRST_YEAR))) {
    throw badInput(place(row), 'another table seems to begin here. Give each table a sheet or a file of its own.');
  }
}

function withLines(input: PlacedTable, source: string): PlacedTable {
  const { rowCount, columns } = input.table;
  if (rowCount > MOST_REPORT_ROWS) return input;
  const codes = new Int32Array(rowCount).map((_, row) => row);
  const line: TextColumn = {
    kind: 'text',
    name: LINE,
    dictionary: Array.from(codes, (row) => `${row} ${source}`),
    codes,
  };
  return { ...input, table: { rowCount, columns: [...columns, line] } };
}

function renamed(columns: readonly Column[], names: ReadonlyMap<string, string>, wide: boolean): Column[] {
  const taken = new Set(names.values());
  return columns.flatMap((column) => {
    const name = names.get(column.name) ?? column.name;
    // The name now belongs to the column that was taken for it.
    if (name === ACROSS || (!names.has(column.name) && taken.has(name) && !wide)) return [];
    return name === column.name ? column : { ...column, name, header: column.name };
  });
}

function keysOfSeries(name: string, keys: readonly string[], request: LongRequest, source: string): readonly string[] {
  const parts = request.keysOfSeries?.(name, keys) ?? (keys.length === 1 ? [name] : splitId(name));
  if (parts.length === keys.length) return parts;
  const problem = `column ${quote(name)} was taken for a series of a wide table, but is not named as one`;
  throw badInput(source, `${problem}. Join its ${listNames(keys)} with /, or give those keys as columns.`);
}
