// The report's look-up. It runs in the reader's browser, on the data that sections/lookup.ts puts into the page.
const { document, ResizeObserver } = globalThis;

const MOST_MATCHES = 12;
const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [260, 62, 24, 10, 26];
const [query, found, matches, chosen, source] = ['query', 'found', 'matches', 'chosen', 'lookup-data'].map((id) =>
  document.getElementById(id),
);
const { series, levels, periods, ticks, past, coverage } = JSON.parse(source.textContent);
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

function figure(value, notation = 'standard') {
  if (value == null) return '–';
  const isExtreme = value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e15);
  const options = { maximumSignificantDigits: 15, notation: isExtreme ? 'scientific' : notation };
  return value.toLocaleString('en-US', options).replace('-', '−');
}

function chart({ name, actuals, mean, low = [], high = [] }, width) {
  const known = [actuals, mean, low, high].flat().filter((value) => value !== null);
  if (known.length === 0) return undefined;
  const [least, most] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
  const rough = (most - least || Math.abs(most) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const bottom = Math.floor(least / step);
  const steps = Math.max(Math.ceil(most / step) - bottom, 1);
  const x = (at) => LEFT + ((at + 0.5) * (width - LEFT - RIGHT)) / (past + mean.length);
  const y = (value) => HEIGHT - BOTTOM - ((value / step - bottom) * (HEIGHT - TOP - BOTTOM)) / steps;
  // Each stretch begins with a stroke of no length, so that a lone value shows as a dot.
  const pathOf = (values, from) =>
    values
      .map((value, at) => (value === null ? '' : `${values[at - 1] == null ? 'M' : 'L'}${x(from + at)},${y(value)}h0`))
      .join('');
  const edge = (values) =>
    values.flatMap((value, at) =>
      value === null ? [] : (values.length > 1 ? [0] : [-0.3, 0.3]).map((side) => `${x(past + at + side)},${y(value)}`),
    );
  const rules = Array.from({ length: steps + 1 }, (_, at) => +((bottom + at) * step).toPrecision(12));
  const stride = Math.ceil((ticks.length * 70) / (width - LEFT));
  return svg(
    'svg',
    { viewBox: `0 0 ${width} ${HEIGHT}`, role: 'img', 'aria-label': `History and forecast of ${name}` },
    svg('path', { class: 'ahead', d: `M${x(past - 0.5)},${TOP}H${width - RIGHT}V${HEIGHT - BOTTOM}H${x(past - 0.5)}` }),
    rules.flatMap((value) => [
      svg('path', { class: 'rule', d: `M${LEFT},${y(value)}H${width - RIGHT}` }),
      svg(
        'text',
        { x: LEFT - 6, y: y(value) + 4, 'text-anchor': 'end' },
        figure(value, Math.abs(value) < 1e5 ? 'standard' : 'compact'),
      ),
    ]),
    ticks.map(
      ([at, label], index) =>
        index % stride === 0 && svg('text', { x: x(at), y: HEIGHT - 8, 'text-anchor': 'middle' }, label),
    ),
    svg('polygon', { class: 'band', points: [...edge(low), ...edge(high).reverse()].join(' ') }),
    svg('path', { class: 'actual', d: pathOf(actuals, 0) }),
    svg('path', { class: 'mean', d: pathOf(mean, past) }),
  );
}

function show(node) {
  current = node;
  const { name, level, model, miss, mean, low, high } = node;
  const facts = [
    `Level ${levels[level]}.`,
    model && `Model: ${model}.`,
    miss != null && `Typical miss in the backtest: ${figure(miss)}%.`,
  ];
  const headings = ['Period', 'Forecast', ...(low ? [`${coverage}% interval`] : [])];
  const rows = periods.map((period, step) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, period),
      html('td', {}, html('b', {}, figure(mean[step]))),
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
  const first = hits.length > MOST_MATCHES ? `; here are the first ${MOST_MATCHES}` : '';
  found.textContent =
    hits.length > 0
      ? `${hits.length.toLocaleString('en-US')} series${first}.`
      : 'No series in this file has that in its name.';
  const buttons = hits.slice(0, MOST_MATCHES).map((node) => {
    const button = html('button', { type: 'button' }, node.name, ' ', html('small', {}, levels[node.level]));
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
