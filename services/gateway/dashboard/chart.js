/**
 * A node's actuals, forecast, base forecast and intervals. The legend is also the readout for the period that the
 * pointer or the arrow keys are on, so that nothing covers the lines, on a phone either.
 * @import { NodeDetail, Run, State } from './state.js'
 */
import { h } from './dom.js';
import { intervalsOf, numberFormat, periodName, rangeText } from './format.js';

const [TOP, RIGHT, BOTTOM] = [22, 10, 26];
const CHARACTER_WIDTH = 7;

/** Periods between the axis's labels, by unit: they keep to the same quarter, weekday or hour. */
const TICK_STEPS = new Map([
  ['quarter', [1, 2, 4]],
  ['month', [1, 2, 3, 6, 12]],
  ['day', [1, 2, 7]],
  ['hour', [1, 2, 3, 6, 12, 24]],
]);

/** @type {(node: NodeDetail) => string[]} */
const periodsOf = ({ actuals, points }) => [...actuals, ...points].map(({ ds }) => ds);

/** @type {(node: NodeDetail, ds: string | undefined) => number} */
function indexOf(node, ds) {
  const at = periodsOf(node).indexOf(ds ?? '');
  return at < 0 ? node.actuals.length : at;
}

/** @type {(node: NodeDetail, chart: Element, clientX: number) => string} */
export function periodAt(node, chart, clientX) {
  const { left, width } = /** @type {Element} */ (chart.querySelector('.plot')).getBoundingClientRect();
  const periods = periodsOf(node);
  return periods[Math.round(Math.min(Math.max((clientX - left) / width, 0), 1) * (periods.length - 1))];
}

/** Undefined for a key that does not move the cursor. @type {(node: NodeDetail, ds: string | undefined, key: string) => string | undefined} */
export function periodAfterKey(node, ds, key) {
  const move = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -Infinity, End: Infinity }[key];
  const periods = periodsOf(node);
  return move ? periods[Math.min(Math.max(indexOf(node, ds) + move, 0), periods.length - 1)] : undefined;
}

/** Round values that span `values`. @type {(values: number[]) => number[]} */
function valueTicks(values) {
  let low = values.reduce((a, b) => Math.min(a, b));
  let high = values.reduce((a, b) => Math.max(a, b));
  // A flat series has no range of its own, and one that comes near zero is easier to judge from there.
  if (high - low <= 1e-9 * Math.abs(high))
    [low, high] = [Math.min(0, 1.2 * low), Math.max(0, 1.2 * high) || +(low === 0)];
  if (low > 0 && low < high / 3) low = 0;
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= (high - low) / 7) ?? 10);
  const [first, last] = [Math.floor(low / step + 1e-6), Math.ceil(high / step - 1e-6)];
  return Array.from({ length: last - first + 1 }, (_, at) => (first + at) * step + 0);
}

/** @type {(ticks: number[]) => string[]} */
function tickLabels(ticks) {
  const step = ticks[1] - ticks[0];
  const notation = step >= 1e5 ? 'compact' : step < 1e-4 ? 'scientific' : 'standard';
  return ticks.map((tick) => tick.toLocaleString(undefined, { notation, maximumSignificantDigits: 12 }));
}

