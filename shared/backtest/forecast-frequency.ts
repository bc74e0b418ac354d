import type { Calendar } from '../calendar/calendar.js';
import { createCalendar } from '../calendar/create-calendar.js';
import { calendarSpecOf } from '../calendar/frequency.js';
import { hasCode } from '../errors.js';

/**
 * Those texts of a `frequency` column that name windows of several periods, as `temporal` adds. Any other text is only a
 * label. Unless `calendar` is the data's, it was guessed from the same rows, and the finest frequency named is trusted.
 */
export function coarseFrequencies(texts: readonly string[], calendar: Calendar, isOfData: boolean): Set<string> {
  const lengths = texts.map((text) => periodLengthOf(text, calendar));
  const own = isOfData
    ? calendar.periodLength
    : lengths.reduce((least, length) => (length < least ? length : least), Infinity);
  return new Set(texts.filter((text, at) => lengths[at] > own || (/^k\d+$/.test(text) && text !== 'k1')));
}

/** NaN for a text that is no frequency of the calendar's kind, dates or steps. */
function periodLengthOf(frequency: string, { spec }: Calendar): number {
  try {
    const named = createCalendar(calendarSpecOf({ frequency }));
    return (named.spec.unit === 'step') === (spec.unit === 'step') ? named.periodLength : NaN;
  } catch (error) {
    if (hasCode(error, 'BAD_SETTING')) return NaN;
    throw error;
  }
}
