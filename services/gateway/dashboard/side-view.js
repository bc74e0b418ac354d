/**
 * The stream beside the node: freshness, alerts, accuracy by level and rejected rows.
 * @import { Page, Run, State } from './state.js'
 * @import { Child } from './dom.js'
 */
import { h } from './dom.js';
import { age, counted, numberFormat, percent, periodName, periodWord } from './format.js';
import { levelName, nodeName } from './names.js';
import { downloadLink } from './node-view.js';
import { linkTo, linkToNode } from './place.js';

const SHOWN_AT_FIRST = 3;

/** @type {(title: string, count: number, ...content: Child[]) => Element} */
const card = (title, count, ...content) =>
  h(
    'section',
    { class: 'card', 'aria-label': title },
    h('h2', {}, title, count > 0 && [' ', h('span', { class: 'count' }, count.toLocaleString())]),
    content,
  );

/** @type {(items: Child[]) => Child} */
function folded(items) {
  const list = (/** @type {Child[]} */ some) =>
    h(
      'ul',
      { class: 'entries' },
      some.map((item) => h('li', {}, item)),
    );
  const rest = items.slice(SHOWN_AT_FIRST);
  return [
    list(items.slice(0, SHOWN_AT_FIRST)),
    rest.length > 0 && h('details', {}, h('summary', {}, `${rest.length} earlier`), list(rest)),
  ];
}

/** @type {(state: State) => Child} */
export function sideView({ page, status, skewMs, alerts, rejections }) {
  return [
    page && [freshness(page.run, status?.stream, Date.now() + skewMs), alertsCard(page.run, alerts), levelsCard(page)],
    rejections && rejections.total > 0 && rejectionsCard(rejections),
  ];
}

/** @type {(run: Run, stream: NonNullable<State['status']>['stream'] | undefined, nowMs: number) => Element} */
function freshness(run, stream, nowMs) {
  const fallbacks = Object.values(run.fallbacks).reduce((sum, count) => sum + count, 0);
  const published = h(
    'time',
    { datetime: run.publishedAt, title: new Date(run.publishedAt).toLocaleString() },
    age(run.publishedAt, nowMs),
  );
  /** @type {[string, Child][]} */
  const facts = [
    ['Actuals up to', periodName(run.origin, run)],
    ['Published', published],
    ['Run', `${run.run}${run.revision > 0 ? ', revised for late data' : ''}`],
    ['Input lag', !stream ? 'Unknown' : stream.lag > 0 ? counted(stream.lag, 'record') : 'None'],
    ['Reconciled by', run.method],
  ];
  if (fallbacks > 0) facts.push(['On a fallback model', counted(fallbacks, 'node')]);
  return card(
    'Freshness',
    0,
    h(
      'dl',
      { class: 'facts' },
      facts.map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]),
    ),
    h('p', { class: 'quiet note waiting' }, stream && nextRun(stream.waiting, run)),
  );
}

/**
 * The usual states in a planner's words, and a hold-up in the operator's.
 * @type {(waiting: { for: string, detail: string }, run: Run) => string}
 */
function nextRun(waiting, run) {
  if (waiting.for === 'data') return `The next run comes when the actuals of another ${periodWord(run)} are complete.`;
  if (waiting.for === 'shards') return 'The next run is being computed.';
  if (waiting.for === 'pause') return 'The stream is between runs.';
  return `The next run is waiting for ${waiting.detail}.`;
}

/** @type {(run: Run, alerts: State['alerts']) => Element} */
function alertsCard(run, alerts) {
  if (!alerts?.total) {
    return card(
      'Alerts',
      0,
      h('p', { class: 'quiet note' }, 'None. An alert shows here when an actual falls far outside its forecast.'),
    );
  }
  const items = alerts.alerts.map((alert) => {
    const format = numberFormat([alert.actual, alert.forecast]);
    const isAbove = alert.deviations > 0;
    const also = alert.nodes > 1 ? ` It shows in ${counted(alert.nodes - 1, 'related node')} too.` : '';
    const worst = alert.related.at(0);
    return [
      h('span', { class: 'mark', 'aria-hidden': 'true' }, isAbove ? '▲ ' : '▼ '),
      h('a', { href: linkToNode(alert) }, nodeName(alert)),
      h(
        'p',
        { class: 'quiet' },
        `${periodName(alert.ds, run)}: ${format(alert.actual)}, far ${isAbove ? 'above' : 'below'} the forecast of ${format(alert.forecast)}.${also}`,
        worst && [' Most of all: ', h('a', { href: linkToNode(worst) }, nodeName(worst)), '.'],
      ),
    ];
  });
  return card('Alerts', alerts.total, folded(items));
}

/** @type {(page: Page) => Element} */
function levelsCard({ run, levels: { levels } }) {
  const isScored = run.accuracy.length > 0;
  const interval = run.accuracy.at(0)?.interval;
  const names = ['Nodes', isScored && 'Error', interval && 'In range'].filter((name) => typeof name === 'string');
  const ratio = (/** @type {number | null | undefined} */ figure) => percent((figure ?? NaN) / 100);
  const rows = levels.map(({ level, nodes, accuracy }, at) => {
    const cells = [nodes.toLocaleString(), ratio(accuracy?.wape), ratio(accuracy?.coverage)].slice(0, names.length);
    return h(
      'tr',
      {},
      h('th', { scope: 'row' }, h('a', { href: linkTo(at > 0 ? { q: '', level } : {}) }, levelName(level))),
      cells.map((cell) => h('td', { class: 'number' }, cell)),
    );
  });
  const head = [
    h('th', { scope: 'col' }, 'Level'),
    names.map((name) => h('th', { scope: 'col', class: 'number' }, name)),
  ];
  const note = isScored
    ? `Error is recent misses as a share of actuals (WAPE).${interval ? ` About ${interval}% of actuals should be in range.` : ''}`
    : 'Accuracy shows here once a period that was forecast has closed.';
  return card(
    'Levels',
    0,
    h('table', {}, h('thead', {}, h('tr', {}, head)), h('tbody', {}, rows)),
    h('p', { class: 'quiet note' }, note),
    h('p', { class: 'downloads' }, 'All forecasts', downloadLink('CSV', 'csv'), downloadLink('Arrow', 'arrow')),
  );
}

/** @type {(rejections: NonNullable<State['rejections']>) => Element} */
function rejectionsCard({ total, rejections }) {
  const items = rejections.map(({ reason, original, rows }) => [
    h('p', {}, reason, rows > 1 && ` (${counted(rows, 'row')})`),
    original && h('code', {}, original.length > 160 ? `${original.slice(0, 160)}…` : original),
  ]);
  return card('Rejected input', total, folded(items));
}
