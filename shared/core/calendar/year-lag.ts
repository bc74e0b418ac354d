import type { Calendar } from './calendar.js';
import { DAY_MS } from './civil.js';

/** Fifty-two weeks, so that a day is set beside the same day of the week. */
const YEAR_MS = 364 * DAY_MS;

/** How many periods before one lies its like of last year. Undefined for steps, and where no period does. */
export function yearLag({ spec, periodLength }: Calendar): number | undefined {
  const lag = Math.round(YEAR_MS / periodLength);
  return spec.unit !== 'step' && Math.abs(lag * periodLength - YEAR_MS) < 7 * DAY_MS ? lag : undefined;
}
