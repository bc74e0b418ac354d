import type { Calendar } from '../../core/calendar/calendar.js';
import type { Series } from '../../core/models/model.js';
import { temporalReconciler } from '../../core/reconcile/temporal.js';
import type { CachedFit } from '../fit-cache.js';
import { NO_SPREAD } from '../../core/spread/row.js';
import { fitNode } from '../fit-node.js';
import { loadModels } from '../model-setup.js';
import type { TaskPeriods } from '../node-sums.js';
import type { Plan } from '../plan.js';
import { scaleOf } from './windows.js';

/** One node's buffers: its finest forecasts, and for each of `plan.windows` the part already past, then each one's sd. */
export interface TemporalRow {
  readonly mean: Float64Array;
  readonly sd: Float64Array;
  readonly coarse: Float64Array;
}

/** `given` are the values as published, ending where `series` does. Returns the coarse levels' fits, for the cache. */
export type TemporalStep = (
  series: Series,
  given: Float64Array,
  row: TemporalRow,
  cached: readonly CachedFit[],
) => CachedFit[];

/** The user's model and its options are meant for the finest periods. Sums over windows are short, smooth series. */
const COARSE_MODEL = { model: { name: 'ets', options: {} }, byLevel: [], byNode: [] };

/**
 * The first half of cross-temporal reconciliation, which needs one node alone: forecast its sums over each coarse
 * level's windows, and move its finest forecasts, in place, to agree with them.
 */
export async function temporalStep(plan: Plan, fine: Calendar, { start, length }: TaskPeriods): Promise<TemporalStep> {
  const { windows, horizon } = plan;
  const origin = start + length - 1;
  const range = { from: Math.min(...windows.map(({ from }) => from)), to: origin + horizon + 1 };
  const periods = Array.from({ length: range.to - range.from }, (_, at) => ({
    from: range.from + at,
    to: range.from + at + 1,
  }));
  const reconcile = temporalReconciler([...windows, ...periods], range);
  const known = new Float64Array(origin + 1 - range.from);
  const future = windows.length + known.length;
  const base = { mean: new Float64Array(future + horizon), sd: new Float64Array(future + horizon) };
  const schedule = {
    history: plan.history,
    refitEvery: 1,
    seasons: [],
    carry: { residuals: 0, actuals: 0, spread: NO_SPREAD },
  };

  const levels = await Promise.all(
    plan.temporal.map(async (level, index) => {
      const scale = scaleOf(level, fine, origin);
      const seasons =
        level.calendar && fine.spec.unit !== 'step'
          ? scale.calendar.seasons
          : plan.seasons
              .map((season) => season / level.factor)
              .filter((season) => season > 1 && Number.isInteger(season));
      const models = await loadModels(COARSE_MODEL, { calendar: scale.calendar, seasons, regressors: [], events: [] });
      const [first, next] = [scale.windowOf(start), scale.windowOf(origin + 1)];
      const edges = Array.from({ length: next - first + 1 }, (_, at) => scale.firstPeriodOf(first + at));
      const slots = [
        windows.findIndex((window) => window.level === index),
        windows.findLastIndex((window) => window.level === index) + 1,
      ];
      return {
        model: models.modelFor('', ''),
        next,
        edges,
        mean: base.mean.subarray(...slots),
        sd: base.sd.subarray(...slots),
      };
    }),
  );
  const sumOf = ({ start: first, values }: Series, from: number, to: number): number => {
    let sum = 0;
    for (let period = Math.max(from, first); period < Math.min(to, origin + 1); period++) sum += values[period - first];
    return sum;
  };

  return (series, given, row, cached) => {
    const fits = levels.flatMap(({ model, next, edges, mean, sd }) => {
      // A window that the series began within would be low, so only whole ones count.
      const whole = edges.filter((edge) => edge >= series.start);
      mean.fill(NaN);
      if (whole.length < 2) return [];
      const values = Float64Array.from(whole.slice(1), (to, at) => sumOf(series, whole[at], to));
      const coarse = { start: next - values.length, values, regressors: [] };
      const { fit, entries } = fitNode(schedule, {
        key: '',
        model,
        series: coarse,
        cached,
        salt: next - edges.at(-1)!,
        fitted: new Float64Array(values.length),
      });
      model.forecast(fit, { start: next, regressors: [], mean, sd });
      return entries;
    });
    known.forEach((_, at) => (known[at] = sumOf(series, range.from + at, range.from + at + 1)));
    base.mean.set(row.mean, future);
    base.sd.set(row.sd, future);
    const { mean, sd } = reconcile(base, known);
    row.mean.set(mean.subarray(future));
    row.coarse.set(windows.map(({ from, to }) => sumOf({ ...series, values: given }, from, to)));
    row.coarse.set(sd.subarray(0, windows.length), windows.length);
    return fits;
  };
}
