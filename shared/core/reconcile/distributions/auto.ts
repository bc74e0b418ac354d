/** The default: each node's own measured width and shape. */
import { normalQuantile } from '../../numeric/normal.js';
import { Marginal, rankAt } from '../../spread/marginal.js';
import { SPREAD } from '../../spread/row.js';
import type { Distribution, Uncertainty } from '../distribution.js';
import { columnsOf } from '../node-matrix.js';
import { sizeOf } from '../parts.js';
import { Projection } from '../projection.js';
import type { NodeMatrix } from '../types.js';
import { normalScores } from './normality.js';

/** The distribution of values with these means and deviations: the forecasts themselves, or their running sums. */
export function measured(uncertainty: Uncertainty, mean: NodeMatrix, isSummed = false): Distribution {
  const { problem, sd } = uncertainty;
  const { parts, base, isSigned } = problem;
  const spread = base.spread!;
  const { width } = mean;
  const marginal = new Marginal();
  const rowOf = (node: number): Float64Array => spread.values.subarray(node * spread.width, (node + 1) * spread.width);

  function marginalAt(node: number, row: Float64Array, step: number): Marginal {
    const at = node * width + step;
    // The errors of a far lead, or of a sum, mix many one-step errors, and so tend to the usual shape.
    const own = isSummed ? 1 / Math.sqrt(step + 1) : row[SPREAD.fading] ** Math.log2(step + 1);
    return marginal.set(mean.values[at], sd.values[at], row, own, isSigned[node] === 1);
  }

  return {
    areValues: true,
    quantiles(probabilities, areBounds) {
      const ranks = probabilities.map((probability) => ({ probability, score: normalQuantile(probability) }));
      const columns = ranks.map(() => new Float64Array(mean.values.length));
      for (let node = 0, at = 0; node < parts.nodeCount; node++) {
        const row = rowOf(node);
        for (let step = 0; step < width; step++, at++) {
          const law = marginalAt(node, row, step);
          for (let column = 0; column < ranks.length; column++) {
            const value = law.quantile(ranks[column]);
            columns[column][at] = areBounds[column]
              ? around(value, mean.values[at], ranks[column].score, law.isWhole)
              : value;
          }
        }
      }
      return columns;
    },

    paths(count, random) {
      const scoresAt = normalScores(uncertainty, count, random);
      return (column) => {
        const deviations = scoresAt(column);
        for (let node = 0, at = 0; node < parts.nodeCount; node++) {
          const law = marginalAt(node, rowOf(node), column);
          for (const end = at + count; at < end; at++) {
            deviations[at] = law.quantile(rankAt(deviations[at])) - mean.values[node * width + column];
          }
        }
        if (!problem.isCoherent) return deviations;
        // An aggregate keeps its own draw, as its many parts can share the gap and hardly show it.
        const variances = columnsOf(sd, column, 1).map((value, node) => (value / sizeOf(base.summing, node)) ** 2);
        return new Projection(problem, { variances }).apply(deviations, count).values;
      };
    },
  };
}

/** An interval holds its forecast. A slow mover's would else be from 0 to 0, as if it had ended. */
function around(bound: number, mean: number, score: number, isWhole: boolean): number {
  if (score > 0) return Math.max(bound, isWhole ? Math.ceil(mean - 1e-9) + 0 : mean);
  return Math.min(bound, isWhole ? Math.floor(mean + 1e-9) : mean);
}
