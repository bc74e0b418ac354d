import type { Calendar } from '../core/calendar/calendar.js';
import { isSubDaily } from '../core/calendar/create-calendar.js';
import type { TextColumn } from './table.js';

/** How typed formats should store this calendar's labels. */
export function timeKindOf({ spec }: Calendar): NonNullable<TextColumn['time']> {
  return spec.unit === 'step' ? 'step' : isSubDaily(spec.unit) ? 'instant' : 'date';
}
