/**
 * One node: where it lies, its figures, its chart and its children.
 * @import { NodeDetail, Page, Run, State } from './state.js'
 * @import { Child } from './dom.js'
 */
import { queryText } from './api.js';
import { chartView } from './chart.js';
import { h } from './dom.js';
import { change, counted, intervalsOf, numberFormat, periodName, periodWord, rangeText } from './format.js';
import { levelName, nodeName } from './names.js';
import { nodeTable, shareCell, tabs } from './node-table.js';
import { linkTo, linkToNode } from './place.js';

/** @type {(text: string, extension: string, query?: import('./api.js').Query) => Element} */
export const downloadLink = (text, extension, query = {}) =>
  h('a', { class: 'button', href: `api/forecasts.${extension}?${queryText(query)}`, download: true }, text);

/** @type {(page: Page, node: NodeDetail, state: State) => Child} */
export function nodeView(page, node, state) {
  const { run } = page;
  const fallback = node.fallback && h('span', { class: 'caution' }, ` (a fallback: ${node.fallback})`);
  const others = node.parents
    .slice(1)
    .map((parent, at) => [at > 0 && ', ', h('a', { href: linkToNode(parent) }, nodeName(parent))]);
  const about = [
    node.path.length > 0 && `Level: ${levelName(node.level)}`,
    [`Model: ${node.model}`, fallback],
    others.length > 0 && ['Also part of: ', others],
  ];
  return [
    h(
      'div',
      { class: 'heading' },
      breadcrumbs(node),
      h('h1', { tabindex: -1 }, nodeName(node)),
      h(
        'div',
        { class: 'quiet about' },
        about.map((fact) => fact && h('p', {}, fact)),
      ),
    ),
    figures(node, run),
    h(
      'section',
      { class: 'card' },
      h(
        'div',
        { class: 'card-head' },
        h('h2', {}, 'History and forecast'),
        downloadLink('Download CSV', 'csv', { level: node.level, id: node.unique_id }),
      ),
      chartView(node, run, state),
      h('details', {}, h('summary', {}, 'Forecast by period'), pointsTable(node, run)),
    ),
    breakdown(page, node),
  ];
}

/** @type {(node: NodeDetail) => Element} */
function breadcrumbs(node) {
  const steps = [...node.path, node].map((step, at) => {
    const name = nodeName(step, node.path[at - 1]?.level);
    return h('li', {}, h('a', { href: linkToNode(step), 'aria-current': step === node && 'page' }, name));
  });
  return h('nav', { 'aria-label': 'Path', hidden: steps.length === 1 }, h('ol', { class: 'path' }, steps));
}

/** @type {(node: NodeDetail, run: Run) => Element} */
function figures({ actuals, points, forecast, sum, pastSum }, run) {
  const [last, interval] = [actuals.at(-1), intervalsOf(run).at(0)];
  const [one, whole] = [numberFormat([forecast, last?.y]), numberFormat([sum])];
  const baseSum = points.reduce((total, { base }) => total + (base ?? 0), 0);
  const span = counted(run.horizon, periodWord(run));
  const tiles = [
    ['Latest actual', one(last?.y), periodName(run.origin, run)],
    [
      `Forecast for ${periodName(points[0].ds, run)}`,
      one(forecast),
      interval && `${interval}% range ${rangeText(points[0], interval, one)}`,
    ],
    [`Next ${span}`, whole(sum), pastSum ? `${change(sum, pastSum)} vs. last ${span}` : 'All periods added up'],
    ['Change by reconciling', change(sum, baseSum), `Base for ${span}: ${whole(baseSum)}`],
  ];
  return h(
    'dl',
    { class: 'figures' },
    tiles.map(([name, value, note]) =>
      h('div', { class: 'card' }, h('dt', {}, name), h('dd', { class: 'figure' }, value), h('dd', {}, note)),
    ),
  );
}

/** @type {(node: NodeDetail, run: Run) => Element} */
function pointsTable({ points, temporal = [] }, run) {
  const intervals = intervalsOf(run);
  const format = numberFormat(points.map(({ forecast }) => forecast));
  const names = ['Forecast', 'Base', 'Change', ...intervals.map((interval) => `${interval}% range`)];
  const rows = [...points, ...temporal].map((point) => {
    const ranges = intervals.map((interval) => rangeText(point, interval, format));
    const cells = [format(point.forecast), format(point.base), change(point.forecast, point.base), ...ranges];
    const period = `${point.frequency ? `${point.frequency} from ` : ''}${periodName(point.ds, run)}`;
    return h(
      'tr',
      {},
      h('th', { scope: 'row' }, period),
      cells.map((cell) => h('td', { class: 'number' }, cell)),
    );
  });
  const head = [
    h('th', { scope: 'col' }, 'Period'),
    names.map((name) => h('th', { scope: 'col', class: 'number' }, name)),
  ];
  const note =
    "Base is the forecast of this node's own model. Reconciling changes it so that every level adds up. " +
    'A range is expected to hold that share of the actuals.';
  return h(
    'div',
    {},
    h(
      'div',
      { class: 'scrolls', tabindex: 0 },
      h('table', {}, h('thead', {}, h('tr', {}, head)), h('tbody', {}, rows)),
    ),
    h('p', { class: 'quiet note' }, note),
  );
}

/** @type {(page: Page, node: NodeDetail) => Element} */
function breakdown(page, node) {
  const { place, children } = page;
  if (!children?.by) {
    const parent = node.parents.at(0);
    const back = parent && [' See the rest of ', h('a', { href: linkToNode(parent) }, nodeName(parent)), '.'];
    return h('p', { class: 'quiet' }, 'This is the lowest level: nothing lies below it.', back);
  }
  const sets = tabs(
    'Break down by',
    node.children.map(({ level, nodes }) => [
      [`By ${levelName(level, node.level)} `, h('span', { class: 'count' }, nodes.toLocaleString())],
      linkTo({ ...place, by: level, page: undefined }),
      level === children.by,
    ]),
  );
  const sorter = (/** @type {string} */ text, /** @type {string | undefined} */ sort, /** @type {string} */ title) =>
    h(
      'a',
      {
        href: linkTo({ ...place, sort, page: undefined }),
        title,
        'aria-current': (place.sort ?? 'size') === (sort ?? 'size') && 'true',
      },
      text,
    );
  return h(
    'section',
    { class: 'card' },
    h('div', { class: 'card-head' }, h('h2', {}, 'Breakdown'), sets),
    nodeTable(page, children, {
      heading: sorter(levelName(children.by, node.level), 'id', 'Sort by name'),
      name: (child) => nodeName(child, node.level),
      second: [sorter('Share', undefined, 'Sort by share'), shareCell],
    }),
  );
}
