/** The weights and the changepoints of `regression` for one series. */
import { innerProduct, pickGram } from '../../numeric/normal-equations.js';
import { type Column, combine, times } from '../design/columns.js';
import { type RegressorScale, standardize } from '../design/regressors.js';
import { selectChangepoints } from './changepoints.js';
import type { DesignLayout, RegressionDesign } from './design.js';
import type { RegressionOptions } from './options.js';
import { solveBestRidge, solveRidge } from './ridge.js';

export interface Estimate {
  readonly changepoints: readonly number[];
  /** For the design's columns, then the regressors, then the changepoints; in the data's unit. */
  readonly weights: Float64Array;
  readonly rank: number;
  /** The regression's value in each training period. */
  readonly mean: Float64Array;
}

export interface Sample {
  readonly layout: DesignLayout;
  readonly values: Float64Array;
  readonly scale: RegressorScale;
  readonly regressors: readonly Column[];
}

export function estimate(design: RegressionDesign, options: RegressionOptions, sample: Sample): Estimate {
  const { layout, scale, regressors } = sample;
  const { length } = layout;
  const candidates = design.changepointsOf(layout);
  const shared = design.over(layout, layout, candidates);
  const all = [...shared.columns, ...regressors];
  const gram = shared.gramWith(regressors);
  const values = standardize(sample.values, scale);
  const products = all.map((column) => times(column, values));

  const indices = [...all.keys()];
  const hinges = indices.splice(shared.columns.length - candidates.length, candidates.length);
  const free = indices.length;
  const pick = (chosen: readonly number[]): { gram: Float64Array; target: Float64Array; columns: Column[] } => {
    const order = [...indices, ...chosen.map((at) => hinges[at])];
    const target = Float64Array.from(order, (index) => products[index]);
    return { gram: pickGram(gram, order), target, columns: order.map((index) => all[index]) };
  };

  let chosen = [...hinges.keys()];
  if (design.selects && chosen.length > 0) {
    const full = pick(chosen);
    const residualsAt = (weights: Float64Array): Float64Array =>
      combine(full.columns, weights, length).map((value, t) => values[t] - value);
    chosen = selectChangepoints(full.gram, full.target, free, residualsAt);
  }

  const { columns, ...picked } = pick(chosen);
  // Every column spans about 1 but a changepoint's, which is penalised as if it did.
  const shares = Float64Array.from(columns, ({ values }, at) =>
    at < design.unpenalized ? 0 : at < free ? 1 : values[length - 1] ** 2,
  );
  const equations = { ...picked, shares, squares: innerProduct(values, values), count: length };
  const penalty = options.fit === 'linear' ? 0 : options.penalty;
  const solution = penalty === undefined ? solveBestRidge(equations) : solveRidge(equations, penalty);
  const weights = solution.weights.map((weight) => weight * scale.spread);
  weights[0] += scale.mean;
  const changepoints = chosen.map((at) => candidates[at]);
  return { changepoints, weights, rank: solution.rank, mean: combine(columns, weights, length) };
}
