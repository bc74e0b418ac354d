/** What a table's times and sums show about its periods: part periods, weeks put into months, and running totals. */
import type { Settings } from '../config/settings.js';
import type { Calendar } from '../core/calendar/calendar.js';
import { DAY_MS } from '../core/calendar/civil.js';
import { createCalendar } from '../core/calendar/create-calendar.js';
import { monthsIn } from '../core/calendar/frequency.js';
import { inferFrequency, inferSteps, sortedDistinct } from '../core/calendar/infer-frequency.js';
import { numberColumn, textColumn } from '../table/columns.js';
import type { LongTable } from './long-table.js';
import type { ReadTimes } from './read-times.js';
import { areRunningTotals } from './running-totals.js';

/** A first or last period that finer data cover only in part. */
export interface PartPeriod {
  readonly period: number;
  readonly isLast: boolean;
  /** The start of a sentence that says so. */
  readonly description: string;
}

/** A period that lacks less than this share of its length is whole. */
const LEAST_LACKING = 0.01;
/** It must also lack this many times what others do, since shops close and events come at random. */
const USUAL_MARGIN = 1.5;
/** With fewer periods than this, a regular pause stands for what they usually lack. */
const ENOUGH_PERIODS = 6;
/** The share of periods that may lack more than is usual, as by an outage. */
const ODD_SHARE = 0.05;

export function reviewTimes(
  { table, time, values, outerTimes }: LongTable,
  { calendar, times }: Pick<ReadTimes, 'calendar' | 'times'>,
  settings: Settings,
): { partPeriods: PartPeriod[]; notes: string[] } {
  if (values.length === 0) return { partPeriods: [], notes: [] };
  const sums = sumsByCode(textColumn(table, time).codes, numberColumn(table, values[0]).values, times.length);
  const { header, name } = numberColumn(table, values[0]);
  const notes = areRunningTotals(times, sums, header ?? name)
    ? ['The values hardly ever fall, and look like running totals. If they are, take their differences first.']
    : [];
  // Readings that replace each other are not added up, so part of a period gives no less than all of it.
  if (!settings.frequency || settings.duplicates === 'replace') return { partPeriods: [], notes };

  const known = times.filter((_, code) => !Number.isNaN(sums[code]));
  const sorted = sortedDistinct(outerTimes.length > 0 ? [...known, ...outerTimes] : known);
  const { spec } = calendar;
  const frequency = spec.unit === 'step' ? inferSteps(sorted) : inferFrequency(sorted, spec.timeZone, 'day');
  const fine = frequency && createCalendar({ ...frequency, timeZone: spec.timeZone });
  if (sorted.length < 2 || (fine && fine.periodLength >= calendar.periodLength)) return { partPeriods: [], notes };
  if (fine?.spec.unit === 'week' && monthsIn(spec.unit) > 0 && sorted.length > 2) {
    const uneven =
      spec.unit === 'month' && fine.spec.multiple === 1 ? 'four or five whole weeks' : 'whole weeks in uneven numbers';
    notes.push(
      `The data are by ${fine.name}, so each ${calendar.name} gets ${uneven}, and its sum swings for that alone. To avoid it, forecast by ${fine.name}.`,
    );
  }
  return { partPeriods: partPeriods(sorted, calendar, fine), notes };
}

/** NaN for a code that has no known value. */
function sumsByCode(codes: Int32Array, values: Float64Array, count: number): Float64Array {
  const sums = new Float64Array(count).fill(NaN);
  for (let row = 0; row < codes.length; row++) {
    const value = values[row];
    if (!Number.isNaN(value)) sums[codes[row]] = (sums[codes[row]] || 0) + value;
  }
  return sums;
}

/** `fine` is the grid of the sorted `times`, if they keep to one. */
function partPeriods(times: Float64Array, calendar: Calendar, fine: Calendar | undefined): PartPeriod[] {
  const spans: { period: number; first: number; last: number }[] = [];
  for (let at = 0, end = -Infinity; at < times.length; at++) {
    if (times[at] >= end) {
      const period = calendar.periodOf(times[at]);
      spans.push({ period, first: times[at], last: times[at] });
      end = calendar.startOf(period + 1);
    }
    spans.at(-1)!.last = times[at];
  }
  if (spans.length < (fine ? 2 : 3) || times.length < 1.5 * spans.length) return [];

  // Counted in fine periods, each of which belongs where its start does.
  const slotOf = (time: number): number => fine?.periodOf(time) ?? time;
  const firstSlotOf = (period: number): number => slotOf(calendar.startOf(period) - 1) + 1;
  const least = (LEAST_LACKING * calendar.periodLength) / (fine?.periodLength ?? 1);
  const pauses = times.subarray(1).map((time, at) => slotOf(time) - slotOf(times[at]) - 1);
  // One that comes in about every other period at least, as a night or a weekend does and an outage does not.
  const regularPause = pauses.sort().at(-1 - (spans.length >> 1))!;
  const parts = [false, true].flatMap((isLast) => {
    const lacking = spans.map(({ period, first, last }) =>
      isLast ? firstSlotOf(period + 1) - 1 - slotOf(last) : slotOf(first) - firstSlotOf(period),
    );
    const { period, first, last } = spans.at(isLast ? -1 : 0)!;
    // A shop that is closed on New Year's Day lacks it every year.
    const yearAway = calendar.periodOf(calendar.startOf(period) + (isLast ? -365 : 366) * DAY_MS);
    const yearly = yearAway === period ? 0 : (lacking[spans.findIndex((span) => span.period === yearAway)] ?? 0);
    const [own] = lacking.splice(isLast ? -1 : 0, 1);
    lacking.sort((a, b) => b - a);
    const mostUsual = Math.max(regularPause, lacking[lacking.length >> 1]);
    const usual =
      lacking.length < ENOUGH_PERIODS
        ? regularPause
        : lacking.slice(Math.floor(ODD_SHARE * lacking.length)).find((lack) => lack <= mostUsual)!;
    if (own <= Math.max(USUAL_MARGIN * usual, yearly, least)) return [];
    const shown =
      fine ??
      createCalendar({
        ...calendar.spec,
        unit: calendar.periodLength > DAY_MS ? 'day' : 'second',
        multiple: 1,
        anchor: 0,
      });
    const edge = `${isLast ? 'up to' : 'from'} ${shown.label(shown.periodOf(isLast ? last : first))}`;
    return {
      period,
      isLast,
      description: `The ${isLast ? 'last' : 'first'} period, ${calendar.label(period)}, has data only ${edge}`,
    };
  });
  // One period must be left.
  return parts.slice(1 - spans.length);
}
