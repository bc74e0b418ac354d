import type { Settings } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import type { Summing } from '../../core/hierarchy/summing.js';
import { crossTemporalSumming } from '../../core/reconcile/cross-temporal.js';
import { namesOf } from '../../core/reconcile/names.js';
import { badInput } from '../../table/reading.js';
import { gridOf, ranksOf, rowsByKey } from '../../input/forecasts/grid.js';
import { missingForecast, type ProblemLayout } from './layout.js';
import { summingFrom, type LocatedNodes, type NodeSet } from '../../input/forecasts/node-set.js';
import type { Placed } from './placed.js';
import { temporalLevelsIn, windowSumming, type WindowRows } from './windows.js';

/**
 * Every node in every window is one node of a larger hierarchy, named as `NSW//year-1`, and there is a single column.
 * `given` is the windows' summing matrix, if the user has one.
 */
export function overTime(
  base: Placed,
  rows: Int32Array,
  across: NodeSet,
  settings: Settings,
  given?: LocatedNodes,
): ProblemLayout {
  const levels = [...rowsByKey(rows, temporalLevelsIn(base)!)]
    .map(([name, members]) => {
      const byTime = new Map(Array.from(members, (row) => [base.times[row], row]));
      return {
        name,
        ranks: ranksOf(members, base.times),
        rows: [...byTime.values()].sort((a, b) => base.times[a] - base.times[b]),
      };
    })
    .sort((a, b) => a.rows.length - b.rows.length || (a.name < b.name ? -1 : 1));
  const windows = levels.flatMap(({ name, rows }, level) =>
    rows.map((row, at) => ({ id: `${name}-${at + 1}`, level, row })),
  );
  const firstWindows = levels.map((_, level) => windows.findIndex((window) => window.level === level));
  const summing = crossTemporalSumming(
    across.summing,
    given ? reordered(given, base, levels) : windowSumming(base, levels, settings),
  );
  const count = windows.length;
  const nodeLevels = new Int32Array(summing.nodeCount).map(
    (_, node) => across.nodeLevels[Math.floor(node / count)] * levels.length + windows[node % count].level,
  );
  const nodes = {
    summing,
    nodeLevels,
    ids: across.ids.flatMap((id) => windows.map((window) => `${id}//${window.id}`)),
    levels: across.levels.flatMap((level) =>
      levels.map(({ name }) => (across.levels.length > 1 ? `${level}//${name}` : name)),
    ),
  };
  const levelsOf = (frame: Placed): ((row: number) => number) => {
    const nameOf = temporalLevelsIn(frame);
    if (nameOf) return (row) => levels.findIndex(({ name }) => name === nameOf(row));
    throw badInput(
      frame.source,
      'the forecasts have several frequencies, so this table needs them too. Add the column frequency.',
    );
  };

  const levelOf = levelsOf(base);
  const grid = gridOf(base, rows, summing.nodeCount, 1, (row) => {
    const level = levelOf(row);
    return base.nodes[row] * count + firstWindows[level] + levels[level].ranks.get(base.times[row])!;
  });
  const lacking = grid.rows.indexOf(-1);
  if (lacking >= 0) throw missingForecast(base, nodes, lacking, windows[lacking % count].row);

  return {
    nodes,
    grid,
    names: namesOf(nodes, (ds) => {
      throw new TreecastError(
        'BAD_SETTING',
        `pins: over time, name the window in the id, as in ${quote(nodes.ids[0])}, and not as ds ${quote(ds)}.`,
      );
    }),
    pools: nodeLevels.map((_, node) => Math.floor(node / count) * levels.length + windows[node % count].level),
    // The past is cut into stretches as long as the horizon, counted back from its end, and each is a column.
    pastGrid(past, pastRows, latest) {
      const pastLevelOf = levelsOf(past);
      const byLevel = rowsByKey(pastRows, pastLevelOf);
      const ranks = levels.map((_, level) => ranksOf(byLevel.get(level) ?? new Int32Array(0), past.times));
      const width = Math.min(latest, Math.max(1, Math.floor(ranks.at(-1)!.size / levels.at(-1)!.rows.length)));
      return gridOf(past, pastRows, summing.nodeCount, width, (row) => {
        const level = pastLevelOf(row);
        if (level < 0) return -1;
        const { length } = levels[level].rows;
        const position = width * length - (ranks[level].size - ranks[level].get(past.times[row])!);
        const node = past.nodes[row] * count + firstWindows[level] + (position % length);
        return position < 0 ? -1 : node * width + Math.floor(position / length);
      });
    },
  };
}

/** The user's summing matrix, with its windows in the order of `levels`. */
function reordered(given: LocatedNodes, base: Placed, levels: readonly WindowRows[]): Summing {
  const located = given.locate(base);
  const rows = levels.flatMap((level) => level.rows);
  const order = rows.map((row) => located[row]);
  if (order.includes(-1))
    throw badInput(
      base.place(rows[order.indexOf(-1)]),
      'its temporal_id is not in the summing matrix. Correct one of them.',
    );
  const absent = given.ids.find((_, window) => !order.includes(window));
  if (absent !== undefined)
    throw badInput(base.source, `there is no forecast for ${quote(absent)} of the summing matrix. Add it.`);
  const { offsets, members, leafNodes } = given.summing;
  return summingFrom(
    order.map((window) => members.subarray(offsets[window], offsets[window + 1])),
    leafNodes.map((window) => order.indexOf(window)),
  );
}
