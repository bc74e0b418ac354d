/** A node's four headline figures. */
import { h } from '../dom.js';
import { capitalized, change, dateName, difference, horizonName, isKnown } from '../format.js';
import { numberFormat, periodCount, sumOf } from '../format.js';
import type { NodePage } from '../state.js';
import { timelineOf } from '../timeline.js';
import { rangeText } from './forecast-chart.js';

/** Sums over the periods that this forecast and the one before both have. */
interface Comparison {
  readonly periods: number;
  readonly before: number;
  readonly after: number;
  /** What adjustments have added to `after`. */
  readonly adjusted: number;
}

export function sincePrevious({ node, past }: NodePage): Comparison | undefined {
  const earlier = new Map(past.past.at(0)?.points.map(({ ds, forecast }) => [ds, forecast]));
  const shared = node.points.filter(({ ds }) => earlier.has(ds));
  if (shared.length === 0) return undefined;
  const before = sumOf(shared.map(({ ds }) => earlier.get(ds)));
  const after = sumOf(shared.map(({ forecast }) => forecast));
  const unadjusted = sumOf(shared.map((point) => Number(point.unadjusted ?? point.forecast)));
  return { periods: shared.length, before, after, adjusted: after - unadjusted };
}

export function figures(page: NodePage): Element {
  const { run, node } = page;
  const { forecast, sum, pastSum, lastYearSum } = node;
  const [actual, interval] = [node.actuals.at(-1)?.y, timelineOf(page, 0).intervals.at(0)];
  const expected = page.past.record.points.find(({ ds }) => ds === run.origin)?.forecast;
  const [one, whole] = [numberFormat([forecast, actual]), numberFormat([sum])];
  const since = sincePrevious(page);
  const tiles = [
    [`Actual for ${dateName(run.origin, run)}`, one(actual), isKnown(expected) && `The forecast was ${one(expected)}`],
    [
      `Forecast for ${dateName(node.points[0].ds, run)}`,
      one(forecast),
      interval && `${interval.coverage}%: ${rangeText(interval.low[0], interval.high[0], one)}`,
    ],
    [
      capitalized(horizonName(run)),
      whole(sum),
      lastYearSum
        ? `${change(sum, lastYearSum)} vs. last year`
        : !!pastSum && `${change(sum, pastSum)} vs. last ${periodCount(run.horizon, run)}`,
    ],
    [
      'vs. previous forecast',
      difference(since?.after, since?.before),
      since
        ? `${since.before ? `${change(since.after, since.before)} o` : 'O'}ver ${periodCount(since.periods, run)}`
        : 'None covers these periods',
    ],
  ];
  return h(
    'dl',
    { class: 'figures' },
    tiles.map(([name, value, note]) =>
      h('div', { class: 'card' }, h('dt', {}, name), h('dd', { class: 'figure' }, value), h('dd', {}, note)),
    ),
  );
}
