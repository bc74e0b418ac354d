/** A node's children, with their shares. */
import { h, type Child } from '../dom.js';
import { percent } from '../format.js';
import { levelName } from '../names.js';
import { linkTo } from '../place.js';
import type { NodePage, Summary } from '../state.js';
import { nodeTable } from './node-table.js';
import { card, nodeLink, tabs } from './parts.js';

export function breakdown(page: NodePage): Element {
  const { place, node, children } = page;
  if (!children?.by) {
    const parent = node.parents.at(0);
    const back = parent && [' See the rest of ', nodeLink(parent), '.'];
    return h('p', { class: 'quiet' }, 'This is the lowest level: nothing lies below it.', back);
  }
  const sets = tabs(
    'Break down by',
    node.children.map(({ level, nodes }) => [
      [`By ${levelName(level, node.level)} `, h('span', { class: 'count' }, nodes.toLocaleString('en-US'))],
      linkTo({ ...place, by: level, page: undefined }),
      level === children.by,
    ]),
  );
  const sorter = (text: string, sort: string, title: string): Element => {
    const isCurrent = (place.sort ?? 'size') === sort;
    const href = linkTo({ ...place, sort, page: undefined });
    return h('a', { href, title, 'aria-current': isCurrent && 'true' }, text);
  };
  return card(
    'Breakdown',
    sets,
    nodeTable(page, children, {
      heading: sorter(levelName(children.by, node.level), 'id', 'Sort by name'),
      above: node.level,
      second: { heading: sorter('Share', 'size', 'Sort by share'), cell: shareCell, kind: '' },
    }),
  );
}

function shareCell({ share }: Summary): Child {
  const width = `${100 * Math.min(Math.max(share ?? 0, 0), 1)}%`;
  const bar = h('svg', { 'aria-hidden': 'true' }, h('rect', { width, height: '100%' }));
  // Among thousands of children, one decimal would show every share as zero.
  const isSmall = share && Math.abs(share) < 0.001 && Math.abs(share) >= 1e-7;
  const text = isSmall
    ? share.toLocaleString('en-US', { style: 'percent', maximumSignificantDigits: 2 })
    : percent(100 * (share ?? NaN));
  return h('span', { class: 'share' }, h('span', {}, text), bar);
}
