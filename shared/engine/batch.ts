import type { Adjustment } from '../core/adjust/adjustment.js';
import type { Calendar } from '../core/calendar/calendar.js';
import { unsearchedNotes } from '../config/backtest.js';
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { loadObservations, type LoadedObservations } from '../input/load-observations.js';
import type { Data } from '../table/table-result.js';
import { adjustRun, type AdjustedRun } from './adjust/adjust-run.js';
import { loadAdjustments } from './adjust/load-adjustments.js';
import type { EngineOptions } from './base-forecaster.js';
import { lastPeriodOf, periodsWithValues, spanNotes, unfinishedNote, valuelessNote } from './data-span.js';
import { History } from './history/history.js';
import { nodesOf } from './ignored.js';
import { lastPeriodOfSetting } from './period-settings.js';
import { makePlan, type Plan } from './plan.js';
import { reconcileRun, type BaseRun } from './run.js';
import { ShardForecaster } from './shard-forecaster.js';
import { unusedNotes } from './unused-settings.js';

/** A table, read and checked: all that a batch forecast starts from. */
export interface Batch {
  readonly structure: Structure;
  readonly calendar: Calendar;
  readonly plan: Plan;
  readonly history: History;
  readonly origin: number;
  readonly adjustments?: readonly Adjustment[];
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: readonly string[];
  readonly guessed?: LoadedObservations['guessed'];
}

export async function loadBatch(data: Data, settings: Settings): Promise<Batch> {
  const batch = await readBatch(data, settings);
  return { ...batch, notes: [...unsearchedNotes(settings), ...(await unusedNotes(batch.plan)), ...batch.notes] };
}

/** The same with notes on the data only, for a caller that forecasts by plans of its own. */
export async function readBatch(data: Data, settings: Settings): Promise<Batch> {
  const { structure, observations, calendar, notes, guessed } = await loadObservations(data, settings);
  const plan = await makePlan(settings, calendar, structure);
  const periods = periodsWithValues(observations, calendar);
  const origin = lastPeriodOfSetting(calendar, 'origin', settings.origin) ?? lastPeriodOf(periods, calendar);
  const ownNotes = [
    ...spanNotes(periods, origin, calendar, plan),
    ...(settings.origin === undefined ? unfinishedNote(observations, periods, calendar) : []),
    ...valuelessNote(observations),
  ];
  const history = new History(settings);
  history.add(observations);
  if (structure.keyColumns.length === 0 && history.duplicates > 0) {
    ownNotes.push('All rows were taken as one series. If there are several, set levels to the columns that name them.');
  }
  return {
    structure,
    calendar,
    plan,
    history,
    origin,
    adjustments: await loadAdjustments(settings.adjustments, calendar),
    guessed,
    notes: [...notes, ...ownNotes],
  };
}

/** Base forecasts from the batch's origin. Each call has arrays of its own. */
export async function forecastBase(
  { structure, plan, history, origin }: Batch,
  options: EngineOptions,
): Promise<BaseRun> {
  const base = await new ShardForecaster(structure, plan, options).forecastAll(history, origin);
  const stray = plan.models.byNode.find(([level, id]) => base.hierarchy.find(plan.levels.indexOf(level), id) < 0);
  if (stray && !options.lenient) {
    throw new TreecastError(
      'BAD_SETTING',
      `modelByNode names ${quote(stray[1])}, which is no unique_id of level ${stray[0]}. Check its spelling.`,
    );
  }
  const unknown = plan.ignore.find((span) => span.id !== undefined && nodesOf(span, base.hierarchy).length === 0);
  if (unknown && !options.lenient) {
    const where = unknown.level === undefined ? '' : ` of level ${unknown.level}`;
    throw new TreecastError(
      'BAD_SETTING',
      `ignore names ${quote(unknown.id)}, which is no unique_id${where}. Check its spelling.`,
    );
  }
  return base;
}

export async function forecastBatch(batch: Batch, options: EngineOptions): Promise<AdjustedRun> {
  const run = await reconcileRun(await forecastBase(batch, options), batch.plan, options.executor);
  return adjustRun(run, batch.adjustments ?? []);
}
