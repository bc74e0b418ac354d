import { DAY_MS } from '../../calendar/civil.js';
import type { ModelContext } from '../model.js';
import { wholeSeasons } from '../seasonality.js';

/** The longest cycle that a series can have: the year, or for plain steps the longest season. */
export interface Year {
  readonly periods: number;
  /** Whether periods are placed by their dates. Otherwise a year is a whole number of them, which models can follow. */
  readonly isByDate: boolean;
}

export interface Cycles {
  readonly year: Year | undefined;
  /** The seasons of a whole number of periods, shortest first. The year by date is not among them. */
  readonly seasons: readonly number[];
}

const YEAR_MS = 365.25 * DAY_MS;
/** Periods from this length on, as fortnights and months, are placed by their number. */
const LONG_PERIOD_MS = 13 * DAY_MS;

export function cyclesOf(context: ModelContext): Cycles {
  const { calendar } = context;
  const seasons = wholeSeasons(context);
  if (calendar.spec.unit === 'step' || calendar.periodLength >= LONG_PERIOD_MS) {
    return {
      seasons,
      year: seasons.length > 0 ? { periods: seasons[seasons.length - 1], isByDate: false } : undefined,
    };
  }
  const areSeasonsOff = seasons.length === 0 && calendar.seasons.length > 0;
  if (areSeasonsOff) return { seasons, year: undefined };
  const periods = YEAR_MS / calendar.periodLength;
  return {
    seasons: seasons.filter((season) => Math.abs(season / periods - 1) > 0.03),
    year: { periods, isByDate: true },
  };
}

/** The ages in periods, in order, at which a series has seen enough to learn more of its own seasons. */
export function milestonesOf({ year, seasons }: Cycles): number[] {
  const ofYear = year ? [1.25 * year.periods, 2 * year.periods] : [];
  return [...new Set([...seasons.map((season) => 2 * season), ...ofYear].map(Math.floor))].sort((a, b) => a - b);
}
