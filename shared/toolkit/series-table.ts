import type { Calendar } from '../calendar/calendar.js';
import { isSubDaily } from '../calendar/create-calendar.js';
import { TextCells } from '../table/columns.js';
import type { Table, TextColumn } from '../table/table.js';
import { type Measure, MeasureCells } from './measures.js';
import type { Series } from './series.js';

/** Rows in each part of a table that is streamed. */
export const PART_ROWS = 2 ** 16;

export type Label = Pick<TextColumn, 'name' | 'time'>;

/** Adds a row: its labels' texts, and the input's `rows[from .. to)` to reduce. */
export type AddRow = (texts: readonly string[], rows: Int32Array, from: number, to: number) => void;

export interface SeriesTable {
  /** The columns between the series' names and the measures. */
  readonly labels: readonly Label[];
  readonly measures: readonly Measure[];
  readonly addRowsOf: (series: number, add: AddRow) => void;
}

/** The column `ds`. */
export function timeLabel({ spec: { unit } }: Calendar): Label {
  return { name: 'ds', time: unit === 'step' ? 'step' : isSubDaily(unit) ? 'instant' : 'date' };
}

/** A long table, series by series, in parts that end with the series that takes them past `partRows`. */
export function* seriesParts(series: Series, layout: SeriesTable, partRows: number): Generator<Table> {
  const { labels, measures, addRowsOf } = layout;
  const following = [...labels, ...measures].map(({ name }) => name);
  for (let from = 0, to = 0; from < series.size; from = to) {
    const labelCells = labels.map(({ name }) => new TextCells(name));
    const measureCells = new MeasureCells(measures);
    let rowCount = 0;
    const add: AddRow = (texts, rows, start, end) => {
      for (let at = 0; at < texts.length; at++) labelCells[at].add(texts[at]);
      measureCells.add(rows, start, end);
      rowCount++;
    };
    const ends = [0];
    for (; to < series.size && rowCount < partRows; to++) {
      addRowsOf(to, add);
      ends.push(rowCount);
    }
    const repeat = (at: number): number => ends[at - from + 1] - ends[at - from];
    const labelled = labelCells.map((cells, at) => ({ ...cells.finish(), ...labels[at] }));
    yield {
      rowCount,
      columns: [...series.namesOf({ from, to, repeat, following }), ...labelled, ...measureCells.finish()],
    };
  }
}
