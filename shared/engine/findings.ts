import type { Calendar } from '../core/calendar/calendar.js';
import { TextCells } from '../table/columns.js';
import type { Table } from '../table/table.js';
import { timeKindOf } from '../table/time-column.js';
import { findingsAt } from './node-forecasts.js';
import { type BaseRun, tally } from './run.js';

/** `level, unique_id, ds, kind, text`, in the order of the nodes. */
export function findingsTable(run: BaseRun, calendar: Calendar): Table {
  const { hierarchy } = run;
  const cells = ['level', 'unique_id', 'ds', 'kind', 'text'].map((name) => new TextCells(name));
  let rowCount = 0;
  for (let node = 0; node < hierarchy.size; node++) {
    for (const { period, kind, text } of findingsAt(run, node)) {
      [hierarchy.levelOf(node), hierarchy.ids[node], calendar.label(period), kind, text].forEach((value, at) =>
        cells[at].add(value),
      );
      rowCount++;
    }
  }
  const columns = cells.map((column) => column.finish());
  return {
    rowCount,
    columns: columns.map((column) => (column.name === 'ds' ? { ...column, time: timeKindOf(calendar) } : column)),
  };
}

/** The findings by kind, most frequent first. */
export const countFindings = (run: BaseRun): Record<string, number> =>
  tally(run.findings.flatMap((_, node) => findingsAt(run, node).map(({ kind }) => kind)));
