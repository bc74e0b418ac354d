/**
 * Keeps the state current: on events, on a timer and when the address changes.
 * @import { Page, State } from './state.js'
 */
import { asApiError, get, listen, token } from './api.js';
import { currentPlace, linkTo, PAGE_SIZE } from './place.js';
import { render } from './render.js';
import { state } from './state.js';

const STATUS_MS = 3000;
const RECONNECT_MS = 2000;
/** A replay can publish many runs a second. Nobody reads that fast. */
const CALM_MS = 400;

/** @type {(ms: number) => Promise<void>} */
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const isWatched = () => state.access === 'open' && !document.hidden;

/** @type {(place: import('./place.js').Place) => Promise<Page>} */
async function fetchPage(place) {
  const { q, level, id, by, sort, page = 1 } = place;
  const paging = { offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE };
  const isList = q !== undefined;
  for (;;) {
    /** @type {[Page['run'], Page['levels'], Page['node'], Page['children'], Page['found']]} */
    const parts = await Promise.all([
      get('run'),
      get('levels'),
      isList ? undefined : get('node', { level, id }),
      isList ? undefined : get('children', { level, id, by, sort, ...paging }),
      isList ? get('nodes', { q, level, ...paging }) : undefined,
    ]);
    const [run, levels, node, children, found] = parts;
    // A run may have come between the answers, and the children would then not add up to their parent.
    if (parts.every((part) => !part || part.run === run.run)) return { place, run, levels, node, children, found };
  }
}

/** @type {(error: unknown) => import('./api.js').ApiError} */
function noted(error) {
  const failure = asApiError(error);
  if (failure.code === 'NO_TOKEN') {
    token.forget();
    Object.assign(state, { access: 'refused', page: undefined });
  }
  return failure;
}

let loads = 0;

/** Shows the place in the address. Resolves to false if a later call overtook it. */
export async function loadPage() {
  const [load, place] = [++loads, currentPlace()];
  if (!state.status?.run) return false;
  try {
    const page = await fetchPage(place);
    if (load === loads) Object.assign(state, { page, failure: undefined });
  } catch (error) {
    const failure = noted(error);
    // An older run of the same place is more use than an error.
    const isShown = state.page && linkTo(state.page.place) === linkTo(place) && failure.code !== 'NOT_FOUND';
    if (load === loads) state.failure = isShown ? undefined : failure;
  }
  render(state);
  return load === loads;
}

async function refreshOnce() {
  try {
    /** @type {[NonNullable<State['status']>, State['alerts'], State['rejections']]} */
    const [status, alerts, rejections] = await Promise.all([
      get('status'),
      get('alerts', { limit: 30 }),
      get('rejections', { limit: 10 }),
    ]);
    const hasNewRun = status.run !== (state.failure ? state.status?.run : state.page?.run.run);
    const mayPass = state.failure && !['NOT_FOUND', 'BAD_INPUT'].includes(state.failure.code);
    Object.assign(state, { status, alerts, rejections, skewMs: Date.parse(status.now) - Date.now() });
    if (!status.run) Object.assign(state, { page: undefined, failure: undefined });
    else if (hasNewRun || mayPass) await loadPage();
  } catch (error) {
    const failure = noted(error);
    if (!state.page) state.failure = failure;
    else if (state.status) state.status = { ...state.status, problem: failure.message, stream: null };
  }
  render(state);
}

let [isRefreshing, isWanted] = [false, false];

/** Calls that come while one is under way share the next. */
async function refresh() {
  isWanted = true;
  if (isRefreshing) return;
  for (isRefreshing = true; isWanted && isWatched(); await pause(CALM_MS)) {
    isWanted = false;
    await refreshOnce();
  }
  isRefreshing = false;
}

let listening = new AbortController();

/** A hidden tab lets go of its stream: a browser allows one server only six connections. */
export async function connect() {
  listening.abort();
  const { signal } = (listening = new AbortController());
  const onOpen = () => {
    state.connection = 'live';
    refresh();
  };
  while (isWatched() && !signal.aborted) {
    await listen(signal, onOpen, refresh).catch(noted);
    if (signal.aborted) return;
    state.connection = 'lost';
    render(state);
    refresh();
    await pause(RECONNECT_MS);
  }
}

setInterval(refresh, STATUS_MS);
