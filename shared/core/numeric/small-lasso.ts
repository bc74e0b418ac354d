import { choleskySolver } from './cholesky.js';
import { addScaled } from './sparse-rows.js';

/** Damps each Newton step, so that one more predictor than there are observations is not singular. */
const DAMPING = 1e-11;
const SLACK = 1e-9;

/**
 * Minimises ½‖target − Σ βⱼ·xⱼ‖² + penalty·Σ|βⱼ| for many predictors xⱼ (the rows of `predictors`) of few observations,
 * by an active set: unlike coordinate descent, it is not slowed when predictors are nearly collinear. `coefficients`
 * holds the non-zero βⱼ; it is the starting point and is updated. Returns the fitted values.
 *
 * `Lasso` cannot serve here: it starts from the Gram matrix of all the predictors, which would be nodes × nodes.
 */
export function smallLasso(
  predictors: Float64Array,
  target: Float64Array,
  penalty: number,
  coefficients: Map<number, number>,
): Float64Array {
  const length = target.length;
  const dot = (predictor: number, other: Float64Array, from = 0): number => {
    let sum = 0;
    for (let at = 0; at < length; at++) sum += predictors[predictor * length + at] * other[from + at];
    return sum;
  };
  const residuals = (): Float64Array => {
    const rest = target.slice();
    for (const [predictor, beta] of coefficients) addScaled(rest, 0, predictors, predictor * length, length, -beta);
    return rest;
  };

  /** Steps towards the optimum for the present signs. Returns false if a coefficient reached zero first. */
  const settle = (): boolean => {
    const active = [...coefficients.keys()];
    const rest = residuals();
    const signs = active.map((predictor) => Math.sign(coefficients.get(predictor)! || dot(predictor, rest)));
    const step = Float64Array.from(active, (predictor, at) => dot(predictor, rest) - penalty * signs[at]);
    const products = new Float64Array(active.length ** 2);
    active.forEach((row, i) => {
      for (let j = 0; j <= i; j++) products[i * active.length + j] = dot(row, predictors, active[j] * length);
      products[i * active.length + i] *= 1 + DAMPING;
    });
    choleskySolver(products, active.length)(step, 1);
    const reaches = active.map((predictor, at) =>
      step[at] * signs[at] < 0 ? -coefficients.get(predictor)! / step[at] : Infinity,
    );
    const reach = reaches.reduce((least, value) => Math.min(least, value), 1);
    active.forEach((predictor, at) => {
      if (reaches[at] === reach) coefficients.delete(predictor);
      else coefficients.set(predictor, coefficients.get(predictor)! + reach * step[at]);
    });
    return reach === 1;
  };

  for (let round = 0; round < 10 * length + 20; round++) {
    if (!settle()) continue;
    const rest = residuals();
    let entering = -1;
    let most = penalty * (1 + SLACK);
    for (let predictor = 0; predictor * length < predictors.length; predictor++) {
      const pull = Math.abs(dot(predictor, rest));
      if (pull <= most || coefficients.has(predictor)) continue;
      entering = predictor;
      most = pull;
    }
    if (entering < 0) break;
    coefficients.set(entering, 0);
  }
  return residuals().map((rest, at) => target[at] - rest);
}
