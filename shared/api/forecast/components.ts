import { quote, TreecastError } from '../../core/errors.js';
import { nodeFinder } from '../../core/reconcile/names.js';
import type { Column, Table } from '../../table/table.js';
import { freeNames } from '../../table/node-columns.js';
import { timeKindOf } from '../../table/time-column.js';
import { eventsOf } from '../../engine/base-forecaster.js';
import type { Batch } from '../../engine/batch.js';
import { nodeKey } from '../../engine/fit-cache.js';
import { fitNode } from '../../engine/fit-node.js';
import { HistoryViewer } from '../../engine/history-view.js';
import { loadModels } from '../../engine/model-setup.js';
import { NodeSums } from '../../engine/node-sums.js';

/** `ds, y` and the named parts of one node's model, over its history and the horizon. It fits that node alone. */
export async function componentTable(
  { structure, calendar, plan, history, origin }: Batch,
  id: string,
  inLevel?: string,
): Promise<Table> {
  const { hierarchy, window, source } = new HistoryViewer(structure).view(history, plan, origin);
  const node = nodeFinder({ ids: hierarchy.ids, levels: plan.levels, nodeLevels: hierarchy.nodeLevels })(id, inLevel);
  const level = hierarchy.levelOf(node);
  const sums = new NodeSums(plan, window);
  sums.addLeaves(source, node);

  const context = {
    calendar,
    seasons: plan.seasons,
    regressors: plan.regressors,
    events: await eventsOf(plan, window),
  };
  const models = await loadModels(plan.models, context);
  const model = models.modelFor(level, id);
  const series = models.seriesFor(level, id, sums.series());
  const fitted = new Float64Array(series.values.length);
  const { fit } = fitNode(plan, { key: nodeKey(level, id), model, series, cached: [], salt: 0, fitted });
  const rowCount = series.values.length + plan.horizon;
  const parts = Object.entries(model.components(fit, series, rowCount));
  if (parts.length === 0) {
    throw new TreecastError(
      'BAD_SETTING',
      `The model of ${quote(id)}, ${fit.label}, has no components. Use prophet, regression or mstl.`,
    );
  }

  const dictionary = Array.from({ length: rowCount }, (_, at) => calendar.label(series.start + at));
  const actuals = new Float64Array(rowCount).fill(NaN);
  actuals.set(series.values);
  const names = freeNames(
    parts.map(([name]) => name),
    ['ds', 'y'],
    'component_',
  );
  const columns: Column[] = [
    { kind: 'text', name: 'ds', dictionary, codes: Int32Array.from(dictionary.keys()), time: timeKindOf(calendar) },
    { kind: 'number', name: 'y', values: actuals },
    ...parts.map(([, values], at): Column => ({ kind: 'number', name: names[at], values })),
  ];
  return { rowCount, columns };
}
