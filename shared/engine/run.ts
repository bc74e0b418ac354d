import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import { wantedSpread } from '../core/reconcile/bounds.js';
import { NO_SPREAD } from '../core/spread/row.js';
import { reconcileNeeds } from '../core/reconcile/reconcile.js';
import type { BaseForecasts, NodeMatrix } from '../core/reconcile/types.js';
import { sharedArray } from '../core/numeric/shared-array.js';
import type { Executor } from './executor.js';
import { type NodeForecasts, rowOf, setTail } from './node-forecasts.js';
import { planAt, type Plan } from './plan.js';
import { closeHelperChannel, createHelperChannel } from './product-helpers.js';
import type { ReconcileResult } from './reconcile-task.js';

/** Base forecasts for every node of a hierarchy, in its order. */
export interface BaseRun extends Omit<NodeForecasts, 'levels' | 'ids' | 'young' | 'estimates'> {
  readonly origin: number;
  readonly hierarchy: Hierarchy;
}

/** One whole forecast: every node, from one origin. */
export interface Run extends BaseRun, ReconcileResult {
  /** As `planAt` gives it for this origin. */
  readonly plan: Plan;
}

/** With fewer residuals in all, the products are over before another thread could help. */
const LEAST_SHARED_RESIDUALS = 2 ** 21;
/** One thread hands out the work, and cannot feed more helpers than this. */
const MOST_HELPERS = 7;

/**
 * Reconciles by `plan.reconcile`. One `base` may be reconciled in several ways, if it carries what they need. A caller
 * that has other work for the pool meanwhile passes 1 as `threads`, as helpers hold their threads to the end.
 */
export async function reconcileRun(
  base: BaseRun,
  given: Plan,
  executor: Executor,
  threads = executor.threads,
): Promise<Run> {
  const plan = planAt(given, base.origin);
  const forecasts = reconcilable(base, plan);
  const isLarge = (forecasts.residuals?.values.length ?? 0) >= LEAST_SHARED_RESIDUALS;
  const crew = Array.from({ length: isLarge ? Math.min(threads - 1, MOST_HELPERS) : 0 }, createHelperChannel);
  const input = { plan, origin: base.origin, base: forecasts, ids: base.hierarchy.ids, coarse: base.coarse, crew };
  const reconciling = executor.run({ kind: 'reconcile', input });
  // If a helper's thread dies, the reconciling thread does that piece itself.
  const helping = crew.map((channel) =>
    executor.run({ kind: 'help', input: channel }).catch(() => closeHelperChannel(channel)),
  );
  try {
    return { ...base, plan, ...(await reconciling) };
  } finally {
    crew.forEach(closeHelperChannel);
    await Promise.all(helping);
  }
}

/** What a reconciler may see. It must be the same however much else the run carries, or stream and batch would differ. */
export function reconcilable(
  { hierarchy, mean, sd, residuals, actuals, standing, spread }: BaseRun,
  plan: Plan,
): BaseForecasts {
  const latest = (matrix: NodeMatrix): NodeMatrix | undefined => {
    if (matrix.width <= plan.residuals) return matrix.width === 0 ? undefined : matrix;
    const tail = { width: plan.residuals, values: sharedArray(Float64Array, hierarchy.size * plan.residuals) };
    for (let node = 0; node < hierarchy.size; node++) setTail(rowOf(tail, node), rowOf(matrix, node));
    return tail;
  };
  const needs = reconcileNeeds(plan.reconcile);
  const { summing, nodeLevels } = hierarchy;
  return {
    ...{ summing, nodeLevels, mean, sd, standing },
    spread: wantedSpread(plan.reconcile) === NO_SPREAD ? undefined : spread,
    residuals: needs.residuals ? latest(residuals) : undefined,
    actuals: needs.actuals ? latest(actuals) : undefined,
  };
}

/** How often each text occurs, most frequent first; '' is not counted. */
export function tally(texts: readonly string[]): Record<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) if (text) counts.set(text, (counts.get(text) ?? 0) + 1);
  return Object.fromEntries([...counts].sort((a, b) => b[1] - a[1]));
}
