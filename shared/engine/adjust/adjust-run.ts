import { describeAdjustment, isShare, UNADJUSTED, type Adjustment } from '../../core/adjust/adjustment.js';
import { applyEdits, type Edit } from '../../core/adjust/apply.js';
import { CUMULATIVE, parseBound } from '../../core/bound-names.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { hasCode, TreecastError } from '../../core/errors.js';
import { runningSums } from '../../core/reconcile/cumulative.js';
import { nodeFinder } from '../../core/reconcile/names.js';
import { signedNodes } from '../../core/reconcile/standing.js';
import type { Run } from '../run.js';
import type { CoarseForecasts } from '../temporal/coarse-sums.js';
import { periodsOf } from './load-adjustments.js';

export interface AdjustedRun extends Run {
  /** The adjustments that reached its horizon, in order, each with its level. */
  readonly adjustments?: readonly Adjustment[];
}

const MOST_NAMED = 3;

/**
 * The run with the adjustments applied, and its own forecasts last among the bounds, as `unadjusted`. `run` is left as
 * it was. An adjustment of a node that does not exist is an error, or if `lenient` a warning.
 */
export function adjustRun(run: Run, adjustments: readonly Adjustment[], lenient = false): AdjustedRun {
  if (adjustments.length === 0) return run;
  const { hierarchy, reconciled, plan } = run;
  const { edits, outside, strays } = placeAdjustments(run, adjustments, lenient);
  const warnings = [
    ...reconciled.diagnostics.warnings,
    ...warningOn(strays, 'left out, as there is no such node'),
    ...warningOn(outside, 'left out, as none of its periods is forecast'),
  ];
  const diagnostics = { ...reconciled.diagnostics, warnings };
  if (edits.size === 0) return { ...run, reconciled: { ...reconciled, diagnostics } };

  const isNonNegative = !signedNodes({ summing: hierarchy.summing, standing: run.standing }, plan.reconcile).includes(
    1,
  );
  const isCoherent = diagnostics.method !== 'none';
  const ofPeriods = new Map([...reconciled.bounds].filter(([name]) => !name.startsWith(CUMULATIVE)));
  const forecasts = { ...reconciled, bounds: ofPeriods, summing: hierarchy.summing, isCoherent, isNonNegative };
  const { mean, bounds, floored, overruled } = applyEdits(forecasts, [...edits.keys()]);
  const named = (some: Iterable<Edit>): Adjustment[] => Array.from(some, (edit) => edits.get(edit)!);
  warnings.push(
    ...warningOn(named(floored), 'stopped at zero, as nonNegative asks'),
    ...warningOn(named(overruled), 'changed again by a later one'),
  );
  return {
    ...run,
    adjustments: [...edits.values()],
    reconciled: {
      ...reconciled,
      mean: { width: plan.horizon, values: mean },
      bounds: new Map([...bounds, ...movedSums(reconciled, mean, isNonNegative), [UNADJUSTED, reconciled.mean.values]]),
      diagnostics,
    },
    windowForecasts: run.windowForecasts && movedWindows(run, run.windowForecasts, mean, bounds, isNonNegative),
  };
}

function placeAdjustments(
  { hierarchy, plan, origin }: Run,
  adjustments: readonly Adjustment[],
  lenient: boolean,
): { edits: Map<Edit, Adjustment>; outside: Adjustment[]; strays: Adjustment[] } {
  const calendar = createCalendar(plan.calendar);
  const search = nodeFinder({ ids: hierarchy.ids, nodeLevels: hierarchy.nodeLevels, levels: plan.levels });
  const nodeOf = ({ level, unique_id: id }: Adjustment): number | undefined => {
    // With its level, a node is found without indexing every id.
    const found = level && plan.levels.includes(level) ? hierarchy.find(plan.levels.indexOf(level), id) : -1;
    try {
      return found >= 0 ? found : search(id, level);
    } catch (cause) {
      if (!hasCode(cause, 'BAD_SETTING')) throw cause;
      if (lenient) return undefined;
      throw new TreecastError('BAD_SETTING', `adjustments: ${cause.message}`, { cause });
    }
  };
  const edits = new Map<Edit, Adjustment>();
  const [outside, strays]: Adjustment[][] = [[], []];
  for (const adjustment of adjustments) {
    const [first, last] = periodsOf(adjustment, calendar);
    const [from, to] = [Math.max(0, first - origin - 1), Math.min(plan.horizon, last - origin)];
    if (from >= to) {
      // In a stream, every adjustment's time comes and goes.
      if (!lenient) outside.push(adjustment);
      continue;
    }
    const node = nodeOf(adjustment);
    if (node === undefined) strays.push(adjustment);
    else edits.set({ node, from, to, ...operationOf(adjustment) }, { ...adjustment, level: hierarchy.levelOf(node) });
  }
  return { edits, outside, strays };
}

function operationOf(adjustment: Adjustment): Pick<Edit, 'kind' | 'figure'> {
  if (adjustment.change === undefined) return { kind: 'value', figure: adjustment.value! };
  const figure = parseFloat(adjustment.change);
  return isShare(adjustment) ? { kind: 'factor', figure: 1 + figure / 100 } : { kind: 'amount', figure };
}

function warningOn(adjustments: readonly Adjustment[], what: string): string[] {
  const named = adjustments
    .slice(0, MOST_NAMED)
    .map((each) => `The adjustment ${describeAdjustment(each)} was ${what}.`);
  const more = adjustments.length - MOST_NAMED;
  return more > 0 ? [...named.slice(0, -1), `${named.at(-1)} The same goes for ${more} more.`] : named;
}

/** The cumulative columns move by as much as the periods up to each did. */
function movedSums(
  { mean: { width, values }, bounds }: Run['reconciled'],
  mean: Float64Array,
  isNonNegative: boolean,
): [string, Float64Array][] {
  if (!bounds.has(CUMULATIVE)) return [];
  const changes = runningSums({ width, values: mean.map((value, at) => value - values[at]) });
  return [...bounds]
    .filter(([name]) => name.startsWith(CUMULATIVE))
    .map(([name, sums]) => [name, sums.map((sum, at) => Math.max(isNonNegative ? 0 : -Infinity, sum + changes[at]))]);
}

/** Each coarser window moves by as much as its periods did. */
function movedWindows(
  { plan, origin, reconciled }: Run,
  before: CoarseForecasts,
  mean: Float64Array,
  bounds: ReadonlyMap<string, Float64Array>,
  isNonNegative: boolean,
): CoarseForecasts {
  const { windows, horizon } = plan;
  const moved = (values: Float64Array, earlier: Float64Array, later: Float64Array): Float64Array =>
    values.map((value, cell) => {
      const { from, to } = windows[cell % windows.length];
      const row = Math.floor(cell / windows.length) * horizon - origin - 1;
      for (let at = row + Math.max(from, origin + 1); at < row + to; at++) value += later[at] - earlier[at];
      return isNonNegative ? Math.max(0, value) : value;
    });
  const movedBounds = [...before.bounds].map(([name, values]): [string, Float64Array] => [
    name,
    parseBound(name)
      ? moved(values, reconciled.mean.values, mean)
      : moved(values, reconciled.bounds.get(name)!, bounds.get(name)!),
  ]);
  return {
    mean: moved(before.mean, reconciled.mean.values, mean),
    base: before.base,
    bounds: new Map([...movedBounds, [UNADJUSTED, before.mean]]),
  };
}
