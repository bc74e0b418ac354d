/** A node's forecast, a row for each period. */
import { h } from '../dom.js';
import { calendarOf, change, dateName, numberFormat } from '../format.js';
import type { NodePage } from '../state.js';
import { hasAny, isAdjusted, type Timeline } from '../timeline.js';
import { rangeText } from './forecast-chart.js';
import { badge, note, scrolling, table, type Column } from './parts.js';

export function periodTable({ run, node: { temporal } }: NodePage, timeline: Timeline): Element {
  const { ahead, names, forecast, lastYear, intervals, isPinned } = timeline;
  const format = numberFormat(forecast);
  const figures = (heading: string, values: Float64Array): Column<number> | false =>
    hasAny(values.subarray(ahead)) && { heading, cell: (at) => format(values[at]) };
  const periods = table('periods', [...names.keys()].slice(ahead), [
    { heading: 'Period', cell: (at) => [names[at], isPinned[at] && badge('Pinned')] },
    figures('Forecast', forecast),
    isAdjusted(timeline) && figures('Unadjusted', timeline.statistical),
    figures('Previous forecast', timeline.previous),
    figures('Last year', lastYear),
    hasAny(lastYear) && { heading: 'vs. last year', cell: (at) => change(forecast[at], lastYear[at]) },
    ...intervals.map(({ coverage, low, high }) => ({
      heading: `${coverage}% range`,
      cell: (at: number) => rangeText(low[at], high[at], format),
    })),
  ]);
  const windows =
    temporal &&
    table('periods', temporal, [
      { heading: 'Window', cell: ({ frequency, ds }) => `${frequency} from ${dateName(ds, run)}` },
      { heading: 'Forecast', cell: (point) => format(point.forecast) },
    ]);
  return h(
    'details',
    {},
    h('summary', {}, `Forecast by ${timeline.calendar === calendarOf(run) ? 'period' : 'month'}`),
    scrolling(periods),
    windows && scrolling(windows),
    intervals.length > 0 && note('A range is expected to hold that share of the actuals.'),
  );
}
