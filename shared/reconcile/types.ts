import type { Summing } from '../hierarchy/summing.js';

/** Nodes × `width` values, a node's row after another's. */
export interface NodeMatrix {
  readonly width: number;
  readonly values: Float64Array;
}

/** Base forecasts and what is known about their errors. Reconciling only reads these arrays. */
export interface BaseForecasts {
  readonly summing: Summing;
  /** Each node's index into the level names. */
  readonly nodeLevels: Int32Array;
  /** One column a period ahead. */
  readonly mean: NodeMatrix;
  /** Standard deviations, shaped like `mean`. */
  readonly sd?: NodeMatrix;
  /** Actual minus fitted for the latest periods, aligned by time and ending at the origin; NaN where a node has none. */
  readonly residuals?: NodeMatrix;
  /** The latest actuals, aligned likewise; NaN before a node began. */
  readonly actuals?: NodeMatrix;
  /** Whether any leaf's history holds a negative value, which turns `nonNegative: auto` off. */
  readonly hasNegatives: boolean;
}

/** The names by which settings point at levels, nodes and periods. */
export interface Names {
  readonly levels: readonly string[];
  /** The node with this `unique_id`, in this level if one is given. Throws BAD_SETTING unless there is exactly one. */
  nodeOf(id: string, level?: string): number;
  /** The column of `BaseForecasts.mean` for this `ds`; it may lie outside the horizon. */
  columnOf(ds: string): number;
}

export interface Reconciled {
  readonly mean: NodeMatrix;
  /** Further output columns in order, by name: `lo-80`, `hi-80` and so on. Each is shaped like `mean`. */
  readonly bounds: ReadonlyMap<string, Float64Array>;
  readonly diagnostics: Diagnostics;
}

/** Plain JSON data: it is printed in summaries and published with each run. */
export interface Diagnostics {
  readonly method: string;
}
