/** An autoregression on what the other terms leave unexplained. */
import { factorGram, gramOf, innerProduct, solveGram } from '../../numeric/normal-equations.js';
import { divide, toReflections } from '../arima/polynomial.js';

/** The AR polynomial, by least squares on the given lags, which rise. It is damped if need be, so that it dies away. */
export function fitLags(errors: Float64Array, lags: readonly number[]): Float64Array {
  const longest = lags.at(-1) ?? 0;
  const columns = lags.map((lag) => errors.subarray(longest - lag, errors.length - lag));
  const target = Float64Array.from(columns, (column) => innerProduct(column, errors.subarray(longest)));
  const weights = solveGram(factorGram(gramOf(columns), lags.length), target);
  const ar = new Float64Array(longest + 1);
  ar[0] = 1;
  lags.forEach((lag, at) => (ar[lag] = Number.isFinite(weights[at]) ? -weights[at] : 0));
  while (!toReflections(ar.slice(), longest)) for (const lag of lags) ar[lag] *= 0.98;
  return ar;
}

/** A new array of each error's forecast from those before it, for all the errors that have enough before them. */
export function predictErrors(ar: Float64Array, errors: Float64Array): Float64Array {
  const longest = ar.length - 1;
  const predicted = new Float64Array(errors.length - longest);
  for (let lag = 1; lag <= longest; lag++) {
    for (let t = 0; ar[lag] !== 0 && t < predicted.length; t++) predicted[t] -= ar[lag] * errors[longest + t - lag];
  }
  return predicted;
}

/** The forecasts of the `horizon` errors after `recent`. */
export function extendErrors(ar: Float64Array, recent: Float64Array, horizon: number): Float64Array {
  const errors = new Float64Array(recent.length + horizon);
  errors.set(recent);
  divide(errors, ar, recent.length);
  return errors.subarray(recent.length);
}

/** The variance of those forecasts' errors, in units of the shocks' variance. */
export function errorVariances(ar: Float64Array, horizon: number): Float64Array {
  const effects = new Float64Array(horizon).fill(1, 0, 1);
  divide(effects, ar);
  let sum = 0;
  return effects.map((effect) => (sum += effect * effect));
}
