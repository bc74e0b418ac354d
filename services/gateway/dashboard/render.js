/**
 * Puts the state on the page, with the views for when there is no forecast to show.
 * @import { State } from './state.js'
 * @import { Child } from './dom.js'
 */
import { find, h, show } from './dom.js';
import { counted } from './format.js';
import { listView } from './list-view.js';
import { nodeName } from './names.js';
import { nodeView } from './node-view.js';
import { sideView } from './side-view.js';

/** @type {(title: string, ...content: Child[]) => Element} */
const message = (title, ...content) =>
  h('section', { class: 'card message' }, h('h1', { tabindex: -1 }, title), content);

/** @param {State} state */
export function render(state) {
  const { access, page, status } = state;
  const isOpen = access === 'open';
  const subject = page?.node ? nodeName(page.node) : page && 'Search';
  const name = status && status.name !== 'treecast' ? status.name : undefined;
  document.title = [isOpen && subject, name, 'Treecast'].filter(Boolean).join(' – ');
  find('#search').hidden = !isOpen || !page;
  show(find('#pulse'), isOpen && [alertsButton(state), pulse(state)]);
  show(find('#notices'), isOpen && notices(state).map((text) => h('p', {}, text)));
  show(find('aside'), isOpen && sideView(state));
  show(find('main'), isOpen ? mainView(state) : tokenForm(access === 'refused'));
}

/** @type {(state: State) => Child} */
function mainView(state) {
  const { page, failure, status } = state;
  if (failure) {
    const isMissing = ['NOT_FOUND', 'BAD_INPUT'].includes(failure.code);
    return message(
      isMissing ? 'This link leads nowhere' : 'The forecast cannot be shown',
      h('p', {}, failure.message),
      h('p', {}, isMissing ? h('a', { href: '#' }, 'Go to the top of the hierarchy') : 'This page keeps trying.'),
    );
  }
  if (page?.node) return nodeView(page, page.node, state);
  if (page?.found) return listView(page, page.found);
  if (status?.run !== null || status.problem) return message('Loading the forecast…');
  const waiting = status.stream?.waiting.detail ?? 'the services to start: treecast run';
  return message(
    'No forecast yet',
    h('p', {}, `The first run is waiting for ${waiting}.`),
    h('p', {}, 'It will show here by itself. To send a file of history, and declare its last period complete:'),
    h('code', {}, 'treecast send sales.csv --close'),
  );
}

/** @type {(isRefused: boolean) => Element} */
function tokenForm(isRefused) {
  return message(
    'This dashboard needs a token',
    h('p', {}, 'Whoever runs the gateway has it. It is kept in this tab only.'),
    h(
      'form',
      { id: 'token' },
      h(
        'label',
        {},
        'Token',
        h('input', { type: 'password', required: true, pattern: '\\s*[!-~]+\\s*', autocomplete: 'current-password' }),
      ),
      h('button', { class: 'button primary' }, 'Open'),
    ),
    h('p', { class: 'caution', role: 'alert' }, isRefused && 'The gateway did not accept that token.'),
  );
}

/** @type {(state: State) => Child} */
const alertsButton = ({ page, alerts }) =>
  page && !!alerts?.total && h('button', { id: 'to-alerts', class: 'button' }, counted(alerts.total, 'alert'));

/** @type {(state: State) => Element} */
function pulse({ connection, status, page }) {
  const kind = connection === 'live' && status?.problem ? 'stale' : connection;
  const word = { connecting: 'Connecting', live: 'Live', stale: 'Not current', lost: 'Offline' }[kind];
  return h('p', { class: `pulse ${kind}` }, word, page && h('span', { class: 'quiet' }, ` · Run ${page.run.run}`));
}

/** @type {(state: State) => string[]} */
function notices({ connection, status, page, downloadProblem }) {
  const shown = page ? ` This is run ${page.run.run}, and there may be a newer one.` : '';
  if (connection === 'lost') return page ? [`The gateway does not answer. Trying again.${shown}`] : [];
  return [
    status?.problem && status.problem + shown,
    downloadProblem && `The download failed. ${downloadProblem}`,
    ...(status?.stream?.problems ?? []),
  ].filter((text) => typeof text === 'string');
}
