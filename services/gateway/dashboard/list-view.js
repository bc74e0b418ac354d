/**
 * What a search found, or all the nodes of a level.
 * @import { Page } from './state.js'
 */
import { h } from './dom.js';
import { counted } from './format.js';
import { levelName, nodeName } from './names.js';
import { nodeTable, tabs } from './node-table.js';
import { downloadLink } from './node-view.js';
import { linkTo } from './place.js';

/** @type {(page: Page, found: NonNullable<Page['found']>) => import('./dom.js').Child} */
export function listView(page, found) {
  const { q, level } = page.place;
  const title = q ? `Search: ${q}` : level ? `Level: ${levelName(level)}` : 'All nodes';
  const filter = tabs(
    'Level',
    [undefined, ...page.run.levels.slice(1)].map((each) => [
      each ? levelName(each) : 'All levels',
      linkTo({ q, level: each }),
      each === level,
    ]),
  );
  const table = nodeTable(page, found, {
    heading: 'Node',
    name: (node) => nodeName(node),
    second: ['Level', (node) => h('span', { class: 'quiet' }, levelName(node.level))],
  });
  const nothing = h('p', { class: 'quiet note' }, 'No name has all of these words. Try fewer, or a part of one.');
  return [
    h(
      'div',
      { class: 'heading' },
      h('h1', { tabindex: -1 }, title),
      h(
        'p',
        { class: 'quiet', role: 'status' },
        q ? counted(found.total, 'match', 'matches') : counted(found.total, 'node'),
      ),
    ),
    h(
      'section',
      { class: 'card' },
      h('div', { class: 'card-head' }, filter, !q && downloadLink('Download CSV', 'csv', { level })),
      found.total > 0 ? table : nothing,
    ),
  ];
}
