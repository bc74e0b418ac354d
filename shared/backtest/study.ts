import type { Settings } from '../config/settings.js';
import { loadBatch, type Batch } from '../engine/batch.js';
import { windowStart, type Plan } from '../engine/plan.js';
import { TreecastError } from '../errors.js';
import { rollingFolds, type Fold } from '../evaluate/folds.js';
import { metricsNamed, type Metric } from '../evaluate/metrics.js';
import { Hierarchy } from '../hierarchy/hierarchy.js';
import type { Data } from '../toolkit/table-result.js';

/** Data as a source of actuals. None of it depends on a candidate. */
export interface Observed {
  readonly settings: Settings;
  readonly batch: Batch;
  /** Every node that has a value at any time. */
  readonly hierarchy: Hierarchy;
  /** Each leaf's first period with a value, by its number in the history. */
  readonly births: Float64Array;
  /** The first and last period with a value, up to the `origin` setting. */
  readonly first: number;
  readonly last: number;
}

export interface Scoring {
  readonly metrics: readonly Metric[];
  readonly selectBy: Metric;
}

/** The data, cut into folds, and the rules for scoring them. */
export interface Study extends Observed, Scoring {
  readonly folds: readonly Fold[];
  /** The held-out last periods, if there are any. */
  readonly test: Fold | undefined;
  /** The length of a sliding window. */
  readonly window: number | undefined;
  /** Whole sentences for the user. */
  readonly notes: readonly string[];
}

export async function loadObserved(data: Data, settings: Settings): Promise<Observed> {
  // Each candidate's settings are checked on their own, and may be sound only once the grid has had its say.
  const neutral = { grid: undefined, overrides: undefined, middleLevel: undefined, weights: undefined };
  const batch = await loadBatch(data, { ...settings, ...neutral, model: 'naive', reconcile: 'ols' });
  const { history, structure, origin } = batch;
  const spans = history.spans(-Infinity, origin);
  const hierarchy = new Hierarchy(
    structure,
    history.leaves.filter((_, leaf) => spans.first[leaf] <= origin),
  );
  const first = spans.first.reduce((least, period) => Math.min(least, period));
  const last = spans.last.reduce((most, period) => Math.max(most, period));
  return { settings, batch, hierarchy, births: spans.first, first, last };
}

/** Where `selectBy` is not set, it is the first of `metrics`, if those are. */
export function scoringOf(
  { metrics, selectBy, intervals }: Pick<Settings, 'metrics' | 'selectBy' | 'intervals'>,
  usual: readonly string[],
): Scoring {
  const isListed = metrics !== undefined && metrics.length > 0;
  const chosen = selectBy ?? (isListed && !/^(all|coverage)$/i.test(metrics[0]) ? metrics[0] : 'rmsse');
  const named = metricsNamed([chosen], intervals);
  if (named.length !== 1) {
    throw new TreecastError('BAD_SETTING', `selectBy ${chosen} is not one metric. Name one, such as coverage_80.`);
  }
  const all = metricsNamed([chosen, ...(isListed ? metrics : usual)], intervals);
  return { metrics: all, selectBy: all[0] };
}

/** `holdsOut` says whether there is a test horizon when the settings do not say. */
export async function loadStudy(data: Data, settings: Settings, scoring: Scoring, holdsOut: boolean): Promise<Study> {
  const observed = await loadObserved(data, settings);
  const { batch, first, last } = observed;
  const {
    foldHorizon = batch.plan.horizon,
    foldStep = foldHorizon,
    testHorizon = holdsOut ? foldHorizon : 0,
  } = settings;
  const { minTrain = Math.max(Math.ceil(2 * (batch.plan.seasons[0] ?? 1)), foldHorizon) } = settings;
  const folds = rollingFolds(first, last, { folds: settings.folds, foldHorizon, foldStep, minTrain, testHorizon });
  const notes = [...batch.notes];
  if (folds.length < settings.folds) {
    notes.push(`The data hold ${folds.length} of the ${settings.folds} folds. For more, lower foldStep or minTrain.`);
  }
  const slides = settings.foldWindow === 'sliding';
  return {
    ...{ ...observed, ...scoring, folds, notes },
    test: testHorizon > 0 ? { index: 0, origin: last - testHorizon, horizon: testHorizon } : undefined,
    window: slides ? (settings.minTrain ?? folds[0].origin - first + 1) : undefined,
  };
}

/** The nodes that a forecast from all the data has under `plan`: those with a leaf that is neither retired nor too old. */
export function liveNodes({ batch: { history, origin }, hierarchy }: Observed, plan: Plan): number[] {
  const { last } = history.spans(windowStart(plan, origin), origin);
  const isLive = hierarchy.leaves.map(
    (leaf) => origin - last[history.numberOf(leaf)!] < (plan.retireAfter ?? Infinity),
  );
  const { offsets, members } = hierarchy.summing;
  return [...hierarchy.ids.keys()].filter((node) =>
    members.subarray(offsets[node], offsets[node + 1]).some((leaf) => isLive[leaf]),
  );
}
