/** Starts the page, and turns what the user does into changes of the address or the state. */
import { asApiError, download, token } from './api.js';
import { find, on } from './dom.js';
import { openAdjustForm, openUploadForm, openWithdrawForm } from './forms/adjust.js';
import { currentPlace } from './place.js';
import { render } from './render.js';
import { resetSearch, searchBox } from './search.js';
import { hasNode, state } from './state.js';
import { connect, loadPage } from './sync.js';

const SLIDER = '.chart[role=slider]';
const KEY_MOVES = new Map(
  Object.entries({ ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, Home: -Infinity, End: Infinity }),
);

async function navigate(): Promise<void> {
  const [before, place] = [state.page?.place, currentPlace()];
  const isElsewhere = (['view', 'kind', 'q', 'level', 'id'] as const).some((name) => before?.[name] !== place[name]);
  resetSearch();
  Object.assign(state, { pointedAt: undefined, notes: [] });
  await loadPage();
  if (!isElsewhere) return;
  // As after loading a page, reading starts again at the top, for the eye and for a screen reader.
  if (document.activeElement !== searchBox || place.q === undefined) find('h1').focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** `choose` gets the chart's first, last and current period. */
function pointAt(chart: Element, choose: (first: number, last: number, now: number) => number): void {
  const [first, last, now] = ['min', 'max', 'now'].map((name) => Number(chart.getAttribute(`aria-value${name}`)));
  const period = Math.min(Math.max(choose(first, last, now), first), last);
  if (period === state.pointedAt) return;
  state.pointedAt = period;
  render(state);
}

addEventListener('hashchange', () => void navigate());

for (const type of ['pointermove', 'pointerdown'] as const) {
  on(type, SLIDER, ({ clientX }, chart) => {
    const { left, width } = chart.querySelector('.frame')!.getBoundingClientRect();
    pointAt(chart, (first, last) => first + Math.floor(((clientX - left) / width) * (last - first + 1)));
  });
}

on('keydown', SLIDER, (event, chart) => {
  const move = KEY_MOVES.get(event.key);
  if (!move || event.altKey) return;
  event.preventDefault();
  pointAt(chart, (_first, _last, now) => now + move);
});

on('click', 'a[download][href^="api/"]', async (event, link) => {
  const url = link.getAttribute('href')!;
  // The browser streams a large table better by itself, but would hide why a workbook is refused.
  if (!token.isNeeded && !url.includes('.xlsx?')) return;
  event.preventDefault();
  state.notes = ['Preparing the download…'];
  render(state);
  state.notes = await download(url).then(
    () => [],
    (error) => [`The download failed. ${asApiError(error).message}`],
  );
  render(state);
});

on('click', '#adjust', () => hasNode(state.page) && openAdjustForm(state.page));

on('click', '#upload', openUploadForm);

on('click', '[data-withdraw]', (_, button) => {
  const { run, adjustments } = state.page!;
  openWithdrawForm(
    adjustments!.adjustments.find(({ id }) => id === button.getAttribute('data-withdraw'))!,
    run,
  );
});

on('click', '#to-alerts', () => find('[aria-label="Alerts"]').scrollIntoView());

on('submit', '#token', (event, form) => {
  event.preventDefault();
  token.set(form.querySelector('input')!.value.trim());
  Object.assign(state, { access: 'open', connection: 'connecting', failure: undefined });
  return connect();
});

new ResizeObserver(([{ contentRect }]) => {
  if (contentRect.width === state.width) return;
  state.width = contentRect.width;
  requestAnimationFrame(() => render(state));
}).observe(find('main'));

document.addEventListener('visibilitychange', () => void connect());

if (token.isNeeded && !token.get()) state.access = 'asking';
resetSearch();
render(state);
if (state.access === 'asking') find('#token input').focus();
void connect();
