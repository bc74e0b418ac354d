import { addRowSquares, pickColumns } from './node-matrix.js';
import type { BaseForecasts, NodeMatrix } from './types.js';

/** Below this many residuals, and half of the most that there could be, a series is short. */
const FEW_RESIDUALS = 12;

/** The residuals, without the periods in which no node has one, and each node's own moments. */
export interface History {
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

export function historyOf({ summing, residuals = { width: 0, values: new Float64Array(0) } }: BaseForecasts): History {
  const { width, values } = residuals;
  const counts = new Int32Array(summing.nodeCount).fill(width);
  const meanSquares = addRowSquares(new Float64Array(summing.nodeCount), values, width);
  const isSeen = new Uint8Array(width);
  let hasFullRow = false;
  for (let node = 0; node < counts.length; node++) {
    if (Number.isFinite(meanSquares[node])) hasFullRow = true;
    else {
      counts[node] = meanSquares[node] = 0;
      for (let column = 0; column < width; column++) {
        const residual = values[node * width + column];
        if (!Number.isFinite(residual)) continue;
        isSeen[column] = 1;
        counts[node]++;
        meanSquares[node] += residual * residual;
      }
    }
    meanSquares[node] /= counts[node] || 1;
  }
  const columns = [...isSeen.keys()].filter((column) => hasFullRow || isSeen[column]);
  return {
    residuals: columns.length < width ? pickColumns(residuals, columns) : residuals,
    lags: columns.map((column) => width - 1 - column),
    counts,
    meanSquares,
    enough: Math.max(1, Math.min(FEW_RESIDUALS, columns.length / 2)),
  };
}
