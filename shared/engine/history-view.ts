import { Hierarchy } from '../core/hierarchy/hierarchy.js';
import type { Structure } from '../core/hierarchy/structure.js';
import type { History } from './history/history.js';
import type { LeafSource, TaskPeriods } from './node-sums.js';
import { windowStart, type Plan } from './plan.js';
import { Workspace } from './workspace.js';

/** What a forecast from one origin sees of a history. */
export interface HistoryView {
  /** Of the leaves with a value in the window, retired or not. */
  readonly hierarchy: Hierarchy;
  readonly window: TaskPeriods;
  readonly source: LeafSource;
}

/** Looks at a history from one origin after another, keeping the hierarchy for as long as the leaves stay the same. */
export class HistoryViewer {
  readonly #structure: Structure;
  readonly #workspace: Workspace;
  #hierarchy: Hierarchy | undefined;

  constructor(structure: Structure, workspace = new Workspace()) {
    this.#workspace = workspace;
    this.#structure = structure;
  }

  /** Valid until the next call, or until the history changes. */
  view(history: History, plan: Plan, origin: number): HistoryView {
    const { first, last } = history.spans(windowStart(plan, origin), origin);
    const start = first.reduce((least, period) => Math.min(least, period), origin);
    const window = { start, length: origin - start + 1, ahead: plan.regressors.length > 0 ? plan.horizon : 0 };

    const present = history.leaves.filter((_, leaf) => first[leaf] <= origin);
    const hierarchy = (this.#hierarchy = hierarchyOf(this.#structure, present, this.#hierarchy));
    const numbers = this.#workspace.integers(
      'numbers',
      hierarchy.leaves.map((leaf) => history.numberOf(leaf)!),
    );
    const isLive = (leaf: number): number => Number(origin - last[leaf] < (plan.retireAfter ?? Infinity));
    const live = this.#workspace.integers('live', Array.from(numbers, isLive));
    return { hierarchy, window, source: { pages: history.pages, summing: hierarchy.summing, numbers, live } };
  }
}

/** `earlier` if it has just these leaves, which is the usual case from one run to the next; else a new hierarchy. */
export function hierarchyOf(
  structure: Structure,
  leaves: readonly string[],
  earlier: Hierarchy | undefined,
): Hierarchy {
  const sorted = leaves.toSorted();
  const isSame = earlier?.leaves.length === sorted.length && earlier.leaves.every((leaf, at) => leaf === sorted[at]);
  return isSame ? earlier : new Hierarchy(structure, sorted);
}
