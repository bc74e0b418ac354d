import { createCalendar } from '../core/calendar/create-calendar.js';
import { withHelpers } from '../core/numeric/pieced-products.js';
import { namesOf } from '../core/reconcile/names.js';
import { reconcileForecasts } from '../core/reconcile/reconcile.js';
import type { BaseForecasts, NodeMatrix, Reconciled } from '../core/reconcile/types.js';
import type { Plan } from './plan.js';
import { helperOn, type HelperChannel } from './product-helpers.js';
import { sumWindows, type CoarseForecasts } from './temporal/coarse-sums.js';

/** Reconcile a whole hierarchy. It runs in the pool so that a service's own thread stays free for heartbeats. */
export interface ReconcileTask {
  readonly plan: Plan;
  readonly origin: number;
  readonly base: BaseForecasts;
  readonly ids: readonly string[];
  readonly coarse: NodeMatrix;
  /** The channels of the `help` tasks that share its products. */
  readonly crew?: readonly HelperChannel[];
}

export interface ReconcileResult {
  readonly reconciled: Reconciled;
  /** Present under `temporal`. */
  readonly windowForecasts?: CoarseForecasts;
}

export function runReconcileTask({ plan, origin, base, ids, coarse, crew = [] }: ReconcileTask): ReconcileResult {
  const calendar = createCalendar(plan.calendar);
  const columnOf = (ds: string): number => calendar.periodOf(calendar.parse(ds)) - origin - 1;
  const names = namesOf({ ids, levels: plan.levels, nodeLevels: base.nodeLevels }, columnOf);
  const reconciled = withHelpers(crew.map(helperOn), () => reconcileForecasts(base, plan.reconcile, names));
  return plan.windows.length === 0
    ? { reconciled }
    : { reconciled, windowForecasts: sumWindows(plan, origin, base, coarse, reconciled) };
}
