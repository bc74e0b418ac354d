import type { AdjustmentSource } from '../../config/adjust.js';
import { isShare, type Adjustment } from '../../core/adjust/adjustment.js';
import type { Calendar } from '../../core/calendar/calendar.js';
import { hasCode, quote } from '../../core/errors.js';
import type { PlacedAdjustment } from '../../input/adjustments/rows.js';
import { badInput } from '../../table/reading.js';
import { lastPeriodOfSetting, periodOfSetting } from '../period-settings.js';

/** The `adjustments` setting, with each `from` and `to` as the calendar's own label. */
export async function loadAdjustments(source: AdjustmentSource | undefined, calendar: Calendar): Promise<Adjustment[]> {
  if (source === undefined) return [];
  const { readAdjustments } = await import('../../input/adjustments/read-adjustments.js');
  return (await readAdjustments(source)).map((placed) => onCalendar(placed, calendar));
}

/** `to: 2024-03` reaches to the end of March, whatever the frequency. */
export function onCalendar({ adjustment, place }: PlacedAdjustment, calendar: Calendar): Adjustment {
  let first: number | undefined, last: number | undefined;
  try {
    first = periodOfSetting(calendar, 'its period', adjustment.from);
    last = lastPeriodOfSetting(calendar, 'its period', adjustment.to);
  } catch (error) {
    throw hasCode(error, 'BAD_SETTING') ? badInput(place, error.message, error) : error;
  }
  const [from, to] = [first, last].map((period) => (period === undefined ? undefined : calendar.label(period)));
  if (first !== undefined && last !== undefined) {
    if (last < first) throw badInput(place, `it ends in ${to}, before it begins in ${from}.`);
    if (last > first && adjustment.from === adjustment.to && !isShare(adjustment)) {
      const problem = `${quote(adjustment.to)} is ${last - first + 1} periods, and a value or an amount holds for each`;
      throw badInput(place, `${problem}. If that is meant, give from ${from} and to ${to}.`);
    }
  }
  return { ...adjustment, from, to };
}

/** The first and last period of an adjustment that is on this calendar. */
export function periodsOf({ from, to }: Adjustment, calendar: Calendar): [first: number, last: number] {
  const periodOf = (label: string): number => calendar.periodOf(calendar.parse(label));
  return [from === undefined ? -Infinity : periodOf(from), to === undefined ? Infinity : periodOf(to)];
}
