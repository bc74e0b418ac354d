/** Finds the windows in a table that holds forecasts at several frequencies. */
import type { Calendar } from '../../core/calendar/calendar.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../core/calendar/frequency.js';
import type { Settings } from '../../config/settings.js';
import { hasCode, quote } from '../../core/errors.js';
import type { Summing } from '../../core/hierarchy/summing.js';
import { temporalSumming, type PeriodRange } from '../../core/hierarchy/temporal.js';
import { readTimes } from '../../input/read-times.js';
import { badInput } from '../../table/reading.js';
import { TEMPORAL_ID, textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import type { Placed } from './placed.js';

/** One temporal level of the forecasts: a row for each of its windows, in order of time. */
export interface WindowRows {
  readonly name: string;
  readonly rows: readonly number[];
}

/** Each row's temporal level, from `frequency` or from a `temporal_id` such as `year-2`; undefined if there is neither. */
export function temporalLevelsIn(frame: ForecastFrame): ((row: number) => string) | undefined {
  const column = textIn(frame, 'frequency') ?? textIn(frame, 'temporal_level') ?? textIn(frame, TEMPORAL_ID);
  if (!column) return undefined;
  const names = column.dictionary.map((text) => (column.name === TEMPORAL_ID ? text.replace(/-\d+$/, '') : text));
  return new Set(names).size > 1 ? (row) => names[column.codes[row]] ?? '' : undefined;
}

/**
 * The summing matrix of the windows of `levels`, in that order; the last level's are single periods. Treecast dates a
 * window by its first period and hierarchicalforecast by its last, and the dates show which is meant.
 */
export function windowSumming(base: Placed, levels: readonly WindowRows[], settings: Settings): Summing {
  const { calendar, periods } = readTimes(textIn(base, base.time)!, settings, base.place);
  const finest = levels.at(-1)!;
  const range = { from: periods[finest.rows[0]], to: periods[finest.rows.at(-1)!] + 1 };
  if (range.to - range.from !== finest.rows.length) {
    throw badInput(
      base.source,
      `the rows of ${quote(finest.name)} are not consecutive periods of ${calendar.name}. Add those missing, or set frequency.`,
    );
  }
  const coarse = levels.slice(0, -1);
  const byLast =
    coarse.every(({ rows }) => periods[rows[0]] > range.from) &&
    coarse.some(({ rows }) => periods[rows.at(-1)!] === range.to - 1);

  const windows = coarse.flatMap(({ name, rows }) => {
    const dates = rows.map((row) => periods[row]);
    const spacing = dates
      .slice(1)
      .reduce((least, date, at) => Math.min(least, date - dates[at]), range.to - range.from);
    const lengthFrom = windowLengths(name, calendar, settings, byLast ? -1 : 1, spacing);
    return dates.map((date, at): PeriodRange => {
      const window = byLast
        ? { from: Math.max(date + 1 - lengthFrom(date), (dates[at - 1] ?? -Infinity) + 1), to: date + 1 }
        : { from: date, to: date + lengthFrom(date) };
      if (window.from >= range.from && window.to <= range.to) return window;
      throw badInput(
        base.place(rows[at]),
        `this ${name} runs from ${calendar.label(window.from)} to ${calendar.label(window.to - 1)}, but not all of its ` +
          `periods have a row of ${quote(finest.name)}. Add them, or remove the rows of this ${name}.`,
      );
    });
  });
  return temporalSumming(
    [...windows, ...finest.rows.map((row) => ({ from: periods[row], to: periods[row] + 1 }))],
    range,
  );
}

/** How many periods a window holds, going from its date in `direction`. `spacing` serves if its name does not tell. */
function windowLengths(
  name: string,
  fine: Calendar,
  settings: Settings,
  direction: number,
  spacing: number,
): (date: number) => number {
  const coarse = fine.spec.unit === 'step' ? undefined : calendarNamed(name, settings);
  if (!coarse || coarse.periodLength <= fine.periodLength) return () => Number(/^k(\d+)$/.exec(name)?.[1] ?? spacing);
  const unitOf = (period: number): number => coarse.periodOf(fine.startOf(period));
  return (date) => {
    if (unitOf(date - direction) === unitOf(date)) return Math.round(coarse.periodLength / fine.periodLength);
    let length = 1;
    while (unitOf(date + direction * length) === unitOf(date)) length++;
    return length;
  };
}

function calendarNamed(frequency: string, settings: Settings): Calendar | undefined {
  try {
    return createCalendar(calendarSpecOf({ ...settings, frequency }));
  } catch (error) {
    if (hasCode(error, 'BAD_SETTING')) return undefined;
    throw error;
  }
}
