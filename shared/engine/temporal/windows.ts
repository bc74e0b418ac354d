import type { Calendar, CalendarSpec } from '../../core/calendar/calendar.js';
import { modulo } from '../../core/calendar/civil.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { calendarSpecOf, type CalendarSettings } from '../../core/calendar/frequency.js';
import { quote, TreecastError } from '../../core/errors.js';
import { calendarOpenings } from '../../core/hierarchy/temporal.js';

/** One entry of the `temporal` setting. */
export interface CoarseLevel {
  readonly name: string;
  /** Periods in a window; on average, for days in a month. */
  readonly factor: number;
  /** Absent for a factor that is no calendar unit. Its windows are counted from the origin. */
  readonly calendar?: CalendarSpec;
}

/** The periods `from` up to, not including, `to`, of the coarse level with this index. */
export interface CoarseWindow {
  readonly level: number;
  readonly from: number;
  readonly to: number;
}

/** A coarse level's own numbering of its windows. */
export interface WindowScale {
  readonly calendar: Calendar;
  windowOf(period: number): number;
  firstPeriodOf(window: number): number;
}

const UNITS = ['hour', 'day', 'week', 'month', 'quarter', 'year'];
/** Enough windows to meet every way in which weeks and months can fail to line up. */
const WINDOWS_CHECKED = 30;

/** Finest first. Throws BAD_SETTING for a frequency that is not made of whole periods. */
export function coarseLevelsOf(
  settings: Omit<CalendarSettings, 'frequency'> & { temporal?: readonly string[] },
  fine: Calendar,
): CoarseLevel[] {
  const named = (frequency: string): Calendar => createCalendar(calendarSpecOf({ ...settings, frequency }));
  const levels = (settings.temporal ?? []).flatMap((given): CoarseLevel[] => {
    const factor = /^\d+$/.test(given) ? Number(given) : undefined;
    let coarse = factor === undefined ? named(given) : undefined;
    if (factor !== undefined && factor > 1) {
      if (!calendarOpenings(factor, fine)) return [{ name: `k${factor}`, factor }];
      const units = UNITS.map(named).filter(
        ({ periodLength }) => Math.abs(periodLength / fine.periodLength - factor) < 1e-9,
      );
      coarse = units.at(0) ?? createCalendar({ ...fine.spec, multiple: fine.spec.multiple * factor });
    }
    if (factor === 1 || coarse?.name === fine.name) return [];
    if (coarse && nests(fine, coarse))
      return [{ name: coarse.name, factor: coarse.periodLength / fine.periodLength, calendar: coarse.spec }];
    throw new TreecastError(
      'BAD_SETTING',
      `temporal names ${quote(given)}, which is not made of whole periods of ${fine.name}. Name a coarser frequency that is, or a number of periods.`,
    );
  });
  return [...new Map(levels.map((level) => [level.name, level])).values()].sort((a, b) => a.factor - b.factor);
}

function nests(fine: Calendar, coarse: Calendar): boolean {
  if ((fine.spec.unit === 'step') !== (coarse.spec.unit === 'step') || coarse.periodLength <= fine.periodLength)
    return false;
  // A business day's period runs on through the weekend, so a month that begins there still has a first one.
  if (fine.spec.unit === 'businessDay') return true;
  const first = coarse.periodOf(Date.UTC(2020, 0, 1));
  const starts = Array.from({ length: WINDOWS_CHECKED }, (_, window) => coarse.startOf(first + window));
  return starts.every((start) => fine.startOf(fine.periodOf(start)) === start);
}

export function scaleOf(level: CoarseLevel, fine: Calendar, origin: number): WindowScale {
  if (!level.calendar) {
    const calendar = createCalendar({
      unit: 'step',
      multiple: level.factor,
      timeZone: 'UTC',
      anchor: modulo(origin + 1, level.factor),
    });
    return {
      calendar,
      windowOf: (period) => calendar.periodOf(period),
      firstPeriodOf: (window) => calendar.startOf(window),
    };
  }
  const calendar = createCalendar(level.calendar);
  return {
    calendar,
    windowOf: (period) => calendar.periodOf(fine.startOf(period)),
    firstPeriodOf: (window) => fine.periodOf(calendar.startOf(window) - 1) + 1,
  };
}

/**
 * The windows to forecast from `origin`, and the horizon stretched to the end of the last. Each level's first window
 * may have begun already.
 */
export function windowsAhead(
  levels: readonly CoarseLevel[],
  fine: Calendar,
  origin: number,
  horizon: number,
): { horizon: number; windows: CoarseWindow[] } {
  const scales = levels.map((level) => scaleOf(level, fine, origin));
  const end = Math.max(
    origin + horizon + 1,
    ...scales.map((scale) => scale.firstPeriodOf(scale.windowOf(origin + horizon) + 1)),
  );
  const windows: CoarseWindow[] = [];
  scales.forEach((scale, level) => {
    for (let window = scale.windowOf(origin + 1); scale.firstPeriodOf(window + 1) <= end; window++) {
      windows.push({ level, from: scale.firstPeriodOf(window), to: scale.firstPeriodOf(window + 1) });
    }
  });
  return { horizon: end - origin - 1, windows };
}