/** @type {(node: NodeDetail, run: Run, state: State) => Element} */
export function chartView(node, run, { width: columnWidth, pointedAt, alerts }) {
  const { actuals, points } = node;
  const periods = periodsOf(node);
  const intervals = intervalsOf(run);
  const fields = ['forecast', 'base', ...intervals.flatMap((interval) => [`lo-${interval}`, `hi-${interval}`])];
  const figures = [...actuals.map(({ y }) => y), ...points.flatMap((point) => fields.map((field) => point[field]))];
  const ticks = valueTicks(figures.filter((figure) => typeof figure === 'number'));
  const labels = tickLabels(ticks);

  const [width, height] = [Math.max(columnWidth - 40, 240), columnWidth < 600 ? 240 : 300];
  const left = 10 + CHARACTER_WIDTH * Math.max(...labels.map(({ length }) => length));
  const [right, bottom] = [width - RIGHT, height - BOTTOM];
  const spacing = (right - left) / Math.max(periods.length - 1, 1);
  const x = (/** @type {number} */ at) => left + at * spacing;
  const y = (/** @type {number} */ value) =>
    bottom - ((bottom - TOP) * (value - ticks[0])) / (ticks[ticks.length - 1] - ticks[0]);
  const spot = (/** @type {number} */ at, /** @type {unknown} */ value) =>
    typeof value === 'number' ? `${x(at).toFixed(1)},${y(value).toFixed(1)}` : [];
  const past = actuals.flatMap((actual, at) => spot(at, actual.y));
  const ahead = (/** @type {string} */ field) =>
    past.slice(-1).concat(points.flatMap((point, step) => spot(actuals.length + step, point[field])));
  const path = (/** @type {string} */ kind, /** @type {string[]} */ spots) =>
    h('path', { class: kind, d: spots.length > 0 && `M${spots.join('L')}` });
  const dot = (/** @type {string} */ kind, /** @type {number} */ at, /** @type {unknown} */ value, r = 4) =>
    typeof value === 'number' && h('circle', { class: `dot ${kind}`, cx: x(at), cy: y(value), r });

  const cursor = indexOf(node, pointedAt);
  const [actual, point] = [actuals[cursor], points[cursor - actuals.length]];
  const format = numberFormat(figures);
  const readings = [
    ['actual', 'Actual', format(actual?.y)],
    ['forecast', 'Forecast', format(point?.forecast)],
    ['base', 'Base', format(point?.base)],
    ...intervals.map((interval, at) => [
      at ? 'band' : 'band inner',
      `${interval}% range`,
      rangeText(point, interval, format),
    ]),
  ];
  const spoken = readings.slice(actual ? 0 : 1, actual ? 1 : undefined).map(([, name, text]) => `${name} ${text}`);
  const alerted = (alerts?.alerts ?? []).filter((alert) =>
    [alert, ...alert.related].some(({ level, unique_id }) => level === node.level && unique_id === node.unique_id),
  );
  const isAlerted = (/** @type {string} */ ds) => alerted.some((alert) => alert.ds === ds);
  const lastAlert = actuals.findLastIndex(({ ds }) => isAlerted(ds));
  const origin = x(Math.max(actuals.length - 1, 0));

  const svg = h(
    'svg',
    {
      ...{ class: 'chart', viewBox: `0 0 ${width} ${height}`, tabindex: 0, role: 'slider' },
      'aria-label': 'Actuals and forecast. The arrow keys move through the periods.',
      ...{ 'aria-valuemin': 0, 'aria-valuemax': periods.length - 1, 'aria-valuenow': cursor },
      'aria-valuetext': `${periodName(periods[cursor], run)}: ${spoken.join(', ')}`,
    },
    h('rect', { class: 'plot', x: left, y: 0, width: right - left, height: bottom }),
    h('rect', { class: 'future', x: origin, y: 0, width: right - origin, height: bottom }),
    right - origin > 64 && h('text', { x: origin + 8, y: 14 }, 'Forecast'),
    ticks.map((tick, at) => [
      h('line', { class: tick === 0 ? 'grid zero' : 'grid', x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      h('text', { x: left - 8, y: y(tick) + 4, 'text-anchor': 'end' }, labels[at]),
    ]),
    periodTicks(periods, actuals.length, run, spacing).map(({ at, label }) => {
      const half = (CHARACTER_WIDTH * label.length) / 2;
      const middle = Math.min(Math.max(x(at), half), width - half);
      return [
        h('line', { class: 'grid zero', x1: x(at), x2: x(at), y1: bottom, y2: bottom + 5 }),
        h('text', { x: middle, y: height - 6, 'text-anchor': 'middle' }, label),
      ];
    }),
    intervals.map((interval) => path('band', ahead(`hi-${interval}`).concat(ahead(`lo-${interval}`).reverse()))),
    h('line', { class: 'cursor', x1: x(cursor), x2: x(cursor), y1: TOP, y2: bottom }),
    [path('line actual', past), path('line forecast', ahead('forecast')), path('line base', ahead('base'))],
    actuals.map(({ ds, y: value }, at) => isAlerted(ds) && dot('alert', at, value, 7)),
    lastAlert >= 0 && h('text', { class: 'alert', x: x(lastAlert) - 12, y: y(actuals[lastAlert].y) + 4 }, 'Alert'),
    [dot('actual', cursor, actual?.y), dot('base', cursor, point?.base, 3), dot('forecast', cursor, point?.forecast)],
  );
  const entry = (/** @type {string[]} */ [kind, name, text]) =>
    h('div', { class: kind }, h('dt', {}, name), h('dd', {}, text));
  const period = ['period', 'Period', periodName(periods[cursor], run)];
  return h('figure', {}, h('dl', { class: 'readout' }, [period, ...readings].map(entry)), svg);
}

/**
 * As many labels as fit, one of them on the first period forecast.
 * @type {(periods: string[], first: number, run: Run, spacing: number) => { at: number, label: string }[]}
 */
function periodTicks(periods, first, run, spacing) {
  const least = (1.5 * CHARACTER_WIDTH * periodName(periods[first], run, true).length + 12) / spacing;
  const steps = TICK_STEPS.get(run.calendar.unit) ?? [1, 2, 5];
  const cycle = steps[steps.length - 1];
  const step = steps.find((each) => each >= least) ?? cycle * Math.ceil(least / cycle);
  return periods.flatMap((ds, at) => ((at - first) % step === 0 ? { at, label: periodName(ds, run, true) } : []));
}
