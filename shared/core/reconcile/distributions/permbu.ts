import { TreecastError } from '../../errors.js';
import { normalQuantile } from '../../numeric/normal.js';
import { Random } from '../../numeric/random.js';
import { addScaled } from '../../numeric/sparse-rows.js';
import { interpolatedQuantile, type Distribution, type Uncertainty } from '../distribution.js';
import { partsAt } from '../parts.js';
import { requireTree } from '../require-tree.js';

const WANTED_DRAWS = 1000;
/** Nodes × draws: 512 MB in all. */
const MAX_VALUES = 2 ** 25;

/**
 * Ben Taieb, Taylor and Hyndman (2017). Leaves are normal. Going up the tree, each child's draws are put in the order of
 * its past errors and then added, which joins the children by their empirical copula.
 */
export function permbu(uncertainty: Uncertainty): Distribution {
  const { problem, sd } = uncertainty;
  const { parts } = problem;
  requireTree(problem, 'distribution permbu', 'another distribution such as bootstrap');
  const periods = uncertainty.past!.errors.width;
  const repeats = Math.min(Math.ceil(WANTED_DRAWS / periods), Math.floor(MAX_VALUES / parts.nodeCount / periods));
  if (repeats === 0) {
    throw new TreecastError(
      'LIMIT',
      `distribution permbu holds draws for every node, and ${parts.nodeCount} nodes × ${periods} residuals is over its ` +
        `limit of ${MAX_VALUES}. Lower residuals, or use bootstrap.`,
    );
  }
  const size = periods * repeats;
  const orders = rankOrders(uncertainty, repeats);
  const normals = new Float64Array(size);
  for (let rank = 0; rank < size / 2; rank++)
    normals[size - 1 - rank] = -(normals[rank] = normalQuantile((rank + 0.5) / size));
  const draws = new Float64Array(parts.nodeCount * size);
  /** For an aggregate's draw, the draw of its children that it is the sum of. */
  const sources = new Int32Array(parts.aggregates.length * size);

  const drawAt = (column: number): void => {
    for (const node of problem.base.summing.leafNodes) {
      const scale = sd.values[node * sd.width + column];
      for (let rank = 0; rank < size; rank++) draws[node * size + orders[node * size + rank]] = scale * normals[rank];
    }
    parts.aggregates.forEach((node, row) => {
      const sums = new Float64Array(size);
      for (const part of partsAt(parts, row)) addScaled(sums, 0, draws, part * size, size, 1);
      ascending(sums).forEach((source, rank) => {
        const draw = orders[node * size + rank];
        draws[node * size + draw] = sums[source];
        sources[row * size + draw] = source;
      });
    });
  };

  return {
    quantiles(probabilities) {
      const results = probabilities.map(() => new Float64Array(sd.values.length));
      for (let column = 0; column < sd.width; column++) {
        drawAt(column);
        for (let node = 0; node < parts.nodeCount; node++) {
          const sorted = new Float64Array(size);
          for (let rank = 0; rank < size; rank++) sorted[rank] = draws[node * size + orders[node * size + rank]];
          probabilities.forEach(
            (p, index) => (results[index][node * sd.width + column] = interpolatedQuantile(sorted, p)),
          );
        }
      }
      return results;
    },

    paths(count, random) {
      const starts = Array.from({ length: count }, () => random.below(size));
      return (column) => {
        drawAt(column);
        const chosen = new Int32Array(parts.nodeCount * count).map((_, at) => (starts[at % count] + column) % size);
        for (let row = parts.aggregates.length - 1; row >= 0; row--) {
          const start = parts.aggregates[row] * count;
          const below = chosen.slice(start, start + count).map((draw) => sources[row * size + draw]);
          for (const part of partsAt(parts, row)) chosen.set(below, part * count);
        }
        return Float64Array.from(chosen, (draw, at) => draws[Math.floor(at / count) * size + draw]);
      };
    },
  };
}

function ascending(values: Float64Array): number[] {
  const order = new Array<number>(values.length);
  for (let at = 0; at < order.length; at++) order[at] = at;
  return order.sort((a, b) => values[a] - values[b]);
}

/** For each node, its draws from the lowest to the highest. Draw `k` copies period `k % periods`; ties fall at random. */
function rankOrders({ problem, past }: Uncertainty, repeats: number): Int32Array {
  const { width, values } = past!.errors;
  const random = new Random(problem.options.seed ?? 0);
  const orders = new Int32Array(values.length * repeats);
  const copies = Int32Array.from({ length: repeats }, (_, copy) => copy * width);
  for (let start = 0, to = 0; start < values.length; start += width) {
    for (const period of ascending(values.subarray(start, start + width))) {
      for (const offset of random.shuffle(copies)) orders[to++] = offset + period;
    }
  }
  return orders;
}
