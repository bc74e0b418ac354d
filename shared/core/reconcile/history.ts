import { addRowSquares, pickColumns } from './node-matrix.js';
import type { BaseForecasts, NodeMatrix } from './types.js';

/** Below this many residuals, and half of the most that there could be, a series is short. */
const FEW_RESIDUALS = 12;

/** The residuals, without the periods in which no node has one, and each node's own moments. */
export interface ResidualHistory {
  /** Only read. What is not finite is missing. */
  readonly residuals: NodeMatrix;
  /** For each column of `residuals`, how many periods before the origin it lies. */
  readonly lags: readonly number[];
  readonly counts: Int32Array;
  /** Over the node's own residuals, so that a short series does not look precise; zero if it has none. */
  readonly meanSquares: Float64Array;
  /** A node with fewer residuals than this is short. */
  readonly enough: number;
}

export function historyOf({
  summing,
  residuals = { width: 0, values: new Float64Array(0) },
}: BaseForecasts): ResidualHistory {
  const { width, values } = residuals;
  const isSeen = (column: number): boolean => {
    for (let at = column; at < values.length; at += width) if (Number.isFinite(values[at])) return true;
    return false;
  };
  const columns = [...Array(width).keys()].filter(isSeen);
  const kept = columns.length < width ? pickColumns(residuals, columns) : residuals;
  return {
    residuals: kept,
    lags: columns.map((column) => width - 1 - column),
    ...momentsOf(kept, summing.nodeCount),
    enough: Math.max(1, Math.min(FEW_RESIDUALS, columns.length / 2)),
  };
}

function momentsOf({ width, values }: NodeMatrix, nodeCount: number): Pick<ResidualHistory, 'counts' | 'meanSquares'> {
  const counts = new Int32Array(nodeCount).fill(width);
  const meanSquares = addRowSquares(new Float64Array(nodeCount), values, width);
  for (let node = 0; node < nodeCount; node++) {
    if (!Number.isFinite(meanSquares[node])) {
      counts[node] = meanSquares[node] = 0;
      for (let at = node * width; at < (node + 1) * width; at++) {
        if (!Number.isFinite(values[at])) continue;
        counts[node]++;
        meanSquares[node] += values[at] * values[at];
      }
    }
    meanSquares[node] /= counts[node] || 1;
  }
  return { counts, meanSquares };
}
