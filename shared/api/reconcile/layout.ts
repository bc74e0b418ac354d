import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { namesOf } from '../../core/reconcile/names.js';
import type { Names } from '../../core/reconcile/types.js';
import { badInput } from '../../table/reading.js';
import { textIn } from '../../input/forecasts/frame.js';
import { gridOf, ranksOf, type CellRows } from '../../input/forecasts/grid.js';
import type { NodeSet } from '../../input/forecasts/node-set.js';
import type { Placed } from './placed.js';
import { orderOfTime } from '../../input/forecasts/times.js';

/** How the rows of one cutoff become a problem for `reconcileForecasts`. */
export interface ProblemLayout {
  readonly nodes: NodeSet;
  readonly names: Names;
  /** Has a row in every cell. */
  readonly grid: CellRows;
  /** Lays out at most the `latest` columns of rows from the past, oldest first. */
  pastGrid(past: Placed, rows: Int32Array, latest: number): CellRows;
  /** For each node, the series whose errors it shares with others, if there are such. */
  readonly pools?: Int32Array;
}

/** Nodes down, periods across. */
export function acrossNodes(base: Placed, rows: Int32Array, nodes: NodeSet, settings: Settings): ProblemLayout {
  const { nodeCount } = nodes.summing;
  const columns = ranksOf(rows, base.times);
  const width = columns.size;
  const perNode = new Int32Array(nodeCount);
  for (const row of rows) perNode[base.nodes[row]]++;
  // Checked before the grid is made, since series with unlike times would make it huge.
  const lacking = perNode.findIndex((count) => count < width);
  if (lacking >= 0) {
    const own = new Set(
      Array.from(
        rows.filter((row) => base.nodes[row] === lacking),
        (row) => base.times[row],
      ),
    );
    const other = rows.find((row) => !own.has(base.times[row]))!;
    throw missingForecast(base, nodes, lacking, other);
  }
  return {
    nodes,
    names: namesOf(nodes, (ds) => columns.get(orderOfTime(ds, settings)) ?? -1),
    grid: gridOf(base, rows, nodeCount, width, (row) => base.nodes[row] * width + columns.get(base.times[row])!),
    pastGrid(past, pastRows, latest) {
      // A backtest forecasts a period once from each cutoff, and each of those is a column.
      const [times, cutoffs] = [ranksOf(pastRows, past.times), ranksOf(pastRows, past.cutoffs)];
      const keys = new Float64Array(past.times.length);
      for (const row of pastRows)
        keys[row] = times.get(past.times[row])! * cutoffs.size + cutoffs.get(past.cutoffs[row])!;
      const ranks = ranksOf(pastRows, keys);
      const count = Math.min(ranks.size, latest);
      return gridOf(past, pastRows, nodeCount, count, (row) => {
        const column = ranks.get(keys[row])! - (ranks.size - count);
        return column < 0 ? -1 : past.nodes[row] * count + column;
      });
    },
  };
}

/** `node` lacks the time that `otherRow` has. */
export function missingForecast(base: Placed, nodes: NodeSet, node: number, otherRow: number): Error {
  const { dictionary, codes } = textIn(base, base.time)!;
  return badInput(
    base.source,
    `${quote(nodes.ids[node])} (level ${nodes.levels[nodes.nodeLevels[node]]}) has no forecast for ` +
      `${dictionary[codes[otherRow]]}, which ${base.place(otherRow)} has. Every node needs a row for every period.`,
  );
}
