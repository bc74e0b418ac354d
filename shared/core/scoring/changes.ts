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
  const [before, after] = [earlier, later].map((side, which) => {
    const columns = periods.map((period) => side.periods.indexOf(period));
    const values = new Float64Array(pairs[which].length * repeat).fill(NaN);
    pairs[which].forEach((node, pair) => {
      if (node < 0) return;
      columns.forEach((column, step) => {
        const [at, value] = [pair * repeat + (step % repeat), side.forecast[node * side.periods.length + column]];
        if (!Number.isNaN(value)) values[at] = (values[at] || 0) + value;
      });
    });
    return values;
  });
  const changeOf = (row: number): number => (after[row] || 0) - (before[row] || 0);
  const sizes = before.map((_, row) => Math.abs(changeOf(row)));
  const order = new Int32Array(sizes.length)
    .map((_, row) => row)
    .filter((row) => !Number.isNaN(before[row]) || !Number.isNaN(after[row]))
    .sort((a, b) => sizes[b] - sizes[a] || a - b);
  const nameOf: Changes['nameOf'] = (row) => {
    const [old, node] = pairs.map((nodes) => nodes[Math.floor(row / repeat)]);
    return {
      level: (node < 0 ? undefined : later.levelOf?.(node)) ?? (old < 0 ? undefined : earlier.levelOf?.(old)),
      unique_id: node < 0 ? earlier.ids[old] : later.ids[node],
    };
  };
  const percentOf = (row: number): number => (before[row] ? (100 * changeOf(row)) / Math.abs(before[row]) : NaN);
  return { periods, before, after, order, nameOf, changeOf, percentOf };
}

/** Every node of either side, as its index in each, or -1. */
function pairNodes(earlier: Side, later: Side): [number[], number[]] {
  const hasLevels = earlier.levelOf && later.levelOf;
  const keyOf = (side: Side, node: number): string =>
    hasLevels ? `${side.levelOf!(node)}\n${side.ids[node]}` : side.ids[node];
  const unmatched = new Map(earlier.ids.map((_, node) => [keyOf(earlier, node), node]));
  const matched = later.ids.map((_, node) => {
    const key = keyOf(later, node);
    const old = unmatched.get(key) ?? -1;
    unmatched.delete(key);
    return old;
  });
  const gone = [...unmatched.values()];
  return [matched.concat(gone), [...later.ids.keys()].concat(gone.map(() => -1))];
}
