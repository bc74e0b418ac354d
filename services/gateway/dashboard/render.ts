/** Puts the state on the page, with the views for when there is no forecast to show. */
import { find, h, show, type Child } from './dom.js';
import { counted } from './format.js';
import { nodeName } from './names.js';
import { linkTo, viewOf } from './place.js';
import { hasNode, type Page, type State } from './state.js';
import { adjustmentsView } from './views/adjustments.js';
import { attentionTitle, attentionView, homeView } from './views/attention.js';
import { listView } from './views/list.js';
import { nodeView } from './views/node.js';
import { tabs, title } from './views/parts.js';
import { sideView } from './views/side.js';

const message = (heading: string, ...content: Child[]): Element =>
  h('section', { class: 'card message' }, title(heading), content);

export function render(state: State): void {
  const { access, page, status } = state;
  const isOpen = access === 'open';
  const name = status && status.name !== 'treecast' ? status.name : undefined;
  document.title = [isOpen && page && subjectOf(page), name, 'Treecast'].filter(Boolean).join(' – ');
  document.body.classList.toggle('read-only', status?.readOnly === true);
  find('#search').hidden = !isOpen || !page;
  show(find('#menu'), isOpen && page && menu(page));
  show(find('#pulse'), isOpen && [alertsButton(state), pulse(state)]);
  show(find('#notices'), isOpen && notices(state).map((text) => h('p', {}, text)));
  show(find('aside'), isOpen && sideView(state));
  show(find('main'), isOpen ? mainView(state) : tokenForm(access === 'refused'));
}

function subjectOf({ place, node, attention }: Page): string {
  const view = viewOf(place);
  if (view === 'node') return nodeName(node!);
  if (view === 'attention') return attentionTitle(attention!);
  return { home: 'Attention', adjustments: 'Adjustments', list: 'Search' }[view];
}

function menu({ place, run }: Page): Element {
  const view = viewOf(place);
  return tabs('Sections', [
    ['Attention', '#', view === 'home' || view === 'attention'],
    ['Forecast', linkTo({ level: run.levels[0] }), view === 'node' || view === 'list'],
    ['Adjustments', linkTo({ view: 'adjustments' }), view === 'adjustments'],
  ]);
}

function mainView(state: State): Child {
  const { page, failure, status } = state;
  if (failure) {
    const isMissing = ['NOT_FOUND', 'BAD_INPUT'].includes(failure.code);
    return message(
      isMissing ? 'This link leads nowhere' : 'The forecast cannot be shown',
      h('p', {}, failure.message),
      h('p', {}, isMissing ? h('a', { href: '#' }, 'Go to the first page') : 'This page keeps trying.'),
    );
  }
  if (page?.attention) return (viewOf(page.place) === 'home' ? homeView : attentionView)(page, page.attention, state);
  if (hasNode(page)) return nodeView(page, state);
  if (page?.found) return listView(page, page.found);
  if (page?.adjustments) return adjustmentsView(page, page.adjustments);
  if (status?.run !== null || status.problem) return message('Loading the forecast…');
  const waiting = status.stream?.waiting.detail ?? 'the services to start: treecast run';
  return message(
    'No forecast yet',
    h('p', {}, `The first run is waiting for ${waiting}.`),
    h('p', {}, 'It will show here by itself. To send a file of history, and declare its last period complete:'),
    h('code', {}, 'treecast send sales.csv --close'),
  );
}

function tokenForm(isRefused: boolean): Element {
  const attributes = { type: 'password', required: true, pattern: '\\s*[!-~]+\\s*', autocomplete: 'current-password' };
  return message(
    'This dashboard needs a token',
    h('p', {}, 'Whoever runs the gateway has it. It is kept in this tab only.'),
    h(
      'form',
      { id: 'token' },
      h('label', {}, 'Token', h('input', attributes)),
      h('button', { class: 'button primary' }, 'Open'),
    ),
    h('p', { class: 'caution', role: 'alert' }, isRefused && 'The gateway did not accept that token.'),
  );
}

const alertsButton = ({ page, alerts }: State): Child =>
  page && !!alerts?.total && h('button', { id: 'to-alerts', class: 'button' }, counted(alerts.total, 'alert'));

function pulse({ connection, status, page }: State): Element {
  const kind = connection === 'live' && status?.problem ? 'stale' : connection;
  const word = { connecting: 'Connecting', live: 'Live', stale: 'Not current', lost: 'Offline' }[kind];
  return h('p', { class: `pulse ${kind}` }, word, page && h('span', { class: 'quiet' }, ` · Run ${page.run.run}`));
}

function notices({ connection, status, page, notes }: State): string[] {
  const shown = page ? ` This is run ${page.run.run}, and there may be a newer one.` : '';
  if (connection === 'lost') return page ? [`The gateway does not answer. Trying again.${shown}`] : [];
  return [...(status?.problem ? [status.problem + shown] : []), ...notes, ...(status?.stream?.problems ?? [])];
}
