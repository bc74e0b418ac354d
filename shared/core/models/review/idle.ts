/** Where a series begins in earnest, and what it means when it ends in zeros. */
import { DAY_MS } from '../../calendar/civil.js';
import { activePeriods } from '../activity.js';
import type { ModelContext } from '../model.js';
import { hasDailyCycle, mainSeason } from '../seasonality.js';
import { BELIEVED_PERIODS } from './accidents.js';
import { NO_ROW } from './reviewing.js';

/** Zeros at the end of a series that are too many for chance. */
export interface Idle {
  readonly from: number;
  /** `silent`: a feed that never failed has sent no rows. `paused`: as in a stock-out. */
  readonly kind: 'silent' | 'paused' | 'ended';
  /** The chance that it comes back, and the periods in which half of those that do have done so. */
  readonly returns: number;
  readonly wait: number;
}

/** At most this many values, with a gap after them that is longer than all the rest, have mistaken dates. */
const MOST_STRAYS = 3;
const LEAST_STRAY_GAP = 24;
/** Zeros are no chance if they would come this seldom. */
const CHANCE = 0.002;
/** The same for zeros before the first sale. */
const LATE_CHANCE = 0.02;
/** What is left of a period's weight one period later. */
const REMEMBERED = 0.99;
const LONG_PAUSE = 10;
/** A feed's silence is waited out for the first of these, and an item has ended after the second. */
const [SILENT_DAYS, ENDED_DAYS] = [14, 56];

/** The first period of a series' life, after any long run of zeros; and that of a stray value before it, if any. */
export function launchOf(values: Float64Array, season: number): { launch: number; stray?: number } {
  for (let t = 0, last = -1, seen = 0; t < values.length && seen <= MOST_STRAYS; t++) {
    if (values[t] === 0) continue;
    const isDense = (): boolean =>
      values.subarray(t).filter(Boolean).length > Math.max(2 * MOST_STRAYS, (values.length - t) / 2);
    if (last >= 0 && t - last > Math.max(LEAST_STRAY_GAP, values.length - t) && isDense())
      return { launch: t, stray: last };
    last = t;
    seen++;
  }
  const launch = activePeriods(values, season).from % values.length;
  // A slow mover's few sales may all come late by chance.
  let chance = 1;
  for (let t = launch + 1; launch > 0 && t < values.length && chance > LATE_CHANCE; t++)
    if (values[t] !== 0) chance *= 1 - launch / values.length;
  return { launch: chance > LATE_CHANCE ? 0 : launch };
}

/** How many periods make so many days. */
export function periodsIn(context: ModelContext, days: number): number {
  const { spec, periodLength } = context.calendar;
  if (spec.unit !== 'step') return (days * DAY_MS) / periodLength;
  return days * (hasDailyCycle(context) ? mainSeason(context) : Number(mainSeason(context) === 7));
}

/** `isTelling` is 0 for the periods in which a zero is expected, or the value is not known. */
export function idleEnd(
  context: ModelContext,
  values: Float64Array,
  isTelling: Uint8Array,
  gaps?: Uint8Array,
): Idle | undefined {
  let [from, count, absent] = [values.length, 0, 0];
  for (let t = values.length - 1; t >= 0 && (values[t] === 0 || !isTelling[t]); t--) {
    if (!isTelling[t]) continue;
    from = t;
    count++;
    absent += Number(gaps?.[t] === NO_ROW);
  }
  if (count === 0) return undefined;

  let [seen, zeros, pause, longestPause, absence, longestAbsence] = [0, 0, 0, 0, 0, 0];
  for (let t = 0; t < from; t++) {
    if (!isTelling[t]) continue;
    pause = values[t] === 0 ? pause + 1 : 0;
    absence = gaps?.[t] === NO_ROW ? absence + 1 : 0;
    longestPause = Math.max(longestPause, pause);
    longestAbsence = Math.max(longestAbsence, absence);
    // An earlier stock-out says nothing of how often an item in stock sells nothing.
    if (pause > LONG_PAUSE && zeros < seen / 2) continue;
    seen = REMEMBERED * seen + 1;
    zeros = REMEMBERED * zeros + Number(pause > 0);
  }
  const isSilent =
    absent === count && zeros < seen / 20 && seen >= BELIEVED_PERIODS - 1 && longestAbsence < Math.max(count, 2) * 2;
  // Each zero makes the next likelier, and the more so the less has been seen of the series.
  let chance = 1;
  for (let at = 0; at < count; at++) chance *= (zeros + 0.5 + at) / (seen + 1 + at);
  if (!isSilent && chance > CHANCE) return undefined;

  const patience = Math.max(2, periodsIn(context, SILENT_DAYS));
  const limit = Math.max(BELIEVED_PERIODS, periodsIn(context, ENDED_DAYS), 3 * longestPause);
  if (count >= limit) return { from, kind: 'ended', returns: 0, wait: 0 };
  if (isSilent && count <= patience) return { from, kind: 'silent', returns: 1, wait: 0 };
  return { from, kind: 'paused', returns: 1 - count / limit, wait: count };
}
