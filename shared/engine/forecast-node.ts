/** One node's way from its series to its row of base forecasts. */
import type { Calendar } from '../core/calendar/calendar.js';
import { quote, TreecastError } from '../core/errors.js';
import { launchOf } from '../core/models/review/idle.js';
import type { Finding, MarkedSeries } from '../core/models/review/reviewing.js';
import { writeStanding } from '../core/reconcile/standing.js';
import { leadsFor } from '../core/spread/leads.js';
import { measuredPeriods, measureSpread } from '../core/spread/measure.js';
import { type CachedFit, nodeKey } from './fit-cache.js';
import { fitNode } from './fit-node.js';
import type { ModelSet, SafeFit } from './model-setup.js';
import { type BaseRows, rowOf, setTail } from './node-forecasts.js';
import type { Plan } from './plan.js';
import { checkRegressors, futureGaps } from './regressor-checks.js';
import type { TemporalStep } from './temporal/temporal-step.js';

/** What the nodes of one task share. */
export interface StepContext {
  readonly plan: Plan;
  readonly calendar: Calendar;
  readonly models: ModelSet;
  readonly overTime: TemporalStep | undefined;
  /** As in NodeWork. */
  readonly salt: number;
  /** Whether a missing future regressor is an error, or a reason to fall back. */
  readonly strict: boolean;
  readonly out: BaseRows;
  /** As long as the longest series. */
  readonly scratch: Float64Array;
}

export interface NodeInput {
  readonly level: string;
  readonly id: string;
  readonly row: number;
  /** Its regressors run on into the periods ahead, and may be overwritten. */
  readonly series: MarkedSeries;
  /** The values as they were given. Absent when a young node is fitted again, which leaves its actuals as they are. */
  readonly given: Float64Array | undefined;
  readonly cached: readonly CachedFit[];
}

export interface NodeOutcome {
  /** The fit that made the forecast. */
  readonly used: SafeFit;
  readonly findings: readonly Finding[];
  readonly components: Record<string, Float64Array> | undefined;
  /** What to cache, and whether any of the node's own fits is new. */
  readonly entries: readonly CachedFit[];
  readonly isEstimated: boolean;
}

export function forecastNode(context: StepContext, node: NodeInput): NodeOutcome {
  const { plan, models, out, salt } = context;
  const { level, id, row, given, cached } = node;
  const series = models.seriesFor(level, id, node.series);
  const { start, values } = series;
  const { length } = values;

  let model = models.modelFor(level, id);
  const needs = models.regressorUse(level, id);
  const gap = needs === 'whole future' || needs === 'own' ? futureGaps(series).at(0) : undefined;
  if (gap && context.strict) {
    throw new TreecastError(
      'BAD_INPUT',
      `The regressor ${quote(plan.regressors[gap.regressor])} has no value for ${quote(id)} (level ${level}) at ` +
        `${context.calendar.label(gap.period)}. Add rows with the regressors and no value for the whole horizon, or shorten it.`,
    );
  }
  if (gap) model = model.fallbackModel;
  const isChecked = !gap && (needs === 'whole future' || needs === 'any');
  const doubts = isChecked ? checkRegressors(series, plan.regressors, needs === 'any') : [];

  const fitted = context.scratch.subarray(0, length);
  const { fit, entries } = fitNode(plan, { key: nodeKey(level, id), model, series, cached, salt, fitted });
  const [mean, sd] = [rowOf(out.mean, row), rowOf(out.sd, row)];
  const future = { start: start + length, regressors: series.regressors.map((column) => column.subarray(length)) };
  const used = model.forecast(fit, { ...future, mean, sd });

  if (out.spread.width > 0) {
    const from = Math.max(0, length - measuredPeriods(plan.seasons));
    const past = {
      values: values.subarray(from),
      fitted: fitted.subarray(from),
      accidents: accidentsOf(series, fit, fitted, from),
    };
    const risks = model.risks(used, future, leadsFor(mean.length), mean.length);
    measureSpread({ ...past, mean, sd, risks }, rowOf(out.spread, row));
  }

  const { explained } = plan;
  const components =
    explained === 'ahead'
      ? model.components(used, future, mean.length)
      : explained?.level === level && explained.id === id
        ? model.components(used, series, length + mean.length)
        : undefined;
  const coarse = { mean, sd, coarse: rowOf(out.coarse, row) };
  const coarseEntries = context.overTime?.(demandOf(series, fit), given ?? values, coarse, cached) ?? [];

  for (let t = 0; t < length; t++) fitted[t] = values[t] - fitted[t];
  setTail(rowOf(out.residuals, row), fitted);
  if (given) {
    setTail(rowOf(out.actuals, row), given);
    writeStanding(
      values,
      model.reviews ? launchOf(values, plan.seasons[0] ?? 1).launch : undefined,
      fit.verdict?.doubted ?? 0,
      rowOf(out.standing, row),
    );
  }
  return {
    used,
    findings: [...(fit.verdict?.findings ?? []), ...(fit.verdict?.endedAt === undefined ? doubts : [])],
    components,
    entries: [...entries, ...coarseEntries],
    isEstimated: entries.some((entry) => !cached.includes(entry)),
  };
}

/** The values from the period `from` on that the node itself set aside, each with its estimate. */
function accidentsOf(
  { start, values, gaps }: MarkedSeries,
  { verdict }: SafeFit,
  fitted: Float64Array,
  from: number,
): [number, number][] {
  const { corrections = [] } = verdict ?? {};
  const accidents: [number, number][] = [];
  for (let at = 0; at < corrections.length; at += 2) {
    const t = corrections[at] - start;
    // A run of periods is one accident.
    const isFirst = corrections[at - 2] !== corrections[at] - 1;
    if (isFirst && t >= from && Number.isNaN(fitted[t]) && !gaps?.[t])
      accidents.push([values[t], values[t] + corrections[at + 1]]);
  }
  return accidents;
}

/** The series with estimates in place of what its review set aside. */
function demandOf(series: MarkedSeries, { verdict }: SafeFit): MarkedSeries {
  if (!verdict?.corrections.length) return series;
  const values = series.values.slice();
  const { corrections } = verdict;
  for (let at = 0; at < corrections.length; at += 2) values[corrections[at] - series.start] += corrections[at + 1];
  return { ...series, values };
}
