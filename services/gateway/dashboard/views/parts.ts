/** What the views are made of. */
import { queryText, type Query } from '../api.js';
import { h, type Child } from '../dom.js';
import { levelName, nodeName } from '../names.js';
import { linkTo, linkToNode, PAGE_SIZE, type Place } from '../place.js';
import type { NodeName } from '../place.js';
import type { Page } from '../state.js';

export const title = (text: string): Element => h('h1', { tabindex: -1 }, text);

export const note = (...content: Child[]): Element => h('p', { class: 'quiet note' }, content);

export const badge = (text: string): Child => [' ', h('span', { class: 'badge' }, text)];

export const nodeLink = (node: NodeName, above?: string): Element =>
  h('a', { href: linkToNode(node) }, nodeName(node, above));

/** `beside` stands on the line of the heading. */
export const card = (heading: string, beside: Child, ...content: Child[]): Element =>
  h(
    'section',
    { class: 'card', 'aria-label': heading },
    h('div', { class: 'card-head' }, h('h2', {}, heading), beside),
    content,
  );

export const entries = (items: readonly Child[]): Element =>
  h(
    'ul',
    { class: 'entries' },
    items.map((item) => h('li', {}, item)),
  );

export const downloadLink = (text: string, extension: string, query: Query = {}): Element =>
  h('a', { class: 'button', href: `api/forecasts.${extension}?${queryText(query)}`, download: true }, text);

export const tabs = (label: string, choices: [text: Child, href: string, isCurrent: boolean][]): Element =>
  h(
    'nav',
    { class: 'tabs', 'aria-label': label },
    choices.map(([text, href, isCurrent]) => h('a', { href, 'aria-current': isCurrent && 'true' }, text)),
  );

/** The same list, for all levels or for one. */
export const levelTabs = ({ run, place }: Page, list: Place): Child =>
  run.levels.length > 2 &&
  tabs(
    'Level',
    [undefined, ...run.levels.slice(1)].map((level) => [
      level ? levelName(level) : 'All levels',
      linkTo({ ...list, level }),
      level === place.level,
    ]),
  );

export interface Column<Row> {
  readonly heading: Child;
  readonly cell: (row: Row) => Child;
  /** Its classes; by default `number`. A `wide` one is left out on a phone. */
  readonly kind?: string;
}

/** The first column names the rows. */
export function table<Row>(kind: string, rows: readonly Row[], given: readonly (Column<Row> | false)[]): Element {
  const columns = given.filter((column) => column !== false);
  const kindAt = (at: number): string | undefined => (at === 0 ? undefined : (columns[at].kind ?? 'number'));
  const head = columns.map(({ heading }, at) => h('th', { scope: 'col', class: kindAt(at) }, heading));
  const body = rows.map((row) =>
    h(
      'tr',
      {},
      columns.map(({ cell }, at) => h(at ? 'td' : 'th', { scope: !at && 'row', class: kindAt(at) }, cell(row))),
    ),
  );
  return h('table', { class: kind }, h('thead', {}, h('tr', {}, head)), h('tbody', {}, body));
}

/** For a table that may be wider than the page. */
export const scrolling = (content: Element): Element => h('div', { class: 'scrolls', tabindex: 0 }, content);

export function pager(place: Place, total: number): Child {
  const [page, pages] = [place.page ?? 1, Math.ceil(total / PAGE_SIZE)];
  const turn = (text: string, to: number): Element =>
    h('a', { class: 'button', href: to >= 1 && to <= pages && linkTo({ ...place, page: to }) }, text);
  return (
    (pages > 1 || page > 1) &&
    h('nav', { class: 'pager', 'aria-label': 'Pages' }, h('span', {}, `Page ${page} of ${pages}`), [
      turn('Previous', Math.min(page - 1, pages)),
      turn('Next', page + 1),
    ])
  );
}
