import type { Calendar } from '../calendar/calendar.js';
import { unsearchedNotes } from '../config/backtest.js';
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../errors.js';
import type { Structure } from '../hierarchy/structure.js';
import type { Observations } from '../table/observations.js';
import { loadObservations, type LoadedObservations } from '../toolkit/load-observations.js';
import type { Data } from '../toolkit/table-result.js';
import type { EngineOptions } from './base-forecaster.js';
import { History, MAX_MAGNITUDE } from './history/history.js';
import { lastPeriodOfSetting } from './period-settings.js';
import { makePlan, windowStart, type Plan } from './plan.js';
import { reconcileRun, type BaseRun, type Run } from './run.js';
import { ShardForecaster } from './shard-forecaster.js';

/** A table, read and checked: all that a batch forecast starts from. */
export interface Batch {
  readonly structure: Structure;
  readonly calendar: Calendar;
  readonly plan: Plan;
  readonly history: History;
  readonly origin: number;
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: readonly string[];
  readonly guessed?: LoadedObservations['guessed'];
}

export async function loadBatch(data: Data, settings: Settings): Promise<Batch> {
  const { structure, observations, calendar, notes, guessed } = await loadObservations(data, settings);
  const plan = await makePlan(settings, calendar, structure);
  const periods = periodsWithValues(observations, calendar);
  const origin = lastPeriodOfSetting(calendar, 'origin', settings.origin) ?? periods.at(-1)!;
  const seen = periods.filter((period) => period >= windowStart(plan, origin) && period <= origin);
  if (seen.length === 0) {
    const span = `${calendar.label(periods[0])} to ${calendar.label(periods.at(-1)!)}`;
    throw new TreecastError(
      'BAD_SETTING',
      `origin ${calendar.label(origin)} leaves nothing to forecast from: the data run from ${span}.`,
    );
  }
  const history = new History(settings);
  history.add(observations);
  return {
    structure,
    calendar,
    plan,
    history,
    origin,
    guessed,
    notes: [...unsearchedNotes(settings), ...notes, ...emptyPeriodsNote(seen, origin, calendar, plan)],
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
  return base;
}

export async function forecastBatch(batch: Batch, options: EngineOptions): Promise<Run> {
  return reconcileRun(await forecastBase(batch, options), batch.plan, options.executor);
}

/** In order, and at least one. */
function periodsWithValues({ period, value, leaf, leaves }: Observations, calendar: Calendar): Float64Array {
  const periods = new Set<number>();
  for (let row = 0, last = NaN; row < period.length; row++) {
    if (Math.abs(value[row]) > MAX_MAGNITUDE) {
      const place = `${quote(leaves[leaf[row]])} at ${calendar.label(period[row])}`;
      throw new TreecastError(
        'LIMIT',
        `The value ${value[row]} for ${place} is beyond ±${MAX_MAGNITUDE}. Use a larger unit.`,
      );
    }
    if (period[row] !== last && !Number.isNaN(value[row])) periods.add((last = period[row]));
  }
  if (periods.size === 0)
    throw new TreecastError('BAD_INPUT', 'The data have no row with a value, so there is nothing to forecast from.');
  return Float64Array.from(periods).sort();
}

function emptyPeriodsNote(seen: Float64Array, origin: number, calendar: Calendar, { missing }: Plan): string[] {
  const count = origin - seen[0] + 1 - seen.length;
  if (count === 0) return [];
  const first = seen.find((period, at) => seen[at + 1] !== period + 1)! + 1;
  const subject =
    count === 1
      ? `The period ${calendar.label(first)} has`
      : `${count} periods, from ${calendar.label(first)} on, have`;
  const advice =
    missing === 'zero'
      ? ' A period with no row counts as zero; if data are lacking there, set missing to interpolate.'
      : '';
  return [`${subject} no value in any series.${advice}`];
}
