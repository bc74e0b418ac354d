/** One node: where it lies, its forecast and the reasons for it, how it has done, and its children. */
import { h, type Child } from '../dom.js';
import { dateName } from '../format.js';
import { levelName, nodeName } from '../names.js';
import { linkToNode } from '../place.js';
import type { NodeDetail, NodePage, State } from '../state.js';
import { adjustmentsCard } from './adjustments.js';
import { breakdown } from './breakdown.js';
import { chartWidth } from './chart.js';
import { figures } from './figures.js';
import { forecastChart, shownTimeline, showTabs } from './forecast-chart.js';
import { marksOf } from './node-table.js';
import { card, downloadLink, entries, nodeLink, title } from './parts.js';
import { periodTable } from './period-table.js';
import { trackRecordCard } from './track-record.js';
import { whyCard } from './why.js';

/** As in the style sheet: the column's width from which cards stand in pairs, and the gap between them. */
const PAIRED_FROM = 821;
const GAP = 16;

export function nodeView(page: NodePage, state: State): Child {
  const timeline = shownTimeline(page, state.width);
  const cardWidth = state.width < PAIRED_FROM ? state.width : (state.width - GAP) / 2;
  return [
    heading(page.node),
    figures(page),
    // These come and go with runs. The wrapper keeps the cards below in their places, and so their focus.
    h('div', { class: 'stack' }, findingsCard(page), adjustmentsCard(page)),
    card(
      'History and forecast',
      showTabs(page, state.width),
      forecastChart(page, timeline, state),
      periodTable(page, timeline),
    ),
    h('div', { class: 'pairs' }, whyCard(page, timeline, state), trackRecordCard(page, chartWidth(cardWidth))),
    breakdown(page),
  ];
}

function heading(node: NodeDetail): Element {
  const others = node.parents.slice(1).map((parent, at) => [at > 0 && ', ', nodeLink(parent)]);
  const slice = { level: node.level, id: node.unique_id };
  return h(
    'div',
    { class: 'heading' },
    h(
      'div',
      {},
      breadcrumbs(node),
      title(nodeName(node)),
      h(
        'div',
        { class: 'quiet about' },
        h('p', {}, node.path.length > 0 && `Level: ${levelName(node.level)}`, marksOf(node)),
        others.length > 0 && h('p', {}, 'Also part of: ', others),
      ),
    ),
    h(
      'p',
      { class: 'actions' },
      h('button', { id: 'adjust', class: 'button primary writes' }, 'Adjust'),
      downloadLink('Excel', 'xlsx', { ...slice, below: true }),
      downloadLink('CSV', 'csv', slice),
    ),
  );
}

function breadcrumbs(node: NodeDetail): Element {
  const steps = [...node.path, node].map((step, at) => {
    const name = nodeName(step, node.path[at - 1]?.level);
    return h('li', {}, h('a', { href: linkToNode(step), 'aria-current': step === node && 'page' }, name));
  });
  return h('nav', { 'aria-label': 'Path', hidden: steps.length === 1 }, h('ol', { class: 'path' }, steps));
}

function findingsCard({ run, node: { findings = [], fallback, model } }: NodePage): Child {
  const items: Child[] = findings.map(({ ds, text }) => [h('b', {}, dateName(ds, run)), ` ${text}`]);
  if (fallback) items.push([h('b', {}, 'Fallback'), ` The model is ${model}, and not the one asked for: ${fallback}.`]);
  return items.length > 0 && card('Findings', undefined, entries(items));
}
