import { innerProduct } from '../../numeric/normal-equations.js';
import { parseOptions } from '../../options.js';
import { type Column, combine, combineByPart } from '../design/columns.js';
import { regressorColumns, type RegressorScale, scaleOf } from '../design/regressors.js';
import { driftVariance, hingeColumn } from '../design/trend.js';
import type { Fit, Future, Model, ModelContext, ModelDefinition, Series, Span } from '../model.js';
import { type DesignLayout, RegressionDesign } from './design.js';
import { estimate } from './estimate.js';
import { errorVariances, extendErrors, fitLags, predictErrors } from './lags.js';
import { type RegressionOptions, regressionOptions } from './options.js';

/** The periods that must be left over when every parameter has taken one. */
const LEAST_FREEDOM = 2;

interface RegressionFit extends Fit {
  readonly layout: DesignLayout;
  readonly scales: readonly RegressorScale[];
  readonly changepoints: readonly number[];
  /** For the design's columns, then the regressors, then the changepoints. */
  readonly weights: Float64Array;
  /** The AR polynomial of the regression's errors, and as many of the latest errors as it needs. */
  readonly ar: Float64Array;
  readonly recent: Float64Array;
  /** The period after the last one seen. */
  readonly next: number;
  /** The variance of one step's error, and the share of it that the weights' own errors add. */
  readonly variance: number;
  readonly leverage: number;
}

/** A linear model of growth, changepoints, cycles, events and regressors, in the manner of Greykite's Silverkite. */
export const regression: ModelDefinition = {
  name: 'regression',
  usesRegressors: true,
  usesEvents: true,
  create: (options, context) => new Regression(parseOptions(regressionOptions, options, 'regression'), context),
};

class Regression implements Model<RegressionFit> {
  readonly #options: RegressionOptions;
  readonly #design: RegressionDesign;
  readonly #lags: readonly number[];

  constructor(options: RegressionOptions, context: ModelContext) {
    const { lags } = options;
    this.#options = options;
    this.#design = new RegressionDesign(options, context);
    this.#lags =
      typeof lags === 'number'
        ? Array.from({ length: lags }, (_, at) => at + 1)
        : [...new Set(lags)].sort((a, b) => a - b);
  }

  fit(series: Series, fitted: Float64Array): RegressionFit | undefined {
    const { start, values } = series;
    const { length } = values;
    const longest = this.#lags.at(-1) ?? 0;
    const scale = scaleOf(values);
    if (length - longest < this.#design.unpenalized + LEAST_FREEDOM || scale.spread === 0) return undefined;

    const layout = this.#design.layoutOf(start, length);
    const scales = series.regressors.map(scaleOf);
    const sample = { layout, values, scale, regressors: regressorColumns(series.regressors, scales) };
    const { changepoints, weights, rank, mean } = estimate(this.#design, this.#options, sample);
    const freedom = length - longest - rank - this.#lags.length;
    if (freedom < LEAST_FREEDOM) return undefined;

    const errors = values.map((value, t) => value - mean[t]);
    const ar = fitLags(errors, this.#lags);
    const predicted = predictErrors(ar, errors);
    for (let t = 0; t < length; t++) fitted[t] = t < longest ? NaN : mean[t] + predicted[t - longest];
    const shocks = predicted.map((value, t) => errors[longest + t] - value);
    return {
      label: `regression(${this.#options.fit})`,
      ...{ layout, scales, changepoints, weights, ar },
      recent: errors.slice(length - longest),
      next: start + length,
      variance: innerProduct(shocks, shocks) / freedom,
      leverage: rank / length,
    };
  }

  advance(fit: RegressionFit, series: Series, fitted: Float64Array): RegressionFit {
    const { length } = series.values;
    const mean = combine(this.#columns(fit, series, length), fit.weights, length);
    const errors = new Float64Array(fit.recent.length + length);
    errors.set(fit.recent);
    for (let t = 0; t < length; t++) errors[fit.recent.length + t] = series.values[t] - mean[t];
    predictErrors(fit.ar, errors).forEach((error, t) => (fitted[t] = mean[t] + error));
    return { ...fit, recent: errors.slice(length), next: series.start + length };
  }

  forecast(fit: RegressionFit, future: Future): void {
    const horizon = future.mean.length;
    const mean = combine(this.#columns(fit, future, horizon), fit.weights, horizon);
    const errors = extendErrors(fit.ar, fit.recent, horizon);
    const variances = errorVariances(fit.ar, horizon);
    const changes = fit.weights.subarray(fit.weights.length - fit.changepoints.length);
    const intensity = innerProduct(changes, changes);
    for (let h = 0; h < horizon; h++) {
      const period = future.start + h;
      const noise = fit.variance * variances[h] * (1 + fit.leverage + this.#slopeLeverage(fit, period));
      future.mean[h] = mean[h] + errors[h];
      future.sd[h] = Math.sqrt(noise + driftVariance(fit.layout, intensity, period));
    }
  }

  /** Past errors are not kept, so the `lags` part is zero before the first forecast. */
  components(fit: RegressionFit, span: Span, length: number): Record<string, Float64Array> {
    const parts = combineByPart(this.#columns(fit, span, length), fit.weights, length);
    if (this.#lags.length === 0) return parts;
    const offset = span.start - fit.next;
    const errors = extendErrors(fit.ar, fit.recent, Math.max(offset + length, 0));
    return { ...parts, lags: new Float64Array(length).map((_, t) => (offset + t < 0 ? 0 : errors[offset + t])) };
  }

  #columns(fit: RegressionFit, { start, regressors }: Span, length: number): Column[] {
    const span = { start, length };
    return [
      ...this.#design.over(fit.layout, span).columns,
      ...regressorColumns(regressors, fit.scales),
      ...fit.changepoints.map((changepoint) => hingeColumn(fit.layout, changepoint, span)),
    ];
  }

  /** What extending a line, fitted to the periods since the last changepoint, adds to the variance. */
  #slopeLeverage({ layout, changepoints }: RegressionFit, period: number): number {
    if (this.#options.growth === 'flat') return 0;
    const first = changepoints.at(-1) ?? layout.start;
    const count = layout.start + layout.length - first;
    return (12 * (period - first - (count - 1) / 2) ** 2) / (count ** 3 - count);
  }
}
