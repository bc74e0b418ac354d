/** Solves C·D·Cᵀ·μ = gaps, the one linear system behind every least-squares method. */
import { conjugateGradientSolver } from '../numeric/conjugate-gradient.js';
import { factorSparse, planElimination, solveSparse, type SparseFactor } from '../numeric/sparse-ldl.js';
import { transpose } from '../numeric/sparse-rows.js';
import type { Parts } from './parts.js';

/** Overwrites `gaps` (aggregates × `width`) with the multipliers μ. */
export type GapSolver = (gaps: Float64Array, width: number) => void;

/**
 * Does the work that depends on the hierarchy alone, and returns a maker of solvers for any variances, zeros included.
 * Crossed levels are factored while the factor stays within a multiple of C's size. Two large keys that cross sparsely
 * would fill it, and are solved by iteration instead, so that time and memory stay linear.
 */
export function gapSolvers(parts: Parts, warn: (warning: string) => void): (variances: Float64Array) => GapSolver {
  const direct = (factor: SparseFactor): GapSolver => solveSparse.bind(undefined, factor);
  if (parts.isTree) return (variances) => direct(factorTree(parts, variances));

  const c = parts.constraints;
  const ct = transpose(c);
  const size = c.columns.length;
  const plan = planElimination(c, ct, { entries: 8 * size + 1e5, operations: 1000 * size + 1e8 });
  if (plan) return (variances) => direct(factorSparse(c, ct, variances, plan));
  return (variances) => {
    const solve = conjugateGradientSolver(ct, variances);
    return (gaps, width) => {
      if (!solve(gaps, width))
        warn('The iterative solver stopped early: forecasts add up, but may not be the optimum.');
    };
  };
}

/**
 * On a tree the factor has no fill, and solving is two sweeps: upward, each node's forecast merges with its children's
 * sum by inverse variance; downward, each correction is shared by variance. Nothing is subtracted, so variances of any
 * spread are safe.
 */
function factorTree({ aggregates, constraints, rowOf }: Parts, variances: Float64Array): SparseFactor {
  const size = aggregates.length;
  const offsets = new Int32Array(size + 1);
  const rows = new Int32Array(size);
  const values = new Float64Array(size);
  const inversePivots = new Float64Array(size);
  const merged = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    let children = 0;
    for (let at = constraints.offsets[row] + 1; at < constraints.offsets[row + 1]; at++) {
      const part = constraints.columns[at];
      const below = rowOf[part];
      children += below < 0 ? variances[part] : merged[below];
      if (below < 0) continue;
      rows[below] = row;
      values[below] = -variances[part] * inversePivots[below];
    }
    const own = variances[aggregates[row]];
    inversePivots[row] = own + children > 0 ? 1 / (own + children) : 0;
    merged[row] = own * inversePivots[row] * children;
    offsets[row + 1] = row + 1; // A root's entry stays zero.
  }
  return { offsets, rows, values, inversePivots };
}
