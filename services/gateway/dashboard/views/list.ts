/** What a search found, or all the nodes of a level. */
import { h, type Child } from '../dom.js';
import { counted } from '../format.js';
import { levelName } from '../names.js';
import type { Page } from '../state.js';
import { nodeTable } from './node-table.js';
import { downloadLink, levelTabs, note, title } from './parts.js';

export function listView(page: Page, found: NonNullable<Page['found']>): Child {
  const { q, level } = page.place;
  const count = q ? counted(found.total, 'match', 'matches') : counted(found.total, 'node');
  return [
    h(
      'div',
      { class: 'heading' },
      h(
        'div',
        {},
        title(q ? `Search: ${q}` : level ? `Level: ${levelName(level)}` : 'All nodes'),
        h('p', { class: 'quiet', role: 'status' }, count),
      ),
      !q &&
        h('p', { class: 'actions' }, downloadLink('Excel', 'xlsx', { level }), downloadLink('CSV', 'csv', { level })),
    ),
    h(
      'section',
      { class: 'card' },
      h('div', { class: 'card-head' }, levelTabs(page, { q })),
      found.total === 0
        ? note('No name has all of these words. Try fewer, or a part of one.')
        : nodeTable(page, found, {
            heading: 'Node',
            second: { heading: 'Level', cell: (node) => levelName(node.level), kind: 'quiet wide' },
          }),
    ),
  ];
}
