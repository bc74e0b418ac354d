import { readCells, UNKNOWN } from '../../engine/history/pages.js';
import { NodeSums } from '../../engine/node-sums.js';
import type { Summing } from '../../core/hierarchy/summing.js';
import type { Fold } from '../../core/scoring/folds.js';
import { emptyActuals, setScales, type Actuals } from '../../core/scoring/actuals.js';
import type { Observed, Study } from './study.js';

/** Sets row `row` of `actuals` for a node of the hierarchy. Returns false if the node has no history at the origin. */
export type ActualsReader = (node: number, actuals: Actuals, row: number) => boolean;

/**
 * Reads nodes as of one origin. Scales come from the last `history` periods as a fit sees them, filled from the past
 * alone. Actuals are never filled in: a period with no row is zero only where `missing` says so, and a sum that lacks
 * a leaf's value is unknown. A leaf that begins after the origin does count in the actuals of the nodes above it.
 */
export function actualsReader(observed: Observed, origin: number, horizon: number, history: number): ActualsReader {
  const { batch, hierarchy, births, scaleSeason, reported } = observed;
  const { plan } = batch;
  const { pages } = batch.history;
  const { offsets, members } = hierarchy.summing;
  const numbers = Int32Array.from(hierarchy.leaves, (leaf) => batch.history.numberOf(leaf)!);
  const start = Math.min(Math.max(observed.first, origin - history + 1), origin);
  const seen = batch.history.spans(start, origin);
  const sums = new NodeSums({ ...plan, regressors: [] }, { start, length: origin - start + 1, ahead: 0 });
  const past = { pages, summing: keeping(hierarchy.summing, (leaf) => seen.first[numbers[leaf]] <= origin), numbers };
  const cells = new Float64Array(horizon);

  return (node, actuals, row) => {
    const values = actuals.values.subarray(row * horizon, (row + 1) * horizon);
    values.fill(0, 0, Math.max(observed.last - origin, 0));
    for (const member of members.subarray(offsets[node], offsets[node + 1])) {
      const leaf = numbers[member];
      const isRetired = births[leaf] <= origin && origin - seen.last[leaf] >= (plan.retireAfter ?? NaN);
      const absent = plan.missing === 'zero' || isRetired ? 0 : NaN;
      // A leaf that had stopped by the origin has ended, and is not late.
      const known = reported && reported[leaf] >= origin ? reported[leaf] - origin : Infinity;
      readCells(pages, leaf, pages.values, origin + 1, cells, pages.remainders);
      for (let step = Math.max(births[leaf] - origin - 1, 0); step < horizon; step++) {
        values[step] +=
          cells[step] === UNKNOWN || step >= known ? NaN : Number.isNaN(cells[step]) ? absent : cells[step];
      }
    }
    if (past.summing.offsets[node] === past.summing.offsets[node + 1]) return false;
    sums.clear();
    // `live` is read only for regressors.
    sums.addLeaves({ ...past, live: numbers }, node);
    setScales(actuals, row, sums.series().values, scaleSeason);
    return true;
  };
}

/** The same nodes, each with only the leaves that pass. */
function keeping(summing: Summing, passes: (leaf: number) => boolean): Summing {
  const offsets = new Int32Array(summing.offsets.length);
  for (let node = 0; node < summing.nodeCount; node++) {
    offsets[node + 1] = offsets[node];
    for (let at = summing.offsets[node]; at < summing.offsets[node + 1]; at++) {
      if (passes(summing.members[at])) offsets[node + 1]++;
    }
  }
  return { ...summing, offsets, members: summing.members.filter(passes) };
}

/** A fold's actuals for every node, with the counts of nodes that have no history yet, and of unknown actuals. */
export function actualsOfStudy(
  study: Study,
  { origin, horizon }: Fold,
): { actuals: Actuals; unborn: number; unknown: number } {
  const { size } = study.hierarchy;
  const read = actualsReader(study, origin, horizon, Math.min(study.window ?? Infinity, study.settings.history));
  const actuals = emptyActuals(size, horizon);
  let [unborn, unknown] = [0, 0];
  for (let node = 0; node < size; node++) {
    if (!read(node, actuals, node)) unborn++;
    else for (let at = node * horizon; at < (node + 1) * horizon; at++) unknown += +Number.isNaN(actuals.values[at]);
  }
  return { actuals, unborn, unknown };
}
