import type { Settings } from '../config/settings.js';
import { halfWidth } from '../core/half-width.js';
import { numberColumn, retexted, textColumn } from '../table/columns.js';
import { joinParts } from '../table/parts.js';
import type { ColumnChoice, Place, PlacedTable } from '../table/reading.js';
import type { Column, Table, TableSource, TextColumn } from '../table/table.js';
import { readFeedParts } from './feed/read-feed.js';
import { keyNotes, lostZeroNotes, withTwinsJoined } from './key-notes.js';
import { groupRows } from './leaves.js';
import type { LongRequest, LongTable } from './long-table.js';
import { LINE, type LongPart, type PartPlan, planPart } from './read-part.js';
import { readTimes } from './read-times.js';
import { RegressorWords } from './regressors.js';
import { emptyCellNotes, settleZeros, withEmptyCells } from './report/empty-values.js';
import { reportRules } from './report/heading.js';
import { ValueMarks } from './report/marks.js';
import { TimeBucketer } from './time-bucketer.js';
import { withoutTotals } from './totals/without-totals.js';

/** Reads series in any layout as a table with at least one row, and a row for each series and time. */
export async function readLong(source: TableSource, settings: Settings, request: LongRequest): Promise<LongTable> {
  const { keys, text = [], numbers = [], regressors = [], records } = request;
  const time = settings.time ?? 'ds';
  const values = request.values ?? [settings.value ?? 'y'];
  const bucketer = settings.frequency && !request.exactTimes ? new TimeBucketer(settings) : undefined;
  const [words, marks] = [new RegressorWords(regressors), new ValueMarks()];
  const readWord = (word: string, column: string): number =>
    numbers.includes(column) ? words.read(word, column) : marks.read(word);
  let plan: PartPlan;
  const choose = (preview: Table, name: string): ColumnChoice =>
    (plan = planPart(preview, name, settings, request, bucketer)).choice;
  const expected = { text: [...keys, ...text, time], numbers: [...values, ...numbers] };
  const report = reportRules([...expected.text, ...expected.numbers], keys);
  const { parts, notes } = await readFeedParts(
    source,
    settings,
    { ...expected, choose, readWord, report, records },
    (part) => plan.lengthened(part),
  );

  const joined = joinParts(parts);
  const wide = parts.some((part) => part.wide);
  notes.push(...notesOf(parts), ...marks.notes);
  const settled = joined.table.columns.map((column): Column => {
    if (column.kind === 'number') {
      if (!values.includes(column.name)) return words.settled(column, joined.place, notes);
      return { ...column, values: withEmptyCells(column.values, settings.empty) };
    }
    if (column.name === time) return withHalfWidth(column);
    return keys.includes(column.name) ? withTwinsJoined(column, notes) : column;
  });
  const whole = { ...joined, table: { ...joined.table, columns: settled } };
  const keyColumns = ({ table }: PlacedTable): TextColumn[] => keys.map((key) => textColumn(table, key));
  const byKeys = groupRows(keyColumns(whole), whole.table.rowCount);
  const rules = request.dropsSums?.() && !parts.some((part) => part.listsNodes) ? request.keyRules?.(wide) : undefined;
  const long = withoutTotals(whole, parts, { keys, time, value: values[0], byKeys, rules }, settings, notes);
  const longByKeys = long === whole ? byKeys : groupRows(keyColumns(long), long.table.rowCount);
  const timeColumn = long.table.columns.some(({ name }) => name === time) ? textColumn(long.table, time) : undefined;
  const timeOf = timeColumn ? rowTimes(timeColumn, settings, long.place) : () => 0;
  // Marks that say "unknown" are no zeros that a pivot table left out.
  const mayLackZeros = wide && !settings.empty && !marks.hasUnknown;
  const emptyNotes = values.flatMap((name) => {
    const cells = numberColumn(long.table, name).values;
    if (settings.empty === 'zero') return settleZeros(cells, timeOf);
    return mayLackZeros ? emptyCellNotes(longByKeys, cells, timeOf) : [];
  });
  notes.push(...new Set(emptyNotes));

  const { isAccounted, others = 'drop' } = request;
  notes.push(...keyNotes(keyColumns(long), long.place, isAccounted && ((row) => isAccounted(row, wide))));
  if (timeColumn) notes.push(...keyColumns(long).flatMap((column) => lostZeroNotes(column, timeColumn)));
  const spare = new Set([LINE, ...(others === 'drop' ? parts.flatMap(({ labels }) => labels) : [])]);
  return {
    table: { ...long.table, columns: long.table.columns.filter(({ name }) => !spare.has(name)) },
    place: long.place,
    clues: joined.clues,
    notes,
    time,
    values,
    wide,
    byKeys: longByKeys,
    outerTimes: bucketer?.outerTimes ?? [],
  };
}

/** What is said of every part is said once. */
function notesOf(parts: readonly LongPart[]): string[] {
  const notes = parts.flatMap(({ notes, source }) =>
    parts.length > 1 ? notes.map((note) => note.replace(source, 'the parts')) : notes,
  );
  return [...new Set(notes)];
}

const withHalfWidth = (column: TextColumn): TextColumn =>
  column.dictionary.some((text) => halfWidth(text) !== text) ? retexted(column, halfWidth) : column;

/** Gives each row's time. The times are read when the first is asked for. */
function rowTimes(column: TextColumn, settings: Settings, place: Place): (row: number) => number {
  let times: Float64Array | undefined;
  return (row) => (times ??= readTimes(column, settings, place).times)[column.codes[row]];
}
