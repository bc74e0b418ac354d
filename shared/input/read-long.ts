import type { Settings } from '../config/settings.js';
import { quote } from '../core/errors.js';
import { splitId } from '../core/hierarchy/node-id.js';
import { listNames, missingColumn } from '../table/column-plan.js';
import { withCornerKey } from './column-kinds.js';
import { textColumn } from '../table/columns.js';
import { keyNotes } from './key-notes.js';
import { findLayout, IF_WIDE, type TableLayout, type Roles } from './layout.js';
import { lengthen } from './lengthen.js';
import { nodeTableColumns, withoutSums } from './node-table.js';
import { readTable, type ReadTable, sourceName } from '../table/read-table.js';
import { timeBucketer } from './read-times.js';
import { badInput, type ColumnChoice, type PlacedTable } from '../table/reading.js';
import { RegressorWords } from './regressors.js';
import { withJoinedTime } from './split-time.js';
import type { Table, TableSource } from '../table/table.js';

export interface LongRequest extends Roles {
  /** Those of `numbers` that may also hold flags and categories. */
  readonly regressors?: readonly string[];
  /** What becomes of the columns that have no role. The default is `drop`. */
  readonly others?: 'drop' | 'text' | 'auto';
  /** Keeps every time as it is. Otherwise, with a frequency set, a time may give way to its period's label. */
  readonly exactTimes?: boolean;
  /** The input's name for a key, if it differs. It is asked after a look at the first rows, which come as text. */
  readonly findKey?: (key: string, preview: Table) => string | undefined;
  /**
   * For a table with a column a series: the values of `keys`, the key columns that it lacks, that the column `name`
   * stands for. By default one key takes the name as it is, and several take the parts of an id such as `ACT/Canberra`.
   */
  readonly keysOfSeries?: (name: string, keys: readonly string[]) => readonly string[];
  /** Whether the caller adds rows up, so that a table of every node must lose those that are sums already. */
  readonly dropsSums?: () => boolean;
  /** Whether the caller knows what a row with these keys is, though one of them is empty or called a total. */
  readonly isAccounted?: (keys: readonly string[], wide: boolean) => boolean;
}

export interface LongTable extends ReadTable {
  /** The name of the time column, which is text: the `time` setting, or `ds`. */
  readonly time: string;
  /** The names of the value columns: those requested, or the `value` setting, or `y`. */
  readonly values: readonly string[];
  /** Whether the input had a column a series or a column a period. */
  readonly wide: boolean;
}

/** Reads series in any layout as a table with at least one row, and a row for each series and time. */
export async function readLong(source: TableSource, settings: Settings, request: LongRequest): Promise<LongTable> {
  const { keys, text = [], numbers = [], others = 'drop' } = request;
  const time = settings.time ?? 'ds';
  const values = request.values ?? [settings.value ?? 'y'];
  let layout!: TableLayout;
  let givenKeys = keys;
  let header: string[] = [];
  let aboutNodes: string[] = [];
  const choose = (preview: Table, name: string): ColumnChoice => {
    if (preview.rowCount === 0) throw badInput(name, 'there is a header, but there are no rows.');
    header = preview.columns.map((column) => column.name);
    givenKeys = keys.map((key) => request.findKey?.(key, preview) ?? key);
    layout = findLayout(preview, name, { ...request, keys: givenKeys }, settings);
    if (layout.times) givenKeys = withCornerKey(givenKeys, preview);
    const present = givenKeys.filter((key) => !layout.seriesKeys?.includes(key));
    const buckets = settings.frequency && layout.time && !layout.seriesKeys && !request.exactTimes;
    const coarsen = buckets ? { name: layout.time ?? time, text: timeBucketer(settings) } : undefined;
    const timeNames = layout.splitTime?.columns ?? layout.time ?? [];
    if (request.dropsSums?.()) aboutNodes = nodeTableColumns(preview, givenKeys);
    return {
      text: present.concat(text, timeNames, aboutNodes),
      numbers: [...layout.values, ...numbers],
      others,
      coarsen,
    };
  };
  const expected = { text: [...keys, ...text, time], numbers: [...values, ...numbers] };
  const words = new RegressorWords(request.regressors ?? []);
  const whole = await readTable(source, settings, { ...expected, choose, readWord: words.read });
  const input = withoutSums(whole, aboutNodes, givenKeys, layout.time);
  const { seriesKeys, times, splitTime } = layout;
  const read = splitTime ? { ...input, table: withJoinedTime(input, splitTime, time) } : input;
  const names = new Map(givenKeys.map((given, at) => [given, keys[at]]));
  if (layout.time !== undefined) names.set(layout.time, time);
  let long: PlacedTable = read;
  if (seriesKeys) {
    // Times that repeat are those of a long table, whose key is misnamed and happens to be a number.
    const isLong =
      !settings.layout && textColumn(read.table, layout.time ?? time).dictionary.length < read.table.rowCount;
    if (isLong) throw missingColumn(sourceName(source), seriesKeys[0], header, IF_WIDE);
    const labels = layout.values.map((name) => keysOfSeries(name, seriesKeys, request, sourceName(source)));
    long = lengthen(read, layout.values, seriesKeys, labels, values[0]);
  } else if (times) {
    const labels = times.map((label) => [label]);
    long = lengthen(read, layout.values, [time], labels, values[0]);
  } else layout.values.forEach((given, at) => names.set(given, values[at]));

  const taken = new Set(names.values());
  const columns = long.table.columns.flatMap((column) => {
    const name = names.get(column.name) ?? column.name;
    // The name now belongs to the column that was taken for it.
    if (!names.has(column.name) && taken.has(name) && long === read) return [];
    return name === column.name ? column : { ...column, name, header: column.name };
  });
  const settled = columns.map((column) =>
    column.kind === 'number' ? words.settled(column, long.place, read.notes) : column,
  );
  const [table, wide] = [{ ...long.table, columns: settled }, long !== read];
  const { isAccounted } = request;
  const keyColumns = keys.map((key) => textColumn(table, key));
  const aboutKeys = keyNotes(keyColumns, long.place, isAccounted && ((row) => isAccounted(row, wide)));
  const notes = [...read.notes, ...layout.notes, ...aboutKeys];
  return { table, place: long.place, clues: read.clues, notes, time, values, wide };
}

function keysOfSeries(name: string, keys: readonly string[], request: LongRequest, source: string): readonly string[] {
  const parts = request.keysOfSeries?.(name, keys) ?? (keys.length === 1 ? [name] : splitId(name));
  if (parts.length === keys.length) return parts;
  const problem = `column ${quote(name)} was taken for a series of a wide table, but is not named as one`;
  throw badInput(source, `${problem}. Join its ${listNames(keys)} with /, or give those keys as columns.`);
}
