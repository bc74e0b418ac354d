/** Starts the page, and turns what the user does into changes of the address or the state. */
import { asApiError, download, token } from './api.js';
import { periodAfterKey, periodAt } from './chart.js';
import { find, on } from './dom.js';
import { currentPlace, linkTo } from './place.js';
import { render } from './render.js';
import { state } from './state.js';
import { connect, loadPage } from './sync.js';

const TYPING_MS = 150;

const search = /** @type {HTMLInputElement} */ (find('#search input'));
const firstResult = () => /** @type {HTMLElement | null} */ (document.querySelector('.nodes tbody a'));

/** @param {string | undefined} ds */
function pointAt(ds) {
  if (ds === state.pointedAt) return;
  state.pointedAt = ds;
  render(state);
}

addEventListener('hashchange', async () => {
  const [before, place] = [state.page?.place, currentPlace()];
  const isElsewhere = !before || before.id !== place.id || before.q !== place.q || before.level !== place.level;
  clearTimeout(typing);
  search.value = place.q ?? '';
  state.pointedAt = state.downloadProblem = undefined;
  await loadPage();
  if (!isElsewhere) return;
  // As after loading a page, reading starts again at the top, for the eye and for a screen reader.
  if (document.activeElement !== search || place.q === undefined) find('h1').focus({ preventScroll: true });
  scrollTo(0, 0);
});

/** @type {ReturnType<typeof setTimeout> | undefined} */
let typing;

/** A search is one step in the history, however many letters it has, and emptying it goes back to where it began. */
function showSearch() {
  clearTimeout(typing);
  const { q, level } = currentPlace();
  if (q === undefined && !search.value) return undefined;
  if (q === undefined) history.pushState({ isSearch: true }, '', linkTo({ q: search.value }));
  else if (!search.value && history.state?.isSearch) return history.back();
  else history.replaceState(history.state, '', linkTo({ q: search.value, level }));
  return loadPage();
}

on('input', '#search', () => {
  clearTimeout(typing);
  typing = setTimeout(showSearch, TYPING_MS);
});

on('submit', '#search', async (event) => {
  event.preventDefault();
  if (search.value && (await showSearch())) firstResult()?.click();
});

on('keydown', 'html', (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const links = [search, ...document.querySelectorAll('.nodes tbody a')];
  const at = links.findIndex((link) => link === target);
  const next = at >= 0 && links[at + ({ ArrowDown: 1, ArrowUp: -1 }[key] ?? NaN)];
  if (key === '/' && !(target instanceof HTMLInputElement)) search.select();
  else if (next instanceof HTMLElement && (next !== search || state.page?.found)) next.focus();
  else return;
  event.preventDefault();
});

for (const type of /** @type {const} */ (['pointermove', 'pointerdown'])) {
  on(type, '.chart', ({ clientX }, chart) => state.page?.node && pointAt(periodAt(state.page.node, chart, clientX)));
}

on('keydown', '.chart', (event) => {
  const ds = state.page?.node && !event.altKey && periodAfterKey(state.page.node, state.pointedAt, event.key);
  if (!ds) return;
  event.preventDefault();
  pointAt(ds);
});

on('click', 'a[download][href^="api/"]', async (event, link) => {
  if (!token.isNeeded) return;
  event.preventDefault();
  state.downloadProblem = undefined;
  await download(link.getAttribute('href') ?? '').catch((error) => (state.downloadProblem = asApiError(error).message));
  render(state);
});

on('click', '#to-alerts', () => find('[aria-label="Alerts"]').scrollIntoView());

on('submit', '#token', (event, form) => {
  event.preventDefault();
  token.set(/** @type {HTMLInputElement} */ (form.querySelector('input')).value.trim());
  Object.assign(state, { access: 'open', connection: 'connecting', failure: undefined });
  connect();
});

new ResizeObserver(([{ contentRect }]) => {
  if (contentRect.width === state.width) return;
  state.width = contentRect.width;
  requestAnimationFrame(() => render(state));
}).observe(find('main'));

document.addEventListener('visibilitychange', connect);

if (token.isNeeded && !token.get()) state.access = 'asking';
search.value = currentPlace().q ?? '';
render(state);
if (state.access === 'asking') find('#token input').focus();
connect();
