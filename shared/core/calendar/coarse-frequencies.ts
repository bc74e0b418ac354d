import { hasCode } from '../errors.js';
import type { Calendar } from './calendar.js';
import { createCalendar } from './create-calendar.js';
import { calendarSpecOf } from './frequency.js';

/**
 * Those texts of a `frequency` column that name windows of several periods, as `temporal` adds. Any other text is only a
 * label, as is a frequency of dates beside whole-number steps. Without the calendar of the data, the finest
 * frequency named is taken for theirs.
 */
export function coarseFrequencies(
  texts: readonly string[],
  isStep: boolean,
  ofData: Calendar | undefined,
): Set<string> {
  const lengths = texts.map((text) => periodLengthOf(text, isStep));
  const own = ofData?.periodLength ?? lengths.reduce((least, length) => (length < least ? length : least), Infinity);
  return new Set(texts.filter((text, at) => lengths[at] > own || (/^k\d+$/.test(text) && text !== 'k1')));
}

/** NaN for a text that is no frequency of that kind, dates or steps. */
function periodLengthOf(frequency: string, isStep: boolean): number {
  try {
    const named = createCalendar(calendarSpecOf({ frequency }));
    return (named.spec.unit === 'step') === isStep ? named.periodLength : NaN;
  } catch (error) {
    if (hasCode(error, 'BAD_SETTING')) return NaN;
    throw error;
  }
}
