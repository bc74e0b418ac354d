import { modulo } from '../core/calendar/civil.js';
import { type MarkedSeries, sliceSeries } from '../core/models/review/reviewing.js';
import { hashNumbers, hashPair, hashText } from '../core/numeric/hash.js';
import { measuredPeriods } from '../core/spread/measure.js';
import { NO_SPREAD } from '../core/spread/row.js';
import type { CachedFit } from './fit-cache.js';
import type { Plan } from './plan.js';
import type { SafeFit, SafeModel } from './model-setup.js';

export interface NodeFit {
  /** The model's state at the origin. */
  readonly fit: SafeFit;
  /** What to cache. Those that were still good are the ones passed in. */
  readonly entries: CachedFit[];
}

export interface NodeWork {
  readonly key: string;
  readonly model: SafeModel;
  /** Ends at the origin. */
  readonly series: MarkedSeries;
  /** Earlier fits, of which one may still be good. */
  readonly cached: readonly CachedFit[];
  /** Stands for whatever else the fit depends on, so that a change to it voids the cache. */
  readonly salt: number;
  /** Receives the in-sample forecasts, aligned with the series. */
  readonly fitted: Float64Array;
}

/**
 * Estimates a node's model as of its last refit period, and advances it to the origin. The refit period follows from
 * the node's name and the origin alone, so a batch run and a stream of any age agree. If the periods since then need a
 * review, as after a spike, the model is estimated at the origin instead.
 */
export function fitNode(
  plan: Pick<Plan, 'history' | 'refitEvery' | 'carry' | 'seasons'>,
  { key, model, series, cached, salt, fitted }: NodeWork,
): NodeFit {
  const { history, refitEvery } = plan;
  const { length } = series.values;
  const origin = series.start + length - 1;
  const sinceRefit = modulo(origin + hashText(key), refitEvery);
  // A young series changes too much with each period to live on old parameters.
  const end = length - sinceRefit < Math.min(refitEvery, history) ? length : length - sinceRefit;

  const kept = Math.max(plan.carry.residuals, plan.carry.spread === NO_SPREAD ? 0 : measuredPeriods(plan.seasons));

  function estimatedAt(end: number): CachedFit {
    const begin = Math.max(0, end - history);
    const seen = sliceSeries(series, begin, end);
    const hash = hashOf(seen, model, salt);
    fitted.fill(NaN);
    const entry = cached.find((earlier) => earlier.hash === hash);
    if (entry) fitted.set(entry.fitted, end - entry.fitted.length);
    const fit = entry?.fit ?? model.fit(seen, fitted.subarray(begin, end));
    return entry ?? { hash, fit, fitted: fitted.slice(Math.max(begin, end - kept), end) };
  }

  const entry = estimatedAt(end);
  const fit =
    end === length ? entry.fit : model.advance(entry.fit, sliceSeries(series, end, length), fitted.subarray(end));
  if (!fit.verdict?.isStale) return { fit, entries: [entry] };
  const latest = estimatedAt(length);
  return { fit: latest.fit, entries: [entry, latest] };
}

function hashOf(
  { start, values, regressors, gaps, corrections, lent }: MarkedSeries,
  model: SafeModel,
  salt: number,
): number {
  let seed = hashPair(hashPair(salt, start | 0), +model.usesRegressors);
  if (lent) seed = hashText(JSON.stringify(lent), seed);
  for (let t = 0; gaps && t < gaps.length; t++) if (gaps[t]) seed = hashPair(seed, 4 * t + gaps[t]);
  const columns = [...(model.usesRegressors ? regressors : []), ...(corrections?.some(Boolean) ? [corrections] : [])];
  return columns.reduce((hash, column) => hashNumbers(column, hash), hashNumbers(values, seed));
}
