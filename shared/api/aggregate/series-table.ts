import type { Calendar } from '../../core/calendar/calendar.js';
import { doubled } from '../../table/columns.js';
import type { Table, TextColumn } from '../../table/table.js';
import { type Measure, measureColumn } from './measures.js';
import type { GroupedRows } from './series.js';
import { timeKindOf } from '../../table/time-column.js';

/** Rows in each part of a table that is streamed. */
export const PART_ROWS = 2 ** 16;

/** A text column without its rows. Its dictionary may grow while the table is made. */
export type Label = Omit<TextColumn, 'codes'>;

/** One series' output rows. Row `i` sums up the input's `rows[starts[i] .. ends[i])`. */
export interface SeriesBlock {
  /** For each label, a code a row. */
  readonly codes: readonly ArrayLike<number>[];
  readonly rows: Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

export interface SeriesTable {
  /** The columns between the series' names and the measures. */
  readonly labels: readonly Label[];
  readonly measures: readonly Measure[];
  readonly blockOf: (series: number) => SeriesBlock;
}

/** The column `ds`. */
export function timeLabel(calendar: Calendar, dictionary: readonly string[]): Label {
  return { kind: 'text', name: 'ds', dictionary, time: timeKindOf(calendar) };
}

/** A long table, series by series, in parts that end with the series that takes them past `partRows`. */
export function* seriesParts(series: GroupedRows, layout: SeriesTable, partRows: number): Generator<Table> {
  const { labels, measures, blockOf } = layout;
  const following = [...labels, ...measures].map(({ name }) => name);
  for (let from = 0, to = 0; from < series.size; from = to) {
    // Room that is never written to takes no memory, and growing would copy.
    let room = 2 * Math.min(partRows, series.input.rowCount);
    let codes = labels.map(() => new Int32Array(room));
    let cells = measures.map(() => new Float64Array(room));
    let rowCount = 0;
    const sizes: number[] = [];
    for (; to < series.size && rowCount < partRows; to++) {
      const block = blockOf(to);
      for (; room < rowCount + block.ends.length; room *= 2) [codes, cells] = [codes.map(doubled), cells.map(doubled)];
      for (let at = 0; at < labels.length; at++) codes[at].set(block.codes[at], rowCount);
      for (let at = 0; at < measures.length; at++) reduceInto(cells[at], rowCount, measures[at], block);
      sizes.push(block.ends.length);
      rowCount += block.ends.length;
    }
    const columns = [
      ...series.namesOf({ from, to, repeat: (at) => sizes[at - from], following }),
      ...labels.map((label, at) => ({ ...label, codes: codes[at].subarray(0, rowCount) })),
      ...measures.map((measure, at) => measureColumn(measure, cells[at].subarray(0, rowCount))),
    ];
    yield { rowCount, columns };
  }
}

function reduceInto(cells: Float64Array, first: number, { values, reduce }: Measure, block: SeriesBlock): void {
  const { rows, starts, ends } = block;
  for (let at = 0; at < ends.length; at++) cells[first + at] = reduce(values, rows, starts[at], ends[at]);
}
