import type { Calendar } from '../calendar/calendar.js';
import { isSubDaily } from '../calendar/create-calendar.js';
import type { TextColumn } from '../table/table.js';

/** How typed formats should store this calendar's labels. */
export function timeKindOf({ spec }: Calendar): NonNullable<TextColumn['time']> {
  return spec.unit === 'step' ? 'step' : isSubDaily(spec.unit) ? 'instant' : 'date';
}
