import { choleskySolver } from '../numeric/cholesky.js';
import { crossProduct, gram, transposeDense } from '../numeric/matrix-product.js';
import { addScaled } from '../numeric/sparse-rows.js';
import type { NodeMatrix } from './types.js';

/** The covariance A of the part of the gaps that the residuals do not explain. */
export interface GapNoise {
  /** Overwrites `sides` with A⁻¹·sides. */
  solve(sides: Float64Array, width: number): void;
  /** A itself. Asked for only when it is smaller than periods × periods. */
  dense(): Float64Array;
}

/**
 * From gaps (rows × `width`) to the mix of past periods (periods × `width`) that best explains them. The second form
 * also gives the Lagrange multipliers (κA + GGᵀ)⁻¹·g.
 */
export type GapRegression = (gaps: Float64Array, width: number) => { mix: Float64Array; multipliers?: Float64Array };

/**
 * The ridge regression z = (κI + GᵀA⁻¹G)⁻¹·GᵀA⁻¹·g = Gᵀ·(κA + GGᵀ)⁻¹·g, where G holds the gaps of past residuals.
 * It takes whichever form has the smaller matrix; the second is also the one that allows κ = 0.
 */
export function gapRegression(past: NodeMatrix, noise: GapNoise, ridge: number): GapRegression {
  const periods = past.width;
  const rows = past.values.length / periods;
  if (rows < periods || ridge === 0) {
    const system = gram(transposeDense(past.values, periods), rows);
    addScaled(system, 0, noise.dense(), 0, system.length, ridge);
    const solve = choleskySolver(system, rows);
    return (gaps, width) => {
      const multipliers = gaps.slice();
      solve(multipliers, width);
      return { mix: crossProduct(past.values, periods, multipliers, width), multipliers };
    };
  }

  const weighted = past.values.slice();
  noise.solve(weighted, periods);
  const system = gram(weighted, periods, past.values);
  for (let period = 0; period < periods; period++) system[period * periods + period] += ridge;
  const solve = choleskySolver(system, periods);
  return (gaps, width) => {
    const mix = crossProduct(weighted, periods, gaps, width);
    solve(mix, width);
    return { mix };
  };
}
