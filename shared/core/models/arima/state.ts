/** A fitted regression with ARIMA errors: how it starts, advances and forecasts. */
import type { Fit, Future, Series } from '../model.js';
import { difference } from './differencing.js';
import { armaCount, type Estimate, filterMaker } from './estimate.js';
import { copyFilter, type Filter, runFilter, startFilter } from './filter.js';
import { type MeanDesign, meanOver } from './mean.js';
import { differencePolynomial, divide } from './polynomial.js';

export interface ArimaFit extends Fit {
  readonly design: MeanDesign;
  readonly weights: Float64Array;
  /** The lags at which the regression's errors are differenced. */
  readonly lags: readonly number[];
  /** The latest errors, as many as differencing needs. */
  readonly recent: Float64Array;
  readonly filter: Filter;
  /** The shocks' standard deviation. */
  readonly sigma: number;
  /** Of the differenced series that the parameters were estimated on. */
  readonly logLikelihood: number;
}

interface StartOptions {
  readonly name: string;
  /** Whether `sigma` allows for the degrees of freedom used. If not, it is the maximum-likelihood estimate. */
  readonly unbiased: boolean;
}

export function startFit(
  best: Estimate,
  series: Series,
  fitted: Float64Array,
  { name, unbiased }: StartOptions,
): ArimaFit {
  const { problem, orders, season, point } = best;
  const filter = filterMaker(orders, season)(point);
  startFilter(filter);
  const { design, lags } = problem;
  const weights = problem.weights(point.subarray(armaCount(orders)));
  const start = { design, weights, lags, filter, recent: new Float64Array(0) };
  const { innovations, variances, ...state } = filterSeries(start, series, fitted);

  const count = innovations.length;
  let squares = 0;
  let logVariances = 0;
  for (let t = 0; t < count; t++) {
    squares += innovations[t] ** 2 / variances[t];
    logVariances += Math.log(variances[t]);
  }
  return {
    ...start,
    ...state,
    label: name + describe(best),
    sigma: problem.scale > 0 ? Math.sqrt(squares / (unbiased ? count - point.length : count)) : 0,
    logLikelihood: -(count * (Math.log((2 * Math.PI * squares) / count) + 1) + logVariances) / 2,
  };
}

function describe({ problem: { lags, design }, orders: [p, q, P, Q], season }: Estimate): string {
  const d = lags.filter((lag) => lag === 1).length;
  const D = lags.length - d;
  const seasonal = P + D + Q > 0 ? `(${P},${D},${Q})[${season}]` : '';
  return `(${p},${d},${q})${seasonal}${design.drift ? '+drift' : ''}`;
}

export function advance(fit: ArimaFit, series: Series, fitted: Float64Array): ArimaFit {
  const { filter, recent } = filterSeries(fit, series, fitted);
  return { ...fit, filter, recent };
}

function filterSeries(
  fit: Pick<ArimaFit, 'design' | 'weights' | 'lags' | 'recent' | 'filter'>,
  series: Series,
  fitted: Float64Array,
): { filter: Filter; recent: Float64Array; innovations: Float64Array; variances: Float64Array } {
  const { values } = series;
  const mean = meanOver(fit.design, fit.weights, series, values.length);
  const errors = new Float64Array(fit.recent.length + values.length);
  errors.set(fit.recent);
  for (let t = 0; t < values.length; t++) errors[fit.recent.length + t] = values[t] - mean[t];

  const innovations = difference(errors, fit.lags);
  const variances = new Float64Array(innovations.length);
  const filter = copyFilter(fit.filter);
  runFilter(filter, innovations, innovations, variances);
  const lost = values.length - innovations.length;
  for (let t = 0; t < values.length; t++) fitted[t] = t < lost ? NaN : values[t] - innovations[t - lost];
  return { filter, recent: errors.slice(innovations.length), innovations, variances };
}

export function forecast(fit: ArimaFit, future: Future): void {
  const { recent, filter } = fit;
  const horizon = future.mean.length;
  const differences = differencePolynomial(fit.lags);
  const errors = new Float64Array(recent.length + horizon);
  errors.set(recent);
  errors.set(extend(filter, filter.ahead, new Float64Array(horizon)), recent.length);
  divide(errors, differences, recent.length);
  const mean = meanOver(fit.design, fit.weights, future, horizon);
  for (let h = 0; h < horizon; h++) future.mean[h] = mean[h] + errors[recent.length + h];

  writeVariances(copyFilter(filter), differences, future.sd);
  for (let h = 0; h < horizon; h++) future.sd[h] = fit.sigma * Math.sqrt(future.sd[h]);
}

/** Fills `out` with the r leading entries of one of the filter's vectors, continued by the AR recursion. */
function extend(filter: Filter, vector: Float64Array, out: Float64Array): Float64Array {
  const r = vector.length - 1;
  out.fill(0).set(vector.subarray(0, Math.min(r, out.length)));
  divide(out, filter.ar, r);
  return out;
}

/**
 * A forecast's error is a sum of the innovations still to come, each with its own variance and gains. Once the filter
 * has settled these are the usual ψ-weights; before that, as with a seasonal MA and few cycles, they give more.
 */
function writeVariances(filter: Filter, differences: Float64Array, variances: Float64Array): void {
  const horizon = variances.length;
  const buffer = new Float64Array(horizon);
  const [zero, ignored] = [new Float64Array(1), new Float64Array(1)];
  variances.fill(0);
  for (let step = 0; step < horizon; step++) {
    const { variance, settled } = filter;
    const effects = buffer.subarray(step);
    effects[0] = variance;
    extend(filter, filter.gain, effects.subarray(1));
    divide(effects, differences);
    const isLast = !(variance > settled);
    for (let h = 0, sum = 0; h < effects.length; h++) {
      sum = (isLast ? sum : 0) + effects[h] ** 2 / variance;
      variances[step + h] += sum;
    }
    if (isLast) return;
    runFilter(filter, zero, ignored, ignored);
  }
}
