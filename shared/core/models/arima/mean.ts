/** The regression part of a regression with ARIMA errors: a constant, a drift and the regressors. */
import { factorGram, gramOf, innerProduct, solveGram } from '../../numeric/normal-equations.js';
import { type RegressorScale, scaleOf, standardize } from '../design/regressors.js';
import { roundingNoise, unitFree } from '../design/rounding.js';
import type { Series, Span } from '../model.js';
import { difference } from './differencing.js';

export interface Terms {
  readonly constant: boolean;
  readonly drift: boolean;
}

/** What defines the columns: the constant, then the drift, then each regressor. */
export interface MeanDesign extends Terms {
  /** The period at which the drift is zero. */
  readonly origin: number;
  readonly scales: readonly RegressorScale[];
}

/** A differenced series after least squares on its differenced columns, ready for estimation. */
export interface Problem {
  readonly design: MeanDesign;
  /** The lags at which it was differenced. */
  readonly lags: readonly number[];
  /** The least-squares residuals, divided by `scale`. */
  readonly values: Float64Array;
  /** The residuals' root mean square, or 0 if the columns explain the series exactly. */
  readonly scale: number;
  /** The columns that add something to those before them, each with a mean square of 1. */
  readonly columns: readonly Float64Array[];
  /** The weights of all the design's columns, once those of `columns` have moved by `shifts` from least squares. */
  weights(shifts: Float64Array): Float64Array;
}

function columnsOf(design: MeanDesign, span: Span, length: number): Float64Array[] {
  const columns = design.scales.map((scale, index) => {
    const column = standardize(span.regressors[index], scale);
    // With no constant to take up the regressor's mean, centring would change the model.
    const offset = design.constant || scale.spread === 0 ? 0 : scale.mean / scale.spread;
    return offset === 0 ? column : column.map((value) => value + offset);
  });
  if (design.drift) columns.unshift(new Float64Array(length).map((_, t) => span.start + t - design.origin));
  if (design.constant) columns.unshift(new Float64Array(length).fill(1));
  return columns;
}

/** A new array of the regression's value in each of `length` periods. */
export function meanOver(design: MeanDesign, weights: Float64Array, span: Span, length: number): Float64Array {
  const mean = new Float64Array(length);
  columnsOf(design, span, length).forEach((column, index) => {
    for (let t = 0; t < length; t++) mean[t] += weights[index] * column[t];
  });
  return mean;
}

const rootMeanSquare = (values: Float64Array): number => Math.sqrt(innerProduct(values, values) / values.length);

export function prepare(series: Series, lags: readonly number[], { constant, drift }: Terms): Problem {
  const length = series.values.length;
  const design = { constant, drift, origin: series.start + (length >> 1), scales: series.regressors.map(scaleOf) };
  const sizes: number[] = [];
  const columns = columnsOf(design, series, length).map((column) => {
    const differenced = difference(column, lags);
    const size = rootMeanSquare(differenced);
    const vanishes = !(size > 1e3 * roundingNoise(column));
    sizes.push(vanishes ? Infinity : size);
    return vanishes ? differenced.fill(0) : differenced.map((value) => value / size);
  });

  const residuals = difference(series.values, lags);
  const factor = factorGram(gramOf(columns), columns.length);
  const start = solveGram(
    factor,
    Float64Array.from(columns, (column) => innerProduct(column, residuals)),
  );
  columns.forEach((column, index) => {
    for (let t = 0; t < residuals.length; t++) residuals[t] -= start[index] * column[t];
  });
  const kept = [...columns.keys()].filter((index) => factor[index * (columns.length + 1)] > 0);
  const spread = rootMeanSquare(residuals);
  const scale = spread > roundingNoise(series.values) ? spread : 0;
  return {
    design,
    lags,
    scale,
    values: unitFree(residuals, scale || Infinity),
    columns: kept.map((index) => unitFree(columns[index], 1)),
    weights(shifts) {
      const weights = start.slice();
      kept.forEach((index, at) => (weights[index] += scale * shifts[at]));
      return weights.map((weight, index) => weight / sizes[index]);
    },
  };
}
