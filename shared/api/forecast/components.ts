import { quote, TreecastError } from '../../core/errors.js';
import { nodeFinder } from '../../core/reconcile/names.js';
import type { Column, Table } from '../../table/table.js';
import { freeNames } from '../../table/node-columns.js';
import { timeKindOf } from '../../table/time-column.js';
import { BaseForecaster, type EngineOptions } from '../../engine/base-forecaster.js';
import { type Batch, forecastBase } from '../../engine/batch.js';
import { inlineExecutor } from '../../engine/executor.js';
import { HistoryViewer } from '../../engine/history-view.js';
import { componentsAt, emptyForecasts, type NodeForecasts } from '../../engine/node-forecasts.js';
import { NodeSums } from '../../engine/node-sums.js';
import { Workspace } from '../../engine/workspace.js';

/** `ds, y` and the named parts of one node's model, over its history and the horizon. */
export async function componentTable(
  batch: Batch,
  id: string,
  inLevel?: string,
  options: EngineOptions = { executor: inlineExecutor },
): Promise<Table> {
  const { structure, calendar, history, origin } = batch;
  const { hierarchy, window, source } = new HistoryViewer(structure).view(history, batch.plan, origin);
  const node = nodeFinder({ ids: hierarchy.ids, levels: structure.levels, nodeLevels: hierarchy.nodeLevels })(
    id,
    inLevel,
  );
  const level = hierarchy.nodeLevels[node];
  const plan = { ...batch.plan, temporal: [], explained: { level: structure.levels[level], id } };

  let fitted: Pick<NodeForecasts, 'components' | 'models'>;
  let row = 0;
  if (plan.reviews || plan.ignore.length > 0) {
    // What the leaves below set aside, and what an ancestor lends, are part of the node's fit.
    const base = await forecastBase({ ...batch, plan }, { ...options, lenient: true });
    [fitted, row] = [base, base.hierarchy.find(level, id)];
  } else {
    const alone = emptyForecasts(new Workspace(), plan, { levels: [level], ids: [id] }, window.length);
    await new BaseForecaster({ executor: inlineExecutor }, plan, window, alone).forecast({
      rows: [0],
      source,
      places: [node],
    });
    fitted = alone;
  }
  const parts = componentsAt(fitted, row);
  if (parts.length === 0) {
    throw new TreecastError(
      'BAD_SETTING',
      `The model of ${quote(id)}, ${fitted.models[row] ?? 'which is retired'}, has no components. Use auto, prophet, regression or mstl, on a series that is long enough and has not ended.`,
    );
  }

  const sums = new NodeSums(plan, window);
  sums.addLeaves(source, node);
  const { start, values } = sums.series();
  const rowCount = values.length + plan.horizon;
  const dictionary = Array.from({ length: rowCount }, (_, at) => calendar.label(start + at));
  const actuals = new Float64Array(rowCount).fill(NaN);
  actuals.set(values);
  const names = freeNames(
    parts.map(([name]) => name),
    ['ds', 'y'],
    'component_',
  );
  const columns: Column[] = [
    { kind: 'text', name: 'ds', dictionary, codes: Int32Array.from(dictionary.keys()), time: timeKindOf(calendar) },
    { kind: 'number', name: 'y', values: actuals },
    ...parts.map(([, part], at): Column => {
      const values = new Float64Array(rowCount);
      values.set(
        part.map((value) => value ?? NaN),
        rowCount - part.length,
      );
      return { kind: 'number', name: names[at], values };
    }),
  ];
  return { rowCount, columns };
}
