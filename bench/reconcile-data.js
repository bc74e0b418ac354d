// Generated base forecasts for the reconciliation cases.
import { Hierarchy } from '../dist/shared/core/hierarchy/hierarchy.js';
import { levelStructure } from '../dist/shared/core/hierarchy/levels.js';
import { Random } from '../dist/shared/core/numeric/random.js';
import { partsOf, sumLeaves } from '../dist/shared/core/reconcile/parts.js';
import { reconcileForecasts } from '../dist/shared/core/reconcile/reconcile.js';
import { peakMegabytes, report, timed } from './harness.js';

/** A tree whose nodes at each depth have this many children. */
export function regularTree(branching) {
  const leaves = branching.reduce(
    (ids, count) => ids.flatMap((id) => Array.from({ length: count }, (_, at) => `${id}/${at}`)),
    [''],
  );
  return new Hierarchy(
    levelStructure(branching.map((_, depth) => `k${depth}`).join('/')),
    leaves.map((id) => id.slice(1)),
  );
}

/** Leaves share a shock, their errors add up, and every node has an error of its own on top. */
export function baseForecasts({ summing, nodeLevels, size }, { periods, horizon }) {
  const random = new Random(1);
  const noise = () => (random.uniform() - 0.5) * Math.sqrt(12);
  const parts = partsOf(summing, nodeLevels);
  const levels = sumLeaves(
    parts,
    new Float64Array(size).map(() => 50 * Math.exp(noise() / 2)),
    1,
  );
  const shocks = Array.from({ length: periods }, noise);
  const residuals = new Float64Array(size * periods);
  for (const node of summing.leafNodes) {
    for (let at = 0; at < periods; at++)
      residuals[node * periods + at] = 0.1 * levels[node] * (noise() + 0.3 * shocks[at]);
  }
  sumLeaves(parts, residuals, periods);
  const mean = new Float64Array(size * horizon);
  const sd = new Float64Array(size * horizon);
  for (let node = 0; node < size; node++) {
    const row = residuals.subarray(node * periods, (node + 1) * periods);
    const scale = Math.sqrt(row.reduce((sum, error) => sum + error * error, 0) / periods);
    for (let at = 0; at < periods; at++) row[at] += 0.3 * scale * noise();
    for (let at = 0; at < horizon; at++) {
      mean[node * horizon + at] = levels[node] + 0.3 * scale * noise();
      sd[node * horizon + at] = scale * Math.sqrt(1 + 0.1 * at);
    }
  }
  return {
    summing,
    nodeLevels,
    mean: { width: horizon, values: mean },
    sd: { width: horizon, values: sd },
    residuals: { width: periods, values: residuals },
    hasNegatives: false,
  };
}

export const reconcile = (hierarchy, base, options) =>
  reconcileForecasts(base, options, { levels: hierarchy.structure.levels });

/** Times the default method with intervals, once, and sets the whole process's peak memory beside its limit. */
export async function reportScale(title, hierarchy, horizon, limitMegabytes) {
  const base = baseForecasts(hierarchy, { periods: 100, horizon });
  const options = { reconcile: 'mint_shrink', intervals: [80, 95], nonNegative: 'auto' };
  const { seconds, result } = await timed(() => reconcile(hierarchy, base, options));
  const { lambda, incoherence } = result.diagnostics;
  const megabytes = peakMegabytes();
  report(
    `${title}: ${hierarchy.size} nodes, ${hierarchy.leaves.length} leaves, ${hierarchy.structure.levels.length} levels, 100 residuals, ${horizon} periods ahead`,
    [
      {
        name: 'mint_shrink with intervals',
        seconds,
        megabytes,
        note: `λ ${lambda.toFixed(3)}, largest gap ${incoherence.after.toExponential(0)}`,
      },
    ],
    `${megabytes.toFixed(0)} MB with the inputs (limit ${limitMegabytes} MB)`,
  );
}
