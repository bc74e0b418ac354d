/**
 * The mode of Prophet's posterior: normal priors on the weights, Laplace priors on the changes of slope, and a
 * half-normal one on the noise. For a given noise and a linearised mean it is a lasso, which is solved exactly; the
 * changes that Stan's quasi-Newton search leaves near zero are here zero.
 */
import { Lasso } from '../../numeric/lasso.js';
import { innerProduct } from '../../numeric/normal-equations.js';
import { gramOfColumns, times } from '../design/columns.js';
import { type Curve, type CurveValues, evaluate, isLinear, jacobianOf } from './curve.js';

export interface Posterior {
  readonly curve: Curve;
  readonly values: Float64Array;
  /** The columns' Gram matrix, if the curve is linear in its weights. */
  readonly gram: Float64Array | undefined;
  /** The prior's standard deviation for each leading weight. The weights after them are changes of slope. */
  readonly priorScales: Float64Array;
  readonly changeScale: number;
}

export interface Mode extends CurveValues {
  readonly weights: Float64Array;
  readonly residuals: Float64Array;
  /** The noise's variance. */
  readonly variance: number;
  /** −log posterior, up to a constant. */
  readonly cost: number;
}

const NOISE_PRIOR_SCALE = 0.5;
/** The posterior has no mode for a series that the curve fits exactly. */
const LEAST_VARIANCE = 1e-24;
const TOLERANCE = 1e-4;
const MAX_STEPS = 50;
const MAX_HALVINGS = 20;

/** Climbs from `start` by Gauss-Newton steps. A linear curve takes one, and a second that mends its rounding. */
export function findMode(posterior: Posterior, start: Float64Array): Mode {
  let mode = modeAt(posterior, start);
  for (let step = 0, gain = Infinity; step < MAX_STEPS && gain > TOLERANCE; step++) {
    const from = mode.weights;
    let goal = solveLinearized(posterior, mode);
    let next = modeAt(posterior, goal);
    for (let halving = 0; halving < MAX_HALVINGS && !(next.cost < mode.cost + TOLERANCE); halving++) {
      goal = goal.map((weight, at) => (weight + from[at]) / 2);
      next = modeAt(posterior, goal);
    }
    gain = mode.cost - next.cost;
    if (gain > -TOLERANCE) mode = next;
  }
  return mode;
}

/** The v that minimises count/2·log v + squares/2v + v/2s², where s is the noise's prior scale. */
function bestVariance(squares: number, count: number): number {
  const root = Math.sqrt(count * count + (4 * Math.max(squares, 0)) / NOISE_PRIOR_SCALE ** 2);
  return Math.max((2 * squares) / (count + root), LEAST_VARIANCE);
}

function modeAt({ curve, values, priorScales, changeScale }: Posterior, weights: Float64Array): Mode {
  const evaluated = evaluate(curve, weights);
  const residuals = values.slice();
  for (let t = 0; t < residuals.length; t++) residuals[t] -= evaluated.mean[t];
  const squares = innerProduct(residuals, residuals);
  const variance = bestVariance(squares, curve.length);
  let cost = (curve.length * Math.log(variance) + squares / variance + variance / NOISE_PRIOR_SCALE ** 2) / 2;
  weights.forEach((weight, at) => {
    cost += at < priorScales.length ? (weight / priorScales[at]) ** 2 / 2 : Math.abs(weight) / changeScale;
  });
  return { ...evaluated, weights, residuals, variance, cost };
}

/** The mode if the mean were linear about `mode`: the weights and the noise in turn, with no pass over the data. */
function solveLinearized(posterior: Posterior, mode: Mode): Float64Array {
  const { curve, priorScales, changeScale } = posterior;
  const jacobian = isLinear(curve) ? curve.columns : jacobianOf(curve, mode);
  const gram = posterior.gram ?? gramOfColumns(jacobian, curve.length);
  const size = jacobian.length;
  const gramTimes = (vector: Float64Array): Float64Array =>
    vector.map((_, row) => innerProduct(vector, gram.subarray(row * size)));
  const pull = Float64Array.from(jacobian, (column) => times(column, mode.residuals));
  const target = gramTimes(mode.weights).map((value, at) => value + pull[at]);
  const squares = innerProduct(mode.residuals, mode.residuals);

  // A bent curve's tangent is not to be trusted with the noise: only the step for the present noise is sure to descend.
  const rounds = isLinear(curve) ? MAX_STEPS : 1;
  let { weights, variance } = mode;
  const changes = weights.slice(priorScales.length);
  for (let round = 0, before = Infinity; round < rounds && Math.abs(variance / before - 1) > 1e-4; round++) {
    const system = gram.slice();
    priorScales.forEach((scale, at) => (system[at * size + at] += variance / scale ** 2));
    const lasso = new Lasso(system, target, priorScales.length);
    lasso.solve(variance / changeScale, changes);
    weights = lasso.complete(changes);
    const move = weights.map((weight, at) => weight - mode.weights[at]);
    before = variance;
    variance = bestVariance(squares - 2 * innerProduct(move, pull) + innerProduct(move, gramTimes(move)), curve.length);
  }
  return weights;
}
