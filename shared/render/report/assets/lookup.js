// The report's look-up. It runs in the reader's browser, on the data that sections/lookup.ts puts into the page.
import { createCalendar } from '../../../core/calendar/create-calendar.js';
import { plotChart } from '../../plot/draw/line-chart.js';
import { ACCENT, INK } from '../../plot/draw/palette.js';

const { document, ResizeObserver } = globalThis;

const MOST_MATCHES = 12;
const HEIGHT = 260;
const [query, found, matches, chosen, source] = ['query', 'found', 'matches', 'chosen', 'lookup-data'].map((id) =>
  document.getElementById(id),
);
const { series, levels, periods, calendarSpec, first, past, coverage } = JSON.parse(source.textContent);
const calendar = createCalendar(calendarSpec);
const folded = (text) => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
const wordsOf = (text) => ` ${folded(text)} `.replace(/[\s/]+/g, ' ');
const keys = series.map(({ name }) => wordsOf(name));
let current = series[Math.min(1, series.length - 1)];

/** Children that are text stay text. */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}
const html = (name, attributes, ...children) => filled(document.createElement(name), attributes, children);
const svg = (name, attributes, ...children) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', name), attributes, children);

function figure(value) {
  if (value == null) return '–';
  const isExtreme = value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e15);
  const options = { maximumSignificantDigits: 15, notation: isExtreme ? 'scientific' : 'standard' };
  return value.toLocaleString('en-US', options).replace('-', '−');
}

function chart({ name, actuals, mean, low, high }, width) {
  const numbers = (values) => Float64Array.from(values, (value) => value ?? NaN);
  if ([...actuals, ...mean].every((value) => value === null)) return undefined;
  const lines = [
    { first, values: numbers(mean), color: ACCENT, weight: 2 },
    { first: first - past, values: numbers(actuals), color: INK },
  ];
  const shades = low ? [{ first, low: numbers(low), high: numbers(high), color: ACCENT, opacity: 0.26 }] : [];
  return svg(
    'svg',
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: 'img', 'aria-label': `History and forecast of ${name}` },
    plotChart({ calendar, lines, shades, origin: first - 1 }, { document, width, height: HEIGHT }),
  );
}

function show(node) {
  current = node;
  const { name, level, model, miss, mean, unadjusted, pinned, low, high } = node;
  const facts = [
    `Level ${levels[level]}.`,
    model && `Model: ${model}.`,
    miss != null && `Typical miss in the backtest: ${figure(miss)}%.`,
  ];
  const headings = ['Period', 'Forecast', unadjusted && 'Before adjustments', low && `${coverage}% interval`].filter(
    Boolean,
  );
  const rows = periods.map((period, step) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, period, pinned?.includes(step) && ', pinned'),
      html('td', {}, html('b', {}, figure(mean[step]))),
      unadjusted && html('td', {}, figure(unadjusted[step])),
      low && html('td', {}, `${figure(low[step])} to ${figure(high[step])}`),
    ),
  );
  const head = html(
    'tr',
    {},
    headings.map((heading) => html('th', { scope: 'col' }, heading)),
  );
  chosen.replaceChildren();
  filled(chosen, {}, [
    html('h3', {}, name),
    html('p', { class: 'quiet caption' }, facts.filter(Boolean).join(' ')),
    chart(node, Math.max(chosen.clientWidth, 280)),
    html('div', { class: 'table', tabindex: 0 }, html('table', {}, html('thead', {}, head), html('tbody', {}, rows))),
  ]);
}

function search() {
  const wanted = wordsOf(query.value);
  const words = wanted.trim().split(' ');
  // The whole name comes first, then whole words in a row, so that "Dept 7" is not lost among 70 to 79.
  const rankOf = (key) => (key === wanted ? 0 : key.includes(wanted) ? 1 : 2);
  const hits = [...series.keys()]
    .filter((at) => words.every((word) => keys[at].includes(word)))
    .sort((a, b) => rankOf(keys[a]) - rankOf(keys[b]))
    .map((at) => series[at]);
  const cut = hits.length > MOST_MATCHES ? `; here are the first ${MOST_MATCHES}` : '';
  found.textContent =
    hits.length > 0
      ? `${hits.length.toLocaleString('en-US')} series${cut}.`
      : 'No series in this file has that in its name.';
  const buttons = hits.slice(0, MOST_MATCHES).map((node) => {
    const level = !node.name.startsWith(`${levels[node.level]} `) && html('small', {}, levels[node.level]);
    const button = html('button', { type: 'button' }, node.name, ' ', level);
    button.addEventListener('click', () => show(node));
    return button;
  });
  matches.replaceChildren(...buttons);
  if (query.value && hits.length > 0) show(hits[0]);
}

query.addEventListener('input', search);
for (const link of document.querySelectorAll('a[data-node]')) {
  link.addEventListener('click', () => show(series[link.dataset.node]));
}
// The box is as wide as the chart, and unlike it keeps its height when another series is shown.
new ResizeObserver(() => show(current)).observe(query);
search();
show(current);
