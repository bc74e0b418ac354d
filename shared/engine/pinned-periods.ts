import { createCalendar } from '../core/calendar/create-calendar.js';
import { nodeFinder } from '../core/reconcile/names.js';
import type { Run } from './run.js';

/** Returns a function that gives the `ds` of the periods in which a pin fixes a node. */
export function pinnedPeriods({ plan, hierarchy, origin }: Run): (node: number) => string[] {
  const calendar = createCalendar(plan.calendar);
  const all = Array.from({ length: plan.horizon }, (_, step) => calendar.label(origin + 1 + step));
  const nodeOf = nodeFinder({ ids: hierarchy.ids, nodeLevels: hierarchy.nodeLevels, levels: plan.levels });
  const byHolder = new Map<number | string, Set<string>>();
  for (const { id, level, ds } of plan.reconcile.pins ?? []) {
    const holder = id === undefined ? level! : nodeOf(id, level);
    const labels = ds === undefined ? all : [calendar.label(calendar.periodOf(calendar.parse(ds)))];
    byHolder.set(holder, new Set([...(byHolder.get(holder) ?? []), ...labels]));
  }
  return (node) => {
    const [own, ofLevel] = [byHolder.get(node), byHolder.get(hierarchy.levelOf(node))];
    return own || ofLevel ? all.filter((ds) => own?.has(ds) || ofLevel?.has(ds)) : [];
  };
}
