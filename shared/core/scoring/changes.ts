/** Two forecasts side by side. */

export interface Side {
  readonly ids: readonly string[];
  /** Absent if the forecasts do not say. Nodes are then matched by id alone. */
  readonly levelOf?: ((node: number) => string) | undefined;
  /** Equal text is the same period. */
  readonly periods: readonly string[];
  /** Nodes × periods; NaN where there is none. */
  readonly forecast: Float64Array;
}

/** Columns with a row for each node and period, or for each node. A side that lacks the node has NaN, and counts as 0. */
export interface Changes {
  /** Those that both sides forecast. */
  readonly periods: readonly string[];
  readonly before: Float64Array;
  readonly after: Float64Array;
  /** The rows, with the largest absolute change first. */
  readonly order: Int32Array;
  levelOf(row: number): string | undefined;
  nameOf(row: number): { readonly level: string | undefined; readonly unique_id: string };
  changeOf(row: number): number;
  /** Of `before`; NaN where that is missing or 0. */
  percentOf(row: number): number;
}

/** By `period`, row `r` is of the period `r % periods.length`. By `node`, it holds the sums over them. */
export function changesBetween(earlier: Side, later: Side, by: 'period' | 'node'): Changes {
  const periods = later.periods.filter((period) => earlier.periods.includes(period));
  const pairs = pairNodes(earlier, later);
  const repeat = by === 'node' ? Math.min(1, periods.length) : periods.length;
  const [before, after] = [earlier, later].map((side, which) => figuresOf(side, pairs[which], periods, repeat));
  const changeOf = (row: number): number => (after[row] || 0) - (before[row] || 0);
  const sizes = new Float64Array(before.length);
  const rows = [];
  for (let row = 0; row < sizes.length; row++) {
    sizes[row] = Math.abs(changeOf(row));
    if (!Number.isNaN(before[row]) || !Number.isNaN(after[row])) rows.push(row);
  }
  const order = new Int32Array(rows.sort((a, b) => sizes[b] - sizes[a]));
  const nodeIn = (which: number, row: number): number => pairs[which][Math.floor(row / repeat)];
  const levelOf = (row: number): string | undefined =>
    (nodeIn(1, row) < 0 ? undefined : later.levelOf?.(nodeIn(1, row))) ??
    (nodeIn(0, row) < 0 ? undefined : earlier.levelOf?.(nodeIn(0, row)));
  const nameOf: Changes['nameOf'] = (row) => ({
    level: levelOf(row),
    unique_id: later.ids[nodeIn(1, row)] ?? earlier.ids[nodeIn(0, row)],
  });
  const percentOf = (row: number): number => (before[row] ? (100 * changeOf(row)) / Math.abs(before[row]) : NaN);
  return { periods, before, after, order, levelOf, nameOf, changeOf, percentOf };
}

/** For each of `nodes`, `repeat` figures: one a period, or their one sum. */
function figuresOf(side: Side, nodes: readonly number[], periods: readonly string[], repeat: number): Float64Array {
  const columns = periods.map((period) => side.periods.indexOf(period));
  const figures = new Float64Array(nodes.length * repeat).fill(NaN);
  for (let pair = 0; pair < nodes.length; pair++) {
    for (let step = 0; step < columns.length && nodes[pair] >= 0; step++) {
      const at = pair * repeat + (repeat > 1 ? step : 0);
      const value = side.forecast[nodes[pair] * side.periods.length + columns[step]];
      if (!Number.isNaN(value)) figures[at] = (figures[at] || 0) + value;
    }
  }
  return figures;
}

/** Every node of either side, as its index in each, or -1. */
function pairNodes(earlier: Side, later: Side): [number[], number[]] {
  const levelIn = (side: Side, node: number): string => (earlier.levelOf && later.levelOf ? side.levelOf!(node) : '');
  const keyOf = (side: Side, node: number): string => `${levelIn(side, node)}\n${side.ids[node]}`;
  // Most forecasts list the same nodes in the same order, so only the others are looked up.
  const isInPlace = later.ids.map(
    (id, node) => id === earlier.ids[node] && levelIn(earlier, node) === levelIn(later, node),
  );
  const unmatched = new Map<string, number>();
  for (let node = 0; node < earlier.ids.length; node++) if (!isInPlace[node]) unmatched.set(keyOf(earlier, node), node);
  const matched = later.ids.map((_, node) => {
    if (isInPlace[node]) return node;
    const key = keyOf(later, node);
    const old = unmatched.get(key) ?? -1;
    unmatched.delete(key);
    return old;
  });
  const gone = [...unmatched.values()];
  return [matched.concat(gone), later.ids.map((_, node) => node).concat(gone.map(() => -1))];
}
