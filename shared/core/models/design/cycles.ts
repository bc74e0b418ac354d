/** Seasonal cycles, as sums of sines and cosines. */
import { z } from 'zod';
import type { Calendar } from '../../calendar/calendar.js';
import { DAY_MS, firstDayOf, modulo, monthOf } from '../../calendar/civil.js';
import { monthsIn } from '../../calendar/frequency.js';
import type { ModelContext } from '../model.js';
import type { Column } from './columns.js';

const order = z
  .union([z.int().min(0).max(100), z.boolean(), z.enum(['auto', 'off'])], 'expected a Fourier order, auto or off')
  .default('auto');

/** `seasonal` is for each period of the `season` setting that is none of the named cycles. */
export const cycleOptions = {
  yearly: order,
  quarterly: order,
  monthly: order,
  weekly: order,
  daily: order,
  seasonal: order,
};

type CycleName = keyof typeof cycleOptions;
type CycleChoices = Readonly<Record<CycleName, z.output<typeof order>>>;

export interface Cycle {
  readonly name: string;
  /** The cycle's mean length in periods. */
  readonly periods: number;
  /** The number of harmonics. */
  readonly order: number;
  /** The shortest series that gets this cycle. */
  readonly needs: number;
  /** How far through the cycle a period begins, from 0 to 1. */
  phaseOf(period: number): number;
}

/** Longest first. Months and quarters differ in length, and are followed as they are, so that their ends line up. */
const NAMED: readonly { name: CycleName; days: number; months?: number; automatic: boolean }[] = [
  { name: 'yearly', days: 365.25, automatic: true },
  { name: 'quarterly', days: 365.25 / 4, months: 3, automatic: false },
  { name: 'monthly', days: 365.25 / 12, months: 1, automatic: false },
  { name: 'weekly', days: 7, automatic: true },
  { name: 'daily', days: 1, automatic: true },
];

/** The cycles that the options ask for and the frequency can show, longest first. `usual` are a model's own orders. */
export function cyclesOf(choices: CycleChoices, usual: Record<CycleName, number>, context: ModelContext): Cycle[] {
  const { calendar, seasons } = context;
  const cycles: Cycle[] = [];
  const add = (option: CycleName, automatic: boolean, cycle: Pick<Cycle, 'name' | 'periods' | 'phaseOf'>): void => {
    const choice = choices[option];
    const wanted = typeof choice === 'number' ? choice : choice === true || (choice === 'auto' && automatic);
    // A harmonic shorter than two periods would only repeat a longer one.
    const order = Math.min(wanted === true ? usual[option] : +wanted, Math.floor(cycle.periods / 2));
    if (order > 0) cycles.push({ ...cycle, order, needs: choice === 'auto' ? Math.floor(2 * cycle.periods) : 0 });
  };

  const unnamed = new Set(seasons);
  const seasonsAreOff = seasons.length === 0 && calendar.seasons.length > 0;
  for (const { name, days, months, automatic } of calendar.spec.unit === 'step' ? [] : NAMED) {
    const monthsInPeriod = monthsIn(calendar.spec.unit) * calendar.spec.multiple;
    const periods = monthsInPeriod ? (days * 12) / 365.25 / monthsInPeriod : (days * DAY_MS) / calendar.periodLength;
    const asked = seasons.filter((season) => Math.abs(season / periods - 1) < 0.005);
    for (const season of asked) unnamed.delete(season);
    const phaseOf = monthsInPeriod ? evenPhase(periods) : clockPhase(calendar, days, months);
    add(name, asked.length > 0 || (automatic && !seasonsAreOff), { name, periods, phaseOf });
  }
  for (const periods of unnamed)
    add('seasonal', true, { name: `season_${periods}`, periods, phaseOf: evenPhase(periods) });
  return cycles.sort((first, second) => second.periods - first.periods);
}

const evenPhase = (periods: number) => (period: number) => modulo(period, periods) / periods;

function clockPhase(calendar: Calendar, days: number, months?: number): Cycle['phaseOf'] {
  if (!months) return (period) => modulo(calendar.wallStartOf(period), days * DAY_MS) / (days * DAY_MS);
  const opening = (calendar.spec.fiscalYearStart ?? 1) - 1;
  return (period) => {
    const day = calendar.wallStartOf(period) / DAY_MS;
    const month = monthOf(Math.floor(day));
    const first = month - modulo(month - opening, months);
    return (day - firstDayOf(first)) / (firstDayOf(first + months) - firstDayOf(first));
  };
}

/** The sine and the cosine of each harmonic in turn. */
export function fourierColumns(cycle: Cycle, start: number, length: number): Column[] {
  const arrays = Array.from({ length: 2 * cycle.order }, () => new Float64Array(length));
  for (let t = 0; t < length; t++) {
    const angle = 2 * Math.PI * cycle.phaseOf(start + t);
    const firstSine = Math.sin(angle);
    const firstCosine = Math.cos(angle);
    for (let k = 0, sine = 0, cosine = 1; k < cycle.order; k++) {
      const turned = sine * firstCosine + cosine * firstSine;
      cosine = cosine * firstCosine - sine * firstSine;
      sine = turned;
      // A wave of two periods can be zero throughout, and must not pass for a column by its rounding errors.
      arrays[2 * k][t] = Math.abs(sine) < 1e-10 ? 0 : sine;
      arrays[2 * k + 1][t] = Math.abs(cosine) < 1e-10 ? 0 : cosine;
    }
  }
  return arrays.map((values) => ({ part: cycle.name, values }));
}
