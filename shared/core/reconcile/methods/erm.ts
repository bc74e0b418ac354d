/** Maps from base forecasts to leaves that are fitted by least squares on the past, with no promise of unbiasedness. */
import { TreecastError } from '../../errors.js';
import { crossProduct, multiply } from '../../numeric/matrix-product.js';
import { loadMlMatrix } from '../../numeric/ml-matrix.cjs';
import { learned } from '../learned.js';
import type { Method, Reconciler } from '../method.js';
import type { Problem } from '../problem.js';
import type { NodeMatrix } from '../types.js';

/** Nodes × periods × the lesser of the two, which is what the decomposition costs. */
const MAX_WORK = 1e9;
/** Directions this much weaker than the strongest are rounding. */
const RANK_TOLERANCE = 1e-10;

const family = { family: 'learned', needs: { residuals: true, actuals: true } } as const;

/** Wickramasuriya (2021): learned on all past periods. */
export const emint: Method = { ...family, fit: (problem) => regression(problem, Infinity) };

/** Ben Taieb and Koo (2019): learned on as many past periods as there are ahead. */
export const ermClosed: Method = {
  ...family,
  aliases: ['erm'],
  fit: (problem) => regression(problem, problem.base.mean.width),
};

/** Leaves = B·Ŷ⁺·base, where B holds the leaves' actuals and Ŷ⁺ = V·Σ⁻¹·Uᵀ stays in factors. */
function regression(problem: Problem, latest: number): Reconciler {
  const { leafNodes, nodeCount } = problem.base.summing;
  return learned(problem, latest, (fitted, actuals) => {
    const periods = fitted.width;
    if (nodeCount * periods * Math.min(nodeCount, periods) > MAX_WORK) {
      throw new TreecastError(
        'LIMIT',
        `${problem.options.reconcile} decomposes a dense matrix, and ${nodeCount} nodes by ${periods} periods is too ` +
          'large: nodes × periods × the lesser of them may be at most 1e9. Lower residuals, or use mint_shrink.',
      );
    }
    const { u, v } = pseudoInverse(fitted);
    const leaves = new Float64Array(leafNodes.length * periods);
    leafNodes.forEach((node, leaf) =>
      leaves.set(actuals.values.subarray(node * periods, (node + 1) * periods), leaf * periods),
    );
    const loadings = multiply(leaves, v.values, periods, v.width);
    return (base, width) => multiply(loadings, crossProduct(u.values, u.width, base, width), u.width, width);
  });
}

/** U and V·Σ⁻¹. */
function pseudoInverse({ width, values }: NodeMatrix): { u: NodeMatrix; v: NodeMatrix } {
  const { Matrix, SingularValueDecomposition } = loadMlMatrix();
  const svd = new SingularValueDecomposition(Matrix.from1DArray(values.length / width, width, values), {
    autoTranspose: true,
  });
  const inverses = svd.diagonal.map((value) => (value > RANK_TOLERANCE * svd.diagonal[0] ? 1 / value : 0));
  const flat = (matrix: InstanceType<typeof Matrix>): NodeMatrix => ({
    width: matrix.columns,
    values: Float64Array.from(matrix.to1DArray()),
  });
  return { u: flat(svd.leftSingularVectors), v: flat(svd.rightSingularVectors.mulRowVector(inverses)) };
}
