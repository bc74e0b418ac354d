/** Ben Taieb and Koo (2019): the map P from base forecasts to leaves that minimises ½‖Y − S·P·Ŷ‖² + λ·‖P − P₀‖₁. */
import { TreecastError } from '../../errors.js';
import { multiply, transposeDense } from '../../numeric/matrix-product.js';
import { Random } from '../../numeric/random.js';
import { smallLasso } from '../../numeric/small-lasso.js';
import { addScaled, sparseProduct, transpose, type SparseRows } from '../../numeric/sparse-rows.js';
import { learned } from '../learned.js';
import type { Method } from '../method.js';
import { sumLeaves } from '../parts.js';
import type { Problem } from '../problem.js';
import type { NodeMatrix } from '../types.js';

/** Nodes × leaves × periods ahead, which is what one sweep costs. */
const MAX_WORK = 2e7;
const MAX_SWEEPS = 500;
const TOLERANCE = 1e-10;
const DEFAULT_ERM_PENALTY = 1e-4;

/** P₀ is zero. */
export const ermReg = lasso(false);
/** P₀ is bottom-up. */
export const ermRegBu = lasso(true);

function lasso(fromBottomUp: boolean): Method {
  return {
    family: 'learned',
    needs: { residuals: true, actuals: true },
    fit(problem) {
      const { summing, mean } = problem.base;
      if (summing.nodeCount * summing.leafCount * mean.width > MAX_WORK) {
        throw new TreecastError(
          'LIMIT',
          `${problem.options.reconcile} weighs every node for every leaf, and ${summing.nodeCount} nodes × ` +
            `${summing.leafCount} leaves × ${mean.width} periods ahead is over its limit of 2e7. Use mint_shrink.`,
        );
      }
      return learned(problem, mean.width, (fitted, actuals) => {
        const errors = actuals.values.slice();
        if (fromBottomUp)
          addScaled(errors, 0, sumLeaves(problem.parts, fitted.values.slice(), fitted.width), 0, errors.length, -1);
        const rows = descend(problem, fitted, errors);
        return (base, width) => {
          const leaves = new Float64Array(rows.length * width);
          rows.forEach((row, leaf) => {
            if (fromBottomUp) addScaled(leaves, leaf * width, base, summing.leafNodes[leaf] * width, width, 1);
            for (const [node, weight] of row) addScaled(leaves, leaf * width, base, node * width, width, weight);
          });
          return leaves;
        };
      });
    },
  };
}

/**
 * The rows of P − P₀, by solving for one leaf at a time; `errors` starts as Y − S·P₀·Ŷ and is kept current. The leaves
 * come in a new order in each sweep: the total ties them all together, and a fixed order then converges very slowly.
 */
function descend(problem: Problem, { width, values: fitted }: NodeMatrix, errors: Float64Array): Map<number, number>[] {
  const { nodeCount, leafCount, offsets, members } = problem.base.summing;
  const values = new Float64Array(members.length).fill(1);
  const holders = transpose({ rowCount: nodeCount, columnCount: leafCount, offsets, columns: members, values });
  const penalty = (problem.options.ermPenalty ?? DEFAULT_ERM_PENALTY) * largestPull(holders, fitted, errors, width);
  const goal = TOLERANCE * largest(errors);
  const rows = Array.from({ length: leafCount }, () => new Map<number, number>());
  const fits = rows.map((): Float64Array => new Float64Array(width));
  const order = [...rows.keys()];
  const random = new Random(0);

  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    let change = 0;
    for (const leaf of random.shuffle(order)) {
      const nodes = holders.columns.subarray(holders.offsets[leaf], holders.offsets[leaf + 1]);
      const target = fits[leaf].slice();
      for (const node of nodes) addScaled(target, 0, errors, node * width, width, 1 / nodes.length);
      const fit = smallLasso(fitted, target, penalty / nodes.length, rows[leaf]);
      const step = fit.map((value, at) => value - fits[leaf][at]);
      for (const node of nodes) addScaled(errors, node * width, step, 0, width, -1);
      fits[leaf] = fit;
      change = Math.max(change, largest(step));
    }
    if (change <= goal) return rows;
  }
  problem.warnings.add(`The lasso stopped after ${MAX_SWEEPS} sweeps, short of its optimum. Raise ermPenalty.`);
  return rows;
}

/** The least λ that leaves P at P₀. Stating the penalty as a share of it frees the result of the data's unit. */
function largestPull(holders: SparseRows, fitted: Float64Array, errors: Float64Array, width: number): number {
  return largest(
    multiply(sparseProduct(holders, errors, width), transposeDense(fitted, width), width, holders.columnCount),
  );
}

const largest = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
