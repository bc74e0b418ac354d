import { DAY_MS } from '../calendar/civil.js';
import type { ModelContext } from './model.js';

/** The seasons as whole numbers of periods, shortest first, for models that keep one state for each position. */
export function wholeSeasons(context: ModelContext): number[] {
  return [...new Set(context.seasons.map(Math.round))].filter((season) => season > 1);
}

/** The season of a model that takes only one; 1 when there is none. */
export function mainSeason(context: ModelContext): number {
  return wholeSeasons(context)[0] ?? 1;
}

/** Whether the periods are seasonal and shorter than a day. For plain steps, a season of 24, 48, 96 and the like says so. */
export function hasDailyCycle(context: ModelContext): boolean {
  const season = mainSeason(context);
  const { spec, periodLength } = context.calendar;
  return spec.unit === 'step' ? season % 24 === 0 : season > 1 && periodLength < DAY_MS;
}
