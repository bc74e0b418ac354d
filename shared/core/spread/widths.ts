/** The standard deviation of each period ahead, and of the sum up to each. */
import type { Risks } from '../models/risks.js';
import { type StandardErrors, varianceByLead } from './leads.js';

export interface Sources {
  readonly standard: StandardErrors;
  /** For each period ahead: the forecast, the deviation that the model states, and that of a one-step error in sample. */
  readonly mean: Float64Array;
  readonly sd: Float64Array;
  readonly sizes: Float64Array;
  /** No deviation is larger. */
  readonly most: Float64Array;
  readonly risks: Risks;
}

const MOST_SPENT = 0.6;
/** A drift is never better known than from this many periods, as drifts change. */
const DRIFT_PERIODS = 48;
/** A level may wander unseen in n periods: by this many times 1/n of an error's variance in each, for n from the second number. */
const [UNSEEN_WANDER, WANDER_PERIODS] = [3.5, 64];
/** The deviations of a trend's and a date's effects, as shares of themselves. */
const [TREND_DOUBT, CALENDAR_DOUBT] = [0.8, 0.25];

/** `ofSums` may be empty. */
export function writeWidths(
  { standard, mean, sd, sizes, most, risks }: Sources,
  ofPeriods: Float64Array,
  ofSums: Float64Array,
): void {
  const { persistence, estimation, doubt } = risks;
  const [n, horizon] = [standard.errors.length, mean.length];
  const spent = Math.min(MOST_SPENT, estimation?.spent ?? 0);
  const growth = varianceByLead(standard, persistence, horizon);
  // The variance of what the periods have in common: errors in the level, the drift and the trend, and a doubt.
  const common = new Float64Array(horizon);
  for (let step = 0, carried = 0; step < horizon; carried += persistence[++step]) {
    // In sample, errors lack the share that was spent. Ahead, they have the estimates' own errors besides.
    const variance = sizes[step] ** 2 / (1 - spent);
    const ofLevel =
      (UNSEEN_WANDER * (step + 1)) / Math.max(n, WANDER_PERIODS) + carried ** 2 / Math.min(n, DRIFT_PERIODS);
    const ofTrend = TREND_DOUBT * Math.min(1, (estimation?.trend ?? 0) * (step + 1)) * mean[step];
    const ofCalendar = CALENDAR_DOUBT * (estimation?.calendar[step] ?? 0) * mean[step];
    common[step] = variance * ofLevel + ofTrend ** 2 + (doubt?.[step] ?? 0) ** 2;
    const measured = variance * (growth[step] + spent) + ofCalendar ** 2 + common[step];
    ofPeriods[step] = Math.min(most[step], Math.sqrt(estimation ? measured : (measured + sd[step] ** 2) / 2));
  }
  if (ofSums.length === 0) return;

  const summed = persistence.slice();
  for (let step = 1; step < summed.length; step++) summed[step] += summed[step - 1];
  const sumGrowth = varianceByLead(standard, summed, horizon);
  // Sums of deviations, as if the periods erred together, and of variances, as if apart: in the past, and ahead.
  let [pastTogether, pastApart, together, apart, shared] = [0, 0, 0, 0, 0];
  for (let step = 0; step < horizon; step++) {
    const own = Math.max(0, ofPeriods[step] ** 2 - common[step]);
    pastTogether += Math.sqrt(growth[step]);
    pastApart += growth[step];
    together += Math.sqrt(own);
    apart += own;
    shared += Math.sqrt(ofPeriods[step] ** 2 - own);
    const correlation = step > 0 ? (sumGrowth[step] - pastApart) / (pastTogether ** 2 - pastApart) : 0;
    ofSums[step] = Math.sqrt(apart + Math.max(0, Math.min(1, correlation)) * (together ** 2 - apart) + shared ** 2);
  }
}
