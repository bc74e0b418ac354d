/** A model's components, from a table of them or by fitting one node. */
import type { Settings } from '../../config/settings.js';
import { componentTable } from '../../api/forecast/components.js';
import { withExecutor } from '../../engine/executor.js';
import { TreecastError } from '../../core/errors.js';
import { isUnnamed } from '../../table/column-plan.js';
import { numberColumn, textColumn } from '../../table/columns.js';
import { readTable, sourceName } from '../../table/read-table.js';
import { readTimes } from '../../input/read-times.js';
import { badInput } from '../../table/reading.js';
import type { Table } from '../../table/table.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import type { Components } from './draw/components.js';
import { levelOf } from './nodes.js';
import { sideTableSettings } from '../../input/forecasts/frame.js';
import type { Sources } from './sources.js';

/** The parts of the model that makes the node's base forecast. */
export async function fitComponents(
  { batch, nodes, settings }: Sources,
  node: number,
): Promise<Components & { notes: string[] }> {
  if (!batch) throw new TreecastError('BAD_SETTING', 'Components need data, or a table of them as components.');
  const table = await withExecutor(settings, (executor) =>
    componentTable(batch, nodes.ids[node], levelOf(nodes, node), { executor }),
  );
  const first = batch.origin + 1 + batch.plan.horizon - table.rowCount;
  return { calendar: batch.calendar, first, ...columnsOf(table), notes: [] };
}

/** Reads `ds, y, <parts>`, as `FittedHierarchy.components` gives it. */
export async function readComponents(data: Data, settings: Settings): Promise<Components> {
  const source = await sourceOf(data);
  const { table, place } = await readTable(source, sideTableSettings(settings), {
    text: ['ds'],
    numbers: ['y'],
    others: 'numbers',
  });
  const columns = columnsOf(table);
  if (table.rowCount === 0 || columns.parts.size === 0) {
    throw badInput(sourceName(source), 'there are no components. Give each a column beside ds and y.');
  }
  const { calendar, periods } = readTimes(textColumn(table, 'ds'), settings, place);
  const stray = periods.findIndex((period, row) => period !== periods[0] + row);
  if (stray >= 0)
    throw badInput(place(stray), 'this period does not follow the one before. Give one series, in order.');
  return { calendar, first: periods[0], ...columns };
}

function columnsOf(table: Table): Pick<Components, 'actuals' | 'parts'> {
  const parts = table.columns.flatMap((column) =>
    column.kind === 'number' && column.name !== 'y' && !isUnnamed(column.name)
      ? [[column.name, column.values] as const]
      : [],
  );
  return { actuals: numberColumn(table, 'y').values, parts: new Map(parts) };
}
