/** How a node's earlier forecasts have done. */
import { h } from '../dom.js';
import { calendarOf, change, dateName, isKnown, leaning } from '../format.js';
import { numberFormat, percent, periodCount, periodOf } from '../format.js';
import type { NodePage } from '../state.js';
import { timelineOf } from '../timeline.js';
import { chartSvg, colorOf, legendEntry } from './chart.js';
import { card, note, scrolling, table } from './parts.js';

const TITLE = 'Past forecasts';

export function trackRecordCard(page: NodePage, width: number): Element {
  const { run, past } = page;
  const { periods, wape, bias, points } = past.record;
  if (periods === 0) return card(TITLE, undefined, note('They show here once a period that was forecast has closed.'));

  const [origin, start] = [periodOf(run.origin, run), periodOf(points[0].ds, run)];
  const { first, ahead, actual } = timelineOf(page, origin - start + 1);
  const latest = new Float64Array(ahead).fill(NaN);
  for (const { ds, forecast } of points) latest[periodOf(ds, run) - first] = forecast;
  const earlier = past.past.flatMap((each) => {
    const closed = each.points.filter(({ y }) => y !== null);
    const values = Float64Array.from(closed, ({ forecast }) => forecast);
    return closed.length > 1
      ? { first: periodOf(closed[0].ds, run), values, color: colorOf('earlier'), weight: 1 }
      : [];
  });
  const lines = [
    ...earlier,
    { first, values: latest, color: colorOf('previous'), isDashed: true },
    { first, values: actual.subarray(0, ahead), color: colorOf('actual'), weight: 2 },
  ];
  const format = numberFormat(actual);
  return card(
    TITLE,
    undefined,
    h('p', {}, verdict(periodCount(periods, run), wape, bias)),
    h(
      'dl',
      { class: 'readout legend' },
      legendEntry('actual', 'Actual'),
      legendEntry('previous', 'Last forecast'),
      earlier.length > 0 && legendEntry('earlier', 'Earlier ones'),
    ),
    chartSvg({ calendar: calendarOf(run), lines }, width, 190, {
      role: 'img',
      'aria-label': 'Past forecasts against actuals',
    }),
    h(
      'details',
      {},
      h('summary', {}, 'Misses by period'),
      scrolling(
        table('periods', points.toReversed(), [
          { heading: 'Period', cell: ({ ds }) => dateName(ds, run) },
          { heading: 'Forecast', cell: ({ forecast }) => format(forecast) },
          { heading: 'Actual', cell: ({ y }) => format(y) },
          { heading: 'Miss', cell: ({ forecast, y }) => change(forecast, y) },
        ]),
      ),
    ),
  );
}

function verdict(span: string, wape: number | null, bias: number | null): string {
  if (!isKnown(wape) || !isKnown(bias)) return `The actuals of the last ${span} were all zero.`;
  const lean = Math.abs(bias) < 0.05 ? 'none' : leaning(bias);
  return `Over ${span}, the last forecast of each missed by ${percent(wape)} of the actuals. Bias: ${lean}.`;
}
