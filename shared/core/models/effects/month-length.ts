/** Long months sell more than short ones, and so do months with many working days. */
import { DAY_MS, weekdayOf } from '../../calendar/civil.js';
import type { ModelContext } from '../model.js';
import { mainSeason } from '../seasonality.js';
import type { Effect, Sample } from './effect.js';
import { periodTable } from './period-table.js';
import { calendarSlope } from './slope.js';

/** A season can look like the months' lengths, or hide them. From this log-likelihood ratio, leap years decide. */
const DECISIVE = 3;

export function lengthEffects(context: ModelContext): Effect[] {
  const { calendar } = context;
  if (calendar.spec.unit === 'step' || calendar.periodLength < 13 * DAY_MS || calendar.periodLength > 40 * DAY_MS)
    return [];
  const season = mainSeason(context);
  const firstDay = (period: number): number => Math.floor(calendar.wallStartOf(period) / DAY_MS);
  const lengths = periodTable((period) => ((firstDay(period + 1) - firstDay(period)) * DAY_MS) / calendar.periodLength);
  const spareWorkingDays = (period: number): number => {
    let excess = 0;
    for (let day = firstDay(period); day < firstDay(period + 1); day++) excess += weekdayOf(day) < 5 ? 2 : -5;
    return excess / 7;
  };

  /** The log-likelihood ratio for a flow, from the periods whose length is not that of a year before: leap Februaries. */
  function leapEvidence({ start, values, weights }: Sample): number {
    const days = lengths(start, values.length);
    const growthAt = (t: number): number =>
      weights[t] > 0 && weights[t - season] > 0 ? Math.log(values[t] / values[t - season]) : NaN;
    let [gain, squares, count] = [0, 0, 0];
    for (let t = season + 1; t + 1 < values.length; t++) {
      const excess = growthAt(t) - (growthAt(t - 1) + growthAt(t + 1)) / 2;
      if (!Number.isFinite(excess)) continue;
      const expected = Math.log(days[t] / days[t - season]);
      gain += expected * (excess - expected / 2);
      squares += (excess - expected / 2) ** 2;
      count++;
    }
    return (gain * count) / squares || 0;
  }

  /** A flow is smoother by the day than by the month, and a stock is not. */
  function isFlow({ start, values, weights }: Sample): boolean {
    const days = lengths(start, values.length);
    let [gain, chance] = [0, 0];
    for (let t = 1; t < values.length; t++) {
      if (!(weights[t] > 0 && weights[t - 1] > 0 && values[t] > 0 && values[t - 1] > 0)) continue;
      const change = Math.log(values[t] / values[t - 1]);
      if (Math.abs(change) > 0.5) continue;
      const own = Math.abs(change) - Math.abs(change - Math.log(days[t] / days[t - 1]));
      gain += own;
      chance += own * own;
    }
    return gain > 1e-9 + Math.sqrt(chance);
  }

  return [
    {
      name: 'length',
      part: 'days',
      estimator() {
        let isKept: boolean | undefined;
        return (sample) => {
          if (isKept === undefined) {
            const evidence = leapEvidence(sample);
            isKept = Math.abs(evidence) > DECISIVE ? evidence > 0 : isFlow(sample);
          }
          return isKept ? { parameters: 0 } : undefined;
        };
      },
      fill: (_, { start }, out) => out.set(lengths(start, out.length)),
    },
    calendarSlope('working days', 'days', season, spareWorkingDays),
  ];
}
