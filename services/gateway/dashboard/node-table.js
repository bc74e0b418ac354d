/**
 * A page of nodes: the children of one, or what a search found.
 * @import { Page, Summary } from './state.js'
 * @import { Child } from './dom.js'
 */
import { h } from './dom.js';
import { change, counted, numberFormat, percent, periodWord } from './format.js';
import { linkTo, linkToNode, PAGE_SIZE } from './place.js';

/**
 * @typedef {object} Columns
 * @property {Child} heading Of the names.
 * @property {(node: Summary) => string} name
 * @property {[heading: Child, cell: (node: Summary) => Child]} second
 */

/** @type {(page: Page, list: { total: number, nodes: readonly Summary[] }, columns: Columns) => Child} */
export function nodeTable({ run, place }, { nodes, total }, { heading, name, second }) {
  const next = numberFormat(nodes.map(({ forecast }) => forecast));
  const whole = numberFormat(nodes.map(({ sum }) => sum));
  const span = counted(run.horizon, periodWord(run));
  const column = (/** @type {Child} */ text, kind = '') => h('th', { scope: 'col', class: kind }, text);
  const head = [
    [column(heading), column(second[0]), column(`Next ${periodWord(run)}`, 'number wide')],
    [column(`Next ${span}`, 'number'), column(`vs. last ${span}`, 'number wide')],
  ];
  const rows = nodes.map((node) =>
    h(
      'tr',
      {},
      h('th', { scope: 'row' }, h('a', { href: linkToNode(node) }, name(node))),
      h('td', {}, second[1](node)),
      h('td', { class: 'number wide' }, next(node.forecast)),
      h('td', { class: 'number' }, whole(node.sum)),
      h('td', { class: 'number wide' }, change(node.sum, node.pastSum)),
    ),
  );
  const page = place.page ?? 1;
  const pages = Math.ceil(total / PAGE_SIZE);
  const turn = (/** @type {string} */ text, /** @type {number} */ to) =>
    h('a', { class: 'button', href: to >= 1 && to <= pages && linkTo({ ...place, page: to }) }, text);
  return [
    h('table', { class: 'nodes' }, h('thead', {}, h('tr', {}, head)), h('tbody', {}, rows)),
    (pages > 1 || page > 1) &&
      h(
        'nav',
        { class: 'pager', 'aria-label': 'Pages' },
        h('span', {}, `Page ${page.toLocaleString()} of ${pages.toLocaleString()}`),
        [turn('Previous', Math.min(page - 1, pages)), turn('Next', page + 1)],
      ),
  ];
}

/** @type {(node: Summary) => Child} */
export function shareCell({ share }) {
  const width = `${100 * Math.min(Math.max(share ?? 0, 0), 1)}%`;
  const bar = h('svg', { 'aria-hidden': 'true' }, h('rect', { width, height: '100%' }));
  // Among thousands of children, one decimal would show every share as zero.
  const isSmall = share && Math.abs(share) < 0.001 && Math.abs(share) >= 1e-7;
  const text = isSmall
    ? share.toLocaleString(undefined, { style: 'percent', maximumSignificantDigits: 2 })
    : percent(share);
  return h('span', { class: 'share' }, h('span', {}, text), bar);
}

/** @type {(label: string, choices: [text: Child, href: string, isCurrent: boolean][]) => Element} */
export const tabs = (label, choices) =>
  h(
    'nav',
    { class: 'tabs', 'aria-label': label },
    choices.map(([text, href, isCurrent]) => h('a', { href, 'aria-current': isCurrent && 'true' }, text)),
  );
