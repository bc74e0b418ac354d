/** Which periods a table has values for, and what that means for a forecast from it. */
import type { Calendar } from '../core/calendar/calendar.js';
import { quote, TreecastError } from '../core/errors.js';
import { listNames } from '../table/column-plan.js';
import type { Observations } from '../input/observations.js';
import { MAX_MAGNITUDE } from './history/history.js';
import { windowStart, type Plan } from './plan.js';

/** A gap must be at least this long, and longer than all the data before it, to mark what follows as a mistake. */
const LEAST_STRAY_GAP = 24;
const MOST_STRAY_PERIODS = 3;
/** The last period looks unfinished below this share of the fewest rows in so many periods before it. */
const FULL_SHARE = 0.9;
const COMPARED_PERIODS = 12;

/** In order, and at least one. */
export function periodsWithValues({ period, value, leaf, leaves }: Observations, calendar: Calendar): Float64Array {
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

/** The last period, unless it looks like a mistyped date, which would make nearly all of the history zeros. */
export function lastPeriodOf(periods: Float64Array, calendar: Calendar): number {
  for (let at = periods.length - 1; at >= Math.max(periods.length - MOST_STRAY_PERIODS, MOST_STRAY_PERIODS + 1); at--) {
    const gap = periods[at] - periods[at - 1];
    if (gap <= Math.max(LEAST_STRAY_GAP, periods[at - 1] - periods[0])) continue;
    const [before, stray, last] = [periods[at - 1], periods[at], periods.at(-1)!].map((period) =>
      calendar.label(period),
    );
    throw new TreecastError(
      'BAD_INPUT',
      `There are values for ${stray}, ${gap} periods after the rest of the data end at ${before}. Correct that date, or set ` +
        `origin: to ${before} to leave it out, or to ${last} if it is right.`,
    );
  }
  return periods.at(-1)!;
}

/** Says what a forecast from `origin` leaves out or fills in. Throws BAD_SETTING if it would see nothing. */
export function spanNotes(periods: Float64Array, origin: number, calendar: Calendar, plan: Plan): string[] {
  const start = windowStart(plan, origin);
  const seen = periods.filter((period) => period >= start && period <= origin);
  if (seen.length === 0) {
    const span = `${calendar.label(periods[0])} to ${calendar.label(periods.at(-1)!)}`;
    throw new TreecastError(
      'BAD_SETTING',
      `origin ${calendar.label(origin)} leaves nothing to forecast from: the data run from ${span}.`,
    );
  }
  const older = `The data begin at ${calendar.label(periods[0])}, but history is ${plan.history} periods, so rows before ${calendar.label(start)} are not used.`;
  return [...(periods[0] < start ? [older] : []), ...emptyPeriodsNote(seen, origin, calendar, plan)];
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

/**
 * Days added up to months, or stores that report late, leave the last period short of rows. Its sum is then too low, and
 * it is the one that models heed most.
 */
export function unfinishedNote({ period, value }: Observations, periods: Float64Array, calendar: Calendar): string[] {
  // The first period may be cut short as well.
  const recent = periods.slice(Math.max(1, periods.length - 1 - COMPARED_PERIODS));
  if (recent.length < 3) return [];
  const counts = new Map(Array.from(recent, (one) => [one, 0]));
  for (let row = 0; row < period.length; row++) {
    if (period[row] >= recent[0] && !Number.isNaN(value[row])) counts.set(period[row], counts.get(period[row])! + 1);
  }
  const before = [...counts.values()];
  const [last, least] = [before.pop()!, Math.min(...before)];
  if (last >= FULL_SHARE * least) return [];
  const [label, previous] = [recent.at(-1)!, recent.at(-2)!].map((one) => calendar.label(one));
  return [
    `The last period, ${label}, has ${last} of the ${least} or more rows that those before it have. If it is not ` +
      `complete, the forecasts are too low: set origin to ${previous}.`,
  ];
}

/** A series whose every cell is empty has no node, which the user would otherwise find only by its absence. */
export function valuelessNote({ leaves, leaf, value }: Observations): string[] {
  const hasValue = new Uint8Array(leaves.length);
  for (let row = 0; row < leaf.length; row++) if (!Number.isNaN(value[row])) hasValue[leaf[row]] = 1;
  const empty = leaves.filter((_, at) => !hasValue[at]);
  return empty.length === 0 ? [] : [`These series have no value, and so no forecast: ${listNames(empty)}.`];
}
