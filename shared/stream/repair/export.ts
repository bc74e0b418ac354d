/** A stream's history as tables that `send` and `forecast` take. */
import { splitId } from '../../core/hierarchy/node-id.js';
import { valueOf } from '../../engine/history/cell.js';
import type { History } from '../../engine/history/history.js';
import { TextCells } from '../../table/columns.js';
import type { Column, Table } from '../../table/table.js';
import { timeKindOf } from '../../table/time-column.js';
import { fieldsOf } from '../rows/fields.js';
import { historiesOf, type StreamView } from './stream-view.js';

const PART_LEAVES = 1024;

/** A row for each series and period that has had one, open periods included. The parts share their columns. */
export async function exportHistory(view: StreamView): Promise<Table[]> {
  const parts: Table[] = [];
  for await (const history of historiesOf(view)) {
    const leaves = history.leaves.toSorted();
    for (let from = 0; from < leaves.length || parts.length === 0; from += PART_LEAVES)
      parts.push(tableOf(view, history, leaves.slice(from, from + PART_LEAVES)));
  }
  const filled = parts.filter(({ rowCount }) => rowCount > 0);
  return filled.length > 0 ? filled : parts;
}

function tableOf(view: StreamView, history: History, leaves: readonly string[]): Table {
  const { keys, time, value, regressors, id, revision } = fieldsOf(view);
  const periods = leaves.map((leaf) => history.periodsOf(leaf));
  const rowCount = periods.reduce((sum, { length }) => sum + length, 0);
  const keyCells = keys.map((key) => new TextCells(key));
  const times = new TextCells(time);
  const timeCodes = new Map<number, number>();
  const [values, revisions, ...extras] = [value, revision, ...regressors].map(() => new Float64Array(rowCount));
  let row = 0;
  for (const [at, leaf] of leaves.entries()) {
    const keyCodes = keyCells.map((cells, key) => cells.codeOf(splitId(leaf)[key]));
    for (const period of periods[at]) {
      const cell = history.cellAt(leaf, period);
      keyCells.forEach((cells, key) => cells.addCode(keyCodes[key]));
      if (!timeCodes.has(period)) timeCodes.set(period, times.codeOf(view.calendar.label(period)));
      times.addCode(timeCodes.get(period)!);
      values[row] = valueOf(cell, NaN);
      revisions[row] = cell.revision === -Infinity ? NaN : cell.revision;
      extras.forEach((column, regressor) => (column[row] = cell.regressors[regressor]));
      row++;
    }
  }
  const columns: Column[] = [
    ...keyCells.map((cells) => cells.finish()),
    { ...times.finish(), time: timeKindOf(view.calendar) },
    { kind: 'number', name: value, values },
    ...regressors.map((name, at) => ({ kind: 'number' as const, name, values: extras[at] })),
  ];
  if (revision !== undefined && revision !== time) columns.push({ kind: 'number', name: revision, values: revisions });
  // The history keeps no ids, but the stream's settings ask for their column.
  if (id !== undefined && !columns.some(({ name }) => name === id))
    columns.push({ kind: 'text', name: id, dictionary: [], codes: new Int32Array(rowCount).fill(-1) });
  return { rowCount, columns };
}
