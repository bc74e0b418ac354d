import type { Settings } from '../../config/settings.js';
import { readBatch, type Batch } from '../../engine/batch.js';
import { windowStart, type Plan } from '../../engine/plan.js';
import { TreecastError } from '../../core/errors.js';
import { rollingFolds, shortHorizon, type Fold, type FoldRules } from '../../core/scoring/folds.js';
import { metricsNamed, type Metric } from '../../core/scoring/metrics.js';
import { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import type { Data } from '../../table/table-result.js';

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
  /** The lag of the naive errors that scale MASE and RMSSE. */
  readonly scaleSeason: number;
  /** As `lastReported` gives it. Without it, `missing` alone says what a period with no row is. */
  readonly reported?: Float64Array;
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
  // Each candidate's settings are checked later: the shared ones may be valid only once the grid has completed them.
  const neutral = { middleLevel: undefined, weights: undefined };
  const batch = await readBatch(data, { ...settings, ...neutral, model: 'naive', reconcile: 'ols' });
  const { history, structure, origin } = batch;
  const spans = history.spans(-Infinity, origin);
  const hierarchy = new Hierarchy(
    structure,
    history.leaves.filter((_, leaf) => spans.first[leaf] <= origin),
  );
  const first = spans.first.reduce((least, period) => Math.min(least, period));
  const last = spans.last.reduce((most, period) => Math.max(most, period));
  const scaleSeason = settings.scaleSeason ?? batch.plan.seasons[0] ?? 1;
  return { settings, batch, hierarchy, births: spans.first, first, last, scaleSeason };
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
  const notes = [...batch.notes];
  const rules = foldRulesOf(observed, holdsOut, notes);
  const { testHorizon } = rules;
  const folds = rollingFolds(first, last, rules, observed.scaleSeason);
  if (folds.length < settings.folds) {
    notes.push(`The data hold ${folds.length} of the ${settings.folds} folds. For more, lower foldStep or minTrain.`);
  }
  const slides = settings.foldWindow === 'sliding';
  return {
    ...observed,
    ...scoring,
    folds,
    notes,
    test: testHorizon > 0 ? { index: 0, origin: last - testHorizon, horizon: testHorizon } : undefined,
    window: slides ? (settings.minTrain ?? folds[0].origin - first + 1) : undefined,
  };
}

/** If the default rules leave no fold, those that the user did not set are relaxed, with a note. */
function foldRulesOf(
  { settings, batch, first, last, scaleSeason }: Observed,
  holdsOut: boolean,
  notes: string[],
): FoldRules {
  const { plan } = batch;
  const span = last - first + 1;
  const rulesFor = (foldHorizon: number): FoldRules => {
    const { folds, foldStep = foldHorizon, testHorizon = holdsOut ? foldHorizon : 0 } = settings;
    const { minTrain = Math.max(Math.ceil(2 * (plan.seasons[0] ?? 1)), foldHorizon) } = settings;
    return { folds, foldHorizon, foldStep, testHorizon, minTrain };
  };
  const leftToTrain = ({ foldHorizon, testHorizon }: FoldRules): number => span - foldHorizon - testHorizon;
  const usual = rulesFor(settings.foldHorizon ?? plan.horizon);
  if (leftToTrain(usual) >= usual.minTrain || settings.minTrain !== undefined) return usual;

  const share = shortHorizon(span, holdsOut && settings.testHorizon === undefined);
  const shorter = rulesFor(settings.foldHorizon ?? settings.horizon ?? Math.min(plan.horizon, share));
  const minTrain = Math.min(shorter.minTrain, leftToTrain(shorter));
  // Errors are scaled by the change over a season, which a fold must therefore have seen.
  if (minTrain < span / 2 || minTrain <= scaleSeason) return usual;
  notes.push(`The data span only ${span} periods, so foldHorizon is ${shorter.foldHorizon} and minTrain ${minTrain}.`);
  return { ...shorter, minTrain };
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
