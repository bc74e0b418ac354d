/** Tables about the past: each node's actuals beside its model's in-sample forecasts. */
import type { Calendar } from '../../core/calendar/calendar.js';
import { sharedArray } from '../../core/numeric/shared-array.js';
import { takeRows, TextCells } from '../../table/columns.js';
import type { Column, Table } from '../../table/table.js';
import { nodeColumns } from '../../table/node-columns.js';
import { timeKindOf } from '../../table/time-column.js';
import { rowOf } from '../../engine/node-forecasts.js';
import type { Executor } from '../../engine/executor.js';
import type { Plan } from '../../engine/plan.js';
import { reconcilable, type BaseRun } from '../../engine/run.js';

/** A column's name, and nodes × periods values, ending at the origin. */
export type PastField = readonly [name: string, values: Float64Array];

/** NaN where the model has none. `base` must carry as many residuals as actuals. */
export const fittedOf = ({ actuals, residuals }: BaseRun): Float64Array =>
  actuals.values.map((actual, at) => actual - residuals.values[at]);

/** `level, unique_id, <keys>, ds` and the fields, for each node from its first period. */
export function pastTable(
  { hierarchy, actuals, origin }: BaseRun,
  calendar: Calendar,
  fields: readonly PastField[],
): Table {
  const { width } = actuals;
  const cells = Int32Array.from(actuals.values.keys()).filter((at) => !Number.isNaN(actuals.values[at]));
  const repeat = (node: number): number => width - rowOf(actuals, node).findIndex(Number.isFinite);
  const dictionary = Array.from({ length: width }, (_, at) => calendar.label(origin - width + 1 + at));
  const columns: Column[] = [
    ...nodeColumns(hierarchy, hierarchy.structure.outputKeys, {
      following: ['ds', ...fields.map(([name]) => name)],
      repeat,
    }),
    { kind: 'text', name: 'ds', dictionary, codes: cells.map((at) => at % width), time: timeKindOf(calendar) },
    ...fields.map(([name, values]) => takeRows({ kind: 'number', name, values }, cells)),
  ];
  return { rowCount: cells.length, columns };
}

/**
 * The in-sample forecasts, made to add up by the same weights as the real ones. Where a model has none, as in its first
 * period, the actual stands in; a node that had not begun counts as zero.
 */
export async function reconcileInSample(base: BaseRun, given: Plan, executor: Executor): Promise<Float64Array> {
  const { actuals, origin, hierarchy, coarse } = base;
  const values = sharedArray(Float64Array, actuals.values.length);
  fittedOf(base).forEach((fitted, at) => (values[at] = Number.isNaN(fitted) ? actuals.values[at] || 0 : fitted));
  const plan = {
    ...given,
    reconcile: { ...given.reconcile, intervals: [], quantiles: undefined, samples: undefined, pins: undefined },
  };
  const past = {
    ...reconcilable(base, plan),
    mean: { width: actuals.width, values },
    sd: undefined,
    spread: undefined,
  };
  const { reconciled } = await executor.run({
    kind: 'reconcile',
    input: { plan, origin, base: past, ids: hierarchy.ids, coarse },
  });
  return reconciled.mean.values;
}

/** A row a node: its model, and its in-sample errors. */
export function modelTable({ hierarchy, models, fallbacks, residuals }: BaseRun): Table {
  const meanOf = (name: string, measure: (residual: number) => number): Column => {
    const values = Float64Array.from(hierarchy.ids, (_, node) => {
      const known = rowOf(residuals, node).filter(Number.isFinite);
      return known.reduce((sum, residual) => sum + measure(residual), 0) / known.length;
    });
    return { kind: 'number', name, values };
  };
  const textOf = (name: string, texts: readonly string[]): Column => {
    const cells = new TextCells(name);
    for (const text of texts) cells.add(text);
    return cells.finish();
  };
  const own = [
    textOf('model', models),
    textOf('fallback', fallbacks),
    meanOf('mse', (residual) => residual ** 2),
    meanOf('mae', Math.abs),
  ];
  const leading = nodeColumns(hierarchy, hierarchy.structure.outputKeys, { following: own.map(({ name }) => name) });
  return { rowCount: hierarchy.size, columns: [...leading, ...own] };
}
