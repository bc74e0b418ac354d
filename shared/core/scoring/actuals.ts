/** What the forecasts of one origin are scored against. All but `values` comes from the periods up to that origin. */
export interface Actuals {
  readonly horizon: number;
  /** Nodes × `horizon`; NaN where the actual is unknown. */
  readonly values: Float64Array;
  /** For each node, the seasonal naive forecast's mean absolute and mean squared error in sample; NaN if it has none. */
  readonly absoluteScale: Float64Array;
  readonly squaredScale: Float64Array;
  /** Each node's absolute values, summed over the last `horizon` periods. */
  readonly volume: Float64Array;
}

export function emptyActuals(nodeCount: number, horizon: number): Actuals {
  const unknown = (width: number): Float64Array => new Float64Array(nodeCount * width).fill(NaN);
  return {
    horizon,
    values: unknown(horizon),
    absoluteScale: unknown(1),
    squaredScale: unknown(1),
    volume: unknown(1),
  };
}

/** Sets a node's scales and volume from `past`, its history up to the origin. */
export function setScales(actuals: Actuals, node: number, past: Float64Array, season: number): void {
  let [absolute, squares, size] = [0, 0, 0];
  for (let at = season; at < past.length; at++) {
    const error = past[at] - past[at - season];
    absolute += Math.abs(error);
    squares += error * error;
    size += Math.abs(past[at]);
  }
  // A sum of leaves that is constant still varies by rounding error, which must not become the scale.
  const count = absolute > 4 * Number.EPSILON * size ? past.length - season : NaN;
  actuals.absoluteScale[node] = absolute / count;
  actuals.squaredScale[node] = squares / count;
  actuals.volume[node] = past.subarray(-actuals.horizon).reduce((sum, value) => sum + Math.abs(value), 0);
}
