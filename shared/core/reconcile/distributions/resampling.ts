/** Distributions that take the shape of past reconciled errors as it is. Their quantiles need no random draws. */
import { interpolatedQuantile, widen, type Distribution, type Uncertainty } from '../distribution.js';
import { pickColumns } from '../node-matrix.js';

/** A path is a block of consecutive past periods. The blocks wrap around, so that every period is drawn equally often. */
export function bootstrap(uncertainty: Uncertainty): Distribution {
  const { width } = uncertainty.past!.errors;
  return {
    quantiles: (probabilities) => pastQuantiles(uncertainty, probabilities, interpolatedQuantile),
    paths(count, random) {
      const starts = Array.from({ length: count }, () => random.below(width));
      return (column) =>
        replay(
          uncertainty,
          starts.map((start) => (start + column) % width),
          column,
        );
    },
  };
}

/** Split conformal prediction, node by node (Principato and others, 2024): ranks are rounded outward. */
export function conformal(uncertainty: Uncertainty): Distribution {
  const { width } = uncertainty.past!.errors;
  const orderStatistic = (sorted: Float64Array, probability: number): number => {
    const tail = Math.floor((width + 1) * Math.min(probability, 1 - probability) + 1e-9);
    if (tail === 0) {
      uncertainty.problem.warnings.add(
        `${width} periods of residuals are too few for the widest conformal interval, so it ends at the largest error.`,
      );
    }
    return probability < 0.5 ? sorted[Math.max(tail - 1, 0)] : sorted[width - Math.max(tail, 1)];
  };
  return {
    quantiles: (probabilities) => pastQuantiles(uncertainty, probabilities, orderStatistic),
    paths: (count, random) => (column) =>
      replay(
        uncertainty,
        Array.from({ length: count }, () => random.below(width)),
        column,
      ),
  };
}

function replay(uncertainty: Uncertainty, periods: number[], column: number): Float64Array {
  return widen(uncertainty, pickColumns(uncertainty.past!.errors, periods).values, periods.length, column);
}

function pastQuantiles(
  { sd, past }: Uncertainty,
  probabilities: readonly number[],
  quantileOf: (sorted: Float64Array, probability: number) => number,
): Float64Array[] {
  const { width, values } = past!.errors;
  const results = probabilities.map(() => new Float64Array(sd.values.length));
  past!.sd.forEach((oneStep, node) => {
    if (oneStep === 0) return;
    const sorted = values.slice(node * width, (node + 1) * width).sort();
    probabilities.forEach((probability, index) => {
      const standard = quantileOf(sorted, probability) / oneStep;
      for (let at = node * sd.width; at < (node + 1) * sd.width; at++) results[index][at] = standard * sd.values[at];
    });
  });
  return results;
}
