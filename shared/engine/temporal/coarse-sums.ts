import { parseBound, probabilityOf } from '../../core/bound-names.js';
import { normalQuantile } from '../../core/numeric/normal.js';
import { signedNodes } from '../../core/reconcile/standing.js';
import type { BaseForecasts, NodeMatrix, Reconciled } from '../../core/reconcile/types.js';
import type { Plan } from '../plan.js';

/** Forecasts for `plan.windows`: nodes × windows. */
export interface CoarseForecasts {
  readonly mean: Float64Array;
  readonly base: Float64Array;
  readonly bounds: ReadonlyMap<string, Float64Array>;
}

/**
 * The last step of cross-temporal reconciliation: a window's forecast is its periods' reconciled forecasts, plus the
 * actuals of those already past, so it adds up over time and over the hierarchy at once. `coarse` is as in TemporalRow.
 */
export function sumWindows(
  plan: Plan,
  origin: number,
  base: BaseForecasts,
  coarse: NodeMatrix,
  reconciled: Reconciled,
): CoarseForecasts {
  const { windows, horizon } = plan;
  const { nodeCount, offsets, members, leafNodes } = base.summing;
  const count = windows.length;

  // From the leaves, since a retired leaf is still in its parents' own history.
  const past = new Float64Array(nodeCount * count);
  for (let node = 0; node < nodeCount; node++) {
    for (const leaf of members.subarray(offsets[node], offsets[node + 1])) {
      for (let at = 0; at < count; at++) past[node * count + at] += coarse.values[leafNodes[leaf] * coarse.width + at];
    }
  }
  const ahead = (values: Float64Array): Float64Array =>
    past.map((_, cell) => {
      const { from, to } = windows[cell % count];
      const row = Math.floor(cell / count) * horizon - origin - 1;
      return values.subarray(row + Math.max(from, origin + 1), row + to).reduce((sum, value) => sum + value, 0);
    });
  const whole = (values: Float64Array): Float64Array => ahead(values).map((sum, cell) => sum + past[cell]);

  const mean = whole(reconciled.mean.values);
  // The window's own sd, narrowed or widened as reconciling across the hierarchy did to its periods.
  const [before, after] = [base.sd, reconciled.sd].map((sd) => (sd ? ahead(sd.values) : past));
  const sd = past.map((_, cell) => {
    const own = coarse.values[Math.floor(cell / count) * coarse.width + count + (cell % count)];
    return before[cell] > 0 ? (own * after[cell]) / before[cell] : after[cell];
  });
  const isSigned = signedNodes(base, plan.reconcile);

  const bounds = [...reconciled.bounds].map(([name, values]) => {
    const bound = parseBound(name);
    if (!bound) return [name, whole(values)] as const;
    const z = normalQuantile(probabilityOf(bound));
    const floorOf = (cell: number): number =>
      isSigned[Math.floor(cell / count)] ? -Infinity : Math.min(past[cell], mean[cell]);
    return [name, mean.map((value, cell) => Math.max(value + z * sd[cell], floorOf(cell)))] as const;
  });
  return { mean, base: whole(base.mean.values), bounds: new Map(bounds) };
}
