/**
 * A node's history and forecast, beside last year and the previous forecast. The legend is also the readout for the
 * period that the pointer or the arrow keys are on, so that nothing covers the lines, on a phone either.
 */
import type { Line, Marker } from '../../../../shared/render/plot/draw/line-chart.js';
import { h, type Child } from '../dom.js';
import { calendarOf, numberFormat, periodOf, periodWord } from '../format.js';
import { byMonth, hasMonths } from '../months.js';
import { isSameNode } from '../names.js';
import { linkTo } from '../place.js';
import type { NodePage, State } from '../state.js';
import { hasAny, indexOf, isAdjusted, timelineOf, type Timeline } from '../timeline.js';
import { chartSvg, chartWidth, colorOf, legendEntry } from './chart.js';
import { note, tabs } from './parts.js';

/** With fewer pixels a period, the whole history is a blur, and the chart opens on the recent part. */
const LEAST_SPACING = 1.5;

const recentPeriods = ({ run }: NodePage): number => Math.max(2 * run.horizon, 26);

function choicesOf(page: NodePage): [show: string, text: string][] {
  const hasRecent = page.node.actuals.length > 1.5 * recentPeriods(page);
  const choices: [string, string][] = hasRecent ? [['recent', 'Recent']] : [];
  choices.push(['all', `By ${periodWord(page.run)}`]);
  if (hasMonths(calendarOf(page.run))) choices.push(['months', 'By month']);
  return choices;
}

function chosen(page: NodePage, columnWidth: number): string {
  const offered = choicesOf(page).map(([show]) => show);
  if (page.place.show && offered.includes(page.place.show)) return page.place.show;
  const isCrowded = chartWidth(columnWidth) < LEAST_SPACING * (page.node.actuals.length + page.run.horizon);
  return isCrowded ? offered[0] : 'all';
}

export function shownTimeline(page: NodePage, columnWidth: number): Timeline {
  const show = chosen(page, columnWidth);
  return show === 'months'
    ? byMonth(timelineOf(page))
    : timelineOf(page, show === 'all' ? Infinity : recentPeriods(page));
}

export function showTabs(page: NodePage, columnWidth: number): Child {
  const [choices, current] = [choicesOf(page), chosen(page, columnWidth)];
  return (
    choices.length > 1 &&
    tabs(
      'Periods',
      choices.map(([show, text]) => [text, linkTo({ ...page.place, show }), show === current]),
    )
  );
}

export function forecastChart(page: NodePage, timeline: Timeline, state: State): Element {
  const { calendar, first, ahead, names, intervals, isPinned } = timeline;
  const curves = [
    { kind: 'actual', name: 'Actual', values: timeline.actual },
    { kind: 'forecast', name: 'Forecast', values: timeline.forecast, weight: 2.2 },
    isAdjusted(timeline) && { kind: 'statistical', name: 'Unadjusted', values: timeline.statistical, isDashed: true },
    { kind: 'previous', name: 'Previous forecast', values: timeline.previous, isDashed: true },
    { kind: 'last-year', name: 'Last year', values: timeline.lastYear },
  ]
    .filter((curve) => curve !== false)
    .filter(({ values }) => hasAny(values));
  const lines = curves.toReversed().flatMap(({ kind, values, weight, isDashed }): Line[] => {
    const line = { first, values, weight, isDashed, color: colorOf(kind) };
    if (!timeline.endsInPart) return [line];
    // Joined to the whole months, a part of one would look like a fall.
    return [
      { ...line, values: values.subarray(0, -1) },
      { ...line, first: first + values.length - 1, values: values.subarray(-1) },
    ];
  });
  const shades = intervals.map(({ low, high }) => ({
    first: first + ahead,
    low: low.subarray(ahead),
    high: high.subarray(ahead),
    color: colorOf('forecast'),
    opacity: 0.14,
  }));
  const markers = markersOf(page, timeline, state);

  const at = indexOf(timeline, state.pointedAt);
  const format = numberFormat(curves.flatMap(({ values }) => [...values]));
  const readings = [
    ...curves.map(({ kind, name, values }) => [kind, name, format(values[at])]),
    ...intervals
      .slice(0, 1)
      .map(({ coverage, low, high }) => ['band', `${coverage}% range`, rangeText(low[at], high[at], format)]),
  ];
  const period = names[at] + (isPinned[at] ? ', pinned' : '');
  const spoken = readings.filter(([, , text]) => /\d/.test(text)).map(([, name, text]) => `${name} ${text}`);
  const chart = { calendar, lines, shades, markers, origin: first + ahead - 1, cursor: first + at };
  return h(
    'figure',
    {},
    h(
      'dl',
      { class: 'readout' },
      legendEntry('period', 'Period', period),
      readings.map(([kind, name, text]) => legendEntry(kind, name, text)),
    ),
    chartSvg(chart, chartWidth(state.width), state.width < 600 ? 240 : 300, {
      tabindex: 0,
      role: 'slider',
      'aria-label': 'Actuals and forecast. The arrow keys move through the periods.',
      'aria-valuemin': first,
      'aria-valuemax': first + names.length - 1,
      'aria-valuenow': first + at,
      'aria-valuetext': `${period}: ${spoken.join(', ')}`,
    }),
    markers.length > 0 &&
      note(
        markers.some(({ symbol }) => symbol === 'circle') &&
          'A ring marks an actual that raised an alert or a finding. ',
        isPinned.includes(true) && 'A diamond marks a period that a pin fixes.',
      ),
    calendar !== calendarOf(page.run) &&
      note(
        'A month under way is its actuals so far plus the forecast. Last year is by date, not by weekday. ',
        page.run.calendar.unit === 'week' && 'A week is split between months by its days. ',
        timeline.endsInPart && `The last dots cover only ${names.at(-1)}.`,
      ),
  );
}

export const rangeText = (low: number, high: number, format: (figure: number) => string): string =>
  Number.isNaN(low) ? format(low) : `${format(low)} to ${format(high)}`;

function markersOf({ run, node }: NodePage, timeline: Timeline, { alerts }: State): Marker[] {
  const { calendar, first, actual, forecast, isPinned } = timeline;
  const alerted = (alerts?.alerts ?? []).filter((alert) =>
    [alert, ...alert.related].some((each) => isSameNode(each, node)),
  );
  const noted = calendar === calendarOf(run) ? [...alerted, ...(node.findings ?? [])] : [];
  const rings = [...new Set(noted.map(({ ds }) => periodOf(ds, run)))].map((period): Marker => ({
    period,
    value: actual[period - first],
    symbol: 'circle',
    color: colorOf('alarm'),
  }));
  const pins = isPinned.flatMap((is, at): Marker[] =>
    is ? [{ period: first + at, value: forecast[at], symbol: 'diamond', color: colorOf('text') }] : [],
  );
  return [...rings, ...pins].filter(({ value }) => Number.isFinite(value));
}
