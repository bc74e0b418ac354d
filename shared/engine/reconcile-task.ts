import { createCalendar } from '../calendar/create-calendar.js';
import { quote, TreecastError } from '../errors.js';
import { reconcileForecasts } from '../reconcile/reconcile.js';
import type { BaseForecasts, NodeMatrix, Reconciled } from '../reconcile/types.js';
import type { Plan } from './plan.js';
import { sumWindows, type CoarseForecasts } from './temporal/coarse-sums.js';

/** Reconcile a whole hierarchy. It runs in the pool so that a service's own thread stays free for heartbeats. */
export interface ReconcileTask {
  readonly plan: Plan;
  readonly origin: number;
  readonly base: BaseForecasts;
  readonly ids: readonly string[];
  readonly coarse: NodeMatrix;
}

export interface ReconcileResult {
  readonly reconciled: Reconciled;
  /** Present under `temporal`. */
  readonly windowForecasts?: CoarseForecasts;
}

export function runReconcileTask({ plan, origin, base, ids, coarse }: ReconcileTask): ReconcileResult {
  const calendar = createCalendar(plan.calendar);
  let nodesById: Map<string, number[]> | undefined;

  const nodeOf = (id: string, level?: string): number => {
    nodesById ??= ids.reduce(
      (map, name, node) => map.set(name, [...(map.get(name) ?? []), node]),
      new Map<string, number[]>(),
    );
    const levelOf = (node: number): string => plan.levels[base.nodeLevels[node]];
    const nodes = (nodesById.get(id) ?? []).filter((node) => level === undefined || levelOf(node) === level);
    if (nodes.length === 1) return nodes[0];
    throw new TreecastError(
      'BAD_SETTING',
      nodes.length === 0
        ? `No node has the unique_id ${quote(id)}${level === undefined ? '' : ` in level ${level}`}. Check its spelling.`
        : `${quote(id)} names a node in each of the levels ${nodes.map(levelOf).join(' and ')}. Give the level too.`,
    );
  };
  const columnOf = (ds: string): number => calendar.periodOf(calendar.parse(ds)) - origin - 1;
  const reconciled = reconcileForecasts(base, plan.reconcile, { levels: plan.levels, nodeOf, columnOf });
  return plan.windows.length === 0
    ? { reconciled }
    : { reconciled, windowForecasts: sumWindows(plan, origin, base, coarse, reconciled) };
}
