import { modulo } from '../core/calendar/civil.js';
import type { Series } from '../core/models/model.js';
import { hashNumbers, hashPair, hashText } from '../core/numeric/hash.js';
import type { CachedFit } from './fit-cache.js';
import type { Plan } from './plan.js';
import type { SafeFit, SafeModel } from './model-setup.js';

export interface NodeFit {
  /** The model's state at the origin. */
  readonly fit: SafeFit;
  /** What to cache; one of those passed in, if it was still good. */
  readonly entry: CachedFit;
}

export interface NodeWork {
  readonly key: string;
  readonly model: SafeModel;
  /** Ends at the origin. */
  readonly series: Series;
  /** Earlier fits, of which one may still be good. */
  readonly cached: readonly CachedFit[];
  /** Stands for whatever else the fit depends on, so that a change to it voids the cache. */
  readonly salt: number;
  /** Receives the in-sample forecasts, aligned with the series. */
  readonly fitted: Float64Array;
}

/**
 * Estimates a node's model as of its last refit period, and advances it to the origin. The refit period follows from
 * the node's name and the origin alone, so a batch run and a stream of any age agree.
 */
export function fitNode(
  plan: Pick<Plan, 'history' | 'refitEvery' | 'carry'>,
  { key, model, series, cached, salt, fitted }: NodeWork,
): NodeFit {
  const { history, refitEvery } = plan;
  const { length } = series.values;
  const origin = series.start + length - 1;
  const sinceRefit = modulo(origin + hashText(key), refitEvery);
  // A young series changes too much with each period to live on old parameters.
  const end = length - sinceRefit < Math.min(refitEvery, history) ? length : length - sinceRefit;
  const begin = Math.max(0, end - history);

  const seen = slice(series, begin, end);
  const seed = hashPair(hashPair(salt, seen.start | 0), +model.usesRegressors);
  const hash = (model.usesRegressors ? seen.regressors : []).reduce(
    (sum, values) => hashNumbers(values, sum),
    hashNumbers(seen.values, seed),
  );

  fitted.fill(NaN);
  let entry = cached.find((earlier) => earlier.hash === hash);
  if (entry) {
    fitted.set(entry.fitted, end - entry.fitted.length);
  } else {
    const fit = model.fit(seen, fitted.subarray(begin, end));
    entry = { hash, fit, fitted: fitted.slice(Math.max(begin, end - plan.carry.residuals), end) };
  }
  const { fit } = entry;
  return { entry, fit: end === length ? fit : model.advance(fit, slice(series, end, length), fitted.subarray(end)) };
}

function slice({ start, values, regressors }: Series, from: number, to: number): Series {
  return {
    start: start + from,
    values: values.subarray(from, to),
    regressors: regressors.map((column) => column.subarray(from, to)),
  };
}
