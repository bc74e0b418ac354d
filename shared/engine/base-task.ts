import type { Calendar } from '../core/calendar/calendar.js';
import { createCalendar } from '../core/calendar/create-calendar.js';
import { quote, TreecastError } from '../core/errors.js';
import type { CalendarEvent, Series } from '../core/models/model.js';
import { hashText } from '../core/numeric/hash.js';
import type { NodeMatrix } from '../core/reconcile/types.js';
import { decodeFits, encodeFits, entryOf, nodeKey, packFits, type PackedFits } from './fit-cache.js';
import { fitNode } from './fit-node.js';
import { loadModels, type ModelSet } from './model-setup.js';
import { NodeSums, type Findings, type LeafSource, type SumRows, type TaskPeriods } from './node-sums.js';
import type { Plan } from './plan.js';
import { temporalStep } from './temporal/node-step.js';

/**
 * What a base forecast leaves behind for each node. Residuals and actuals end at the origin, and start with NaN where a
 * node is younger. `coarse` is as in TemporalRow, and has no width without `temporal`.
 */
export const BASE_MATRICES = ['mean', 'sd', 'residuals', 'actuals', 'coarse'] as const;
export type BaseRows = Readonly<Record<(typeof BASE_MATRICES)[number], NodeMatrix>>;

/** Aggregate and forecast a range of nodes. */
export interface BaseTask {
  readonly plan: Plan;
  readonly events: readonly CalendarEvent[];
  readonly window: TaskPeriods;
  readonly source: LeafSource | SumRows;
  /** For each node of the range: its place in `source`, its level and its id. */
  readonly nodes: readonly number[];
  readonly levels: readonly number[];
  readonly ids: readonly string[];
  /** Shared; the range's rows start at `firstRow`. */
  readonly out: BaseRows;
  readonly firstRow: number;
  /** Earlier fits of these nodes. Without it, none are returned either. */
  readonly cache: PackedFits | undefined;
  /** Whether a missing future regressor is an error, or a reason to fall back. */
  readonly strict: boolean;
}

export interface BaseResult {
  /** For each node, the model's label and the reason for a fallback (or ''). */
  readonly models: string[];
  readonly fallbacks: string[];
  readonly findings: Findings;
  /** Nodes whose parameters were estimated, not found in the cache. */
  readonly estimated: number;
  readonly cache: PackedFits | undefined;
  /** The time that the task took on its thread, without its wait for one. */
  readonly busyMs: number;
}

const MODEL_SETS_KEPT = 16;

/** Models share design work between series, so each thread keeps its recent ones. */
const modelSets = new Map<string, { calendar: Calendar; models: ModelSet }>();

async function modelsOf({ plan, events }: BaseTask): Promise<{ calendar: Calendar; models: ModelSet }> {
  const key = JSON.stringify([plan.calendar, plan.seasons, plan.regressors, plan.models, events]);
  let found = modelSets.get(key);
  if (!found) {
    const calendar = createCalendar(plan.calendar);
    const models = await loadModels(plan.models, {
      calendar,
      events,
      seasons: plan.seasons,
      regressors: plan.regressors,
    });
    if (modelSets.size === MODEL_SETS_KEPT) modelSets.clear();
    modelSets.set(key, (found = { calendar, models }));
  }
  return found;
}

export async function runBaseTask(task: BaseTask): Promise<BaseResult> {
  const { plan, window, source, out } = task;
  const { calendar, models } = await modelsOf(task);
  const overTime = plan.windows.length > 0 ? await temporalStep(plan, calendar, window) : undefined;
  const began = performance.now();
  const sums = new NodeSums(plan, window);
  const scratch = new Float64Array(window.length);
  const salt = hashText(JSON.stringify(task.events));
  const findings: Findings = { missing: 0, unknown: 0, hasNegatives: false };
  const result = { models: [] as string[], fallbacks: [] as string[], findings, estimated: 0 };
  const entries: Uint8Array[] = [];

  task.nodes.forEach((node, at) => {
    const [level, id] = [plan.levels[task.levels[at]], task.ids[at]];
    sums.clear();
    if ('pages' in source) sums.addLeaves(source, node, findings);
    else sums.addRow(source, node);
    const series = models.seriesFor(level, id, sums.series());
    const { length } = series.values;

    let model = models.modelFor(level, id);
    const gap = model.usesRegressors ? firstFutureGap(series) : undefined;
    if (gap && task.strict) {
      throw new TreecastError(
        'BAD_INPUT',
        `The regressor ${quote(plan.regressors[gap.regressor])} has no value for ${quote(id)} (level ${level}) at ` +
          `${calendar.label(gap.period)}. Add rows with the regressors and no value for the whole horizon, or shorten it.`,
      );
    }
    if (gap) model = model.fallbackModel;

    const bytes = task.cache && entryOf(task.cache, at);
    const cached = decodeFits(bytes);
    const fitted = scratch.subarray(0, length);
    const { fit, entry } = fitNode(plan, { key: nodeKey(level, id), model, series, cached, salt, fitted });
    if (!cached.includes(entry)) result.estimated++;

    const row = task.firstRow + at;
    const regressors = series.regressors.map((column) => column.subarray(length));
    const [mean, sd] = [rowOf(out.mean, row), rowOf(out.sd, row)];
    const used = model.forecast(fit, { start: series.start + length, regressors, mean, sd });
    const fits = [entry, ...(overTime?.(series, { mean, sd, coarse: rowOf(out.coarse, row) }, cached) ?? [])];
    if (bytes) entries.push(fits.every((kept) => cached.includes(kept)) ? bytes : encodeFits(fits));
    for (let period = 0; period < length; period++) fitted[period] = series.values[period] - fitted[period];
    setTail(rowOf(out.residuals, row), fitted);
    setTail(rowOf(out.actuals, row), series.values);
    result.models.push(used.label);
    result.fallbacks.push(used.fallback ?? '');
    if (used.problem !== undefined) findings.problem ??= `${quote(id)} (level ${level}): ${used.problem}`;
  });
  return { ...result, cache: task.cache && packFits(entries), busyMs: performance.now() - began };
}

export function rowOf({ values, width }: NodeMatrix, row: number): Float64Array {
  return values.subarray(row * width, (row + 1) * width);
}

/** Copies the end of `values` to the end of `row`, with NaN before it if it is shorter. */
export function setTail(row: Float64Array, values: Float64Array): void {
  const spare = row.length - values.length;
  if (spare >= 0) row.fill(NaN, 0, spare).set(values, spare);
  else row.set(values.subarray(-spare));
}

/** A regressor that the node has never had is no part of its model, so it needs no future either. */
function firstFutureGap({ start, values, regressors }: Series): { regressor: number; period: number } | undefined {
  for (const [regressor, column] of regressors.entries()) {
    const ahead = column.subarray(values.length).findIndex(Number.isNaN);
    if (ahead >= 0 && !column.subarray(0, values.length).every(Number.isNaN)) {
      return { regressor, period: start + values.length + ahead };
    }
  }
  return undefined;
}
