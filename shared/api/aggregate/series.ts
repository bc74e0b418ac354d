/** The steps from a source to series that can be reduced, which aggregation across nodes and over time share. */
import type { Calendar } from '../../core/calendar/calendar.js';
import { checkRevisions } from '../../config/series.js';
import type { Settings } from '../../config/settings.js';
import { NodeGrouper, recode, type RowGroups, type SlotGroups, slotsOf } from '../../core/hierarchy/row-groups.js';
import { dependsOnOrder, STATISTICS } from '../../core/hierarchy/statistics.js';
import type { Summing } from '../../core/hierarchy/summing.js';
import { textColumn } from '../../table/columns.js';
import { keyLikeIdNotes } from '../../input/id-notes.js';
import type { LongRequest, LongTable } from '../../input/long-table.js';
import { readLong } from '../../input/read-long.js';
import { sideColumns } from '../../input/read-observations.js';
import { readTimes } from '../../input/read-times.js';
import { reviewTimes } from '../../input/review-times.js';
import type { TableSource, TextColumn } from '../../table/table.js';
import { countedRows, type LeafRows } from '../../input/leaf-rows.js';
import { type Measured, type Stat, statColumns } from './measures.js';
import type { NodeRows } from '../../table/node-columns.js';

export interface SeriesRequest extends Pick<LongRequest, 'values' | 'timeOptional'> {
  readonly stats: readonly Stat[];
}

/** An input's rows, ready to be reduced series by series. */
export interface GroupedRows extends Measured {
  readonly size: number;
  /** Undefined when there is no time column; all rows then share one slot. */
  readonly calendar: Calendar | undefined;
  /** The period of each slot, ascending. */
  readonly periods: Float64Array;
  /** The result is overwritten by the next call. */
  groupsOf(series: number): SlotGroups;
  /** The output columns that name the series. */
  namesOf(rows: Required<NodeRows>): TextColumn[];
}

export function readColumns(
  source: TableSource,
  settings: Settings,
  { stats, ...request }: SeriesRequest,
  roles: LongRequest,
): Promise<LongTable> {
  checkRevisions(settings);
  const { text: side = [] } = sideColumns(settings);
  const read = [...roles.keys, ...side, ...(request.values ?? [settings.value ?? 'y']), settings.time ?? 'ds'];
  const { text, numbers } = statColumns(stats, read);
  return readLong(source, settings, { ...roles, ...request, text: [...side, ...text], numbers });
}

type Slots = Pick<LeafRows, 'slot' | 'slotCount'>;

export function readSlots(
  long: LongTable,
  settings: Settings,
): Pick<GroupedRows, 'calendar' | 'periods' | 'notes'> & { slots: Slots } {
  const { table, time, place } = long;
  if (!table.columns.some(({ name }) => name === time)) {
    const slots = { slot: new Int32Array(table.rowCount), slotCount: 1 };
    const notes = ['There is no time column, so each node has one row.'];
    return { calendar: undefined, periods: new Float64Array(1), notes, slots };
  }
  // Reading each distinct time once spares eight bytes a row.
  const column = textColumn(table, time);
  const { codes, dictionary } = column;
  const distinct = codes.includes(-1) ? codes : Int32Array.from(dictionary.keys());
  const placeOf = (at: number): string => place(distinct === codes ? at : codes.indexOf(at));
  const { calendar, periods: byCode, times, notes } = readTimes({ ...column, codes: distinct }, settings, placeOf);
  const review = reviewTimes(long, { calendar, times }, settings);
  notes.push(
    ...review.notes,
    ...review.partPeriods.map(({ description }) => `${description}, so its sums are of a part.`),
  );
  const { periods, slot } = slotsOf(byCode);
  return { calendar, periods, notes, slots: { slot: recode(codes.slice(), slot), slotCount: periods.length } };
}

/** `countedRows`, with notes on the rows that it left out and on the values that are unknown. */
export function countedWithNotes(rows: LeafRows, settings: Settings, notes: string[]): RowGroups {
  const byLeaf = countedRows(rows, settings);
  const mayDrop = rows.id !== undefined || settings.duplicates === 'replace';
  const dropped = mayDrop ? rows.leaf.reduce((count, leaf) => count + Number(leaf >= 0), 0) - byLeaf.rows.length : 0;
  if (dropped > 0) notes.push(`Rows left out as repeated or replaced: ${dropped.toLocaleString('en-US')}.`);
  const { id } = rows;
  if (id && settings.duplicates !== 'upsert')
    notes.push(...keyLikeIdNotes(settings.idColumn!, rows.leaf, (row) => id.dictionary[id.codes[row]]));
  let unknown = 0;
  for (const values of rows.values.filter((cells) => cells.includes(NaN))) {
    unknown += byLeaf.rows.length - STATISTICS.count(values, byLeaf.rows, 0, byLeaf.rows.length);
  }
  if (unknown > 0)
    notes.push(`Empty values: ${unknown.toLocaleString('en-US')}. Every sum that holds one is empty too.`);
  return byLeaf;
}

export function grouping(
  summing: Pick<Summing, 'offsets' | 'members'>,
  byLeaf: RowGroups,
  { slot, slotCount }: Slots,
  { stats }: SeriesRequest,
): GroupedRows['groupsOf'] {
  const grouper = new NodeGrouper(summing, byLeaf, slot, slotCount);
  if (!stats.some(({ statistic }) => dependsOnOrder(statistic))) return (series) => grouper.groupsOf(series);
  return (series) => {
    const groups = grouper.groupsOf(series);
    groups.slots.forEach((_, at) => groups.rows.subarray(groups.offsets[at], groups.offsets[at + 1]).sort());
    return groups;
  };
}
