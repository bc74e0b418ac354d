/** Keeps the state current: on events, on a timer and when the address changes. */
import { asApiError, get, listen, token, type ApiError, type Query } from './api.js';
import { currentPlace, linkTo, PAGE_SIZE, viewOf, type Place } from './place.js';
import { render } from './render.js';
import { state, type Page, type State, type Status } from './state.js';

const STATUS_MS = 3000;
const RECONNECT_MS = 2000;
/** A replay can publish many runs a second. Nobody reads that fast. */
const CALM_MS = 400;

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

const isWatched = (): boolean => state.access === 'open' && !document.hidden;

type Requests = Partial<Record<keyof Page, [path: string, query?: Query]>>;

function requestsFor(place: Place): Requests {
  const { kind, q, level, id, by, sort, page = 1 } = place;
  const paging = { offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE };
  switch (viewOf(place)) {
    case 'home':
      return { attention: ['attention', { level }], node: ['node'], past: ['past'] };
    case 'attention':
      return { attention: ['attention', { kind, level, ...paging }] };
    case 'adjustments':
      return { adjustments: ['adjustments', paging] };
    case 'list':
      return { found: ['nodes', { q, level, ...paging }] };
    case 'node':
      return {
        node: ['node', { level, id }],
        past: ['past', { level, id }],
        children: ['children', { level, id, by, sort, ...paging }],
        adjustments: ['adjustments', id === undefined ? { limit: 10 } : { level, id, reach: true, limit: 10 }],
      };
  }
}

async function fetchPage(place: Place): Promise<Page> {
  const requests = Object.entries({ run: ['run'], levels: ['levels'], ...requestsFor(place) } satisfies Requests);
  for (;;) {
    const parts = await Promise.all(requests.map(([, [path, query]]) => get<{ run?: number }>(path, query)));
    // A run may have come between the answers, and the children would then not add up to their parent.
    if (parts.some(({ run }) => run !== undefined && run !== parts[0].run)) continue;
    return { place, ...Object.fromEntries(requests.map(([name], at) => [name, parts[at]])) } as Page;
  }
}

function noted(error: unknown): ApiError {
  const failure = asApiError(error);
  if (failure.code === 'NO_TOKEN') {
    token.forget();
    Object.assign(state, { access: 'refused', page: undefined });
  }
  return failure;
}

let loads = 0;

/** Shows the place in the address. Resolves to false if a later call overtook it. */
export async function loadPage(): Promise<boolean> {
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

async function refreshOnce(): Promise<void> {
  try {
    const [status, alerts, rejections] = await Promise.all([
      get<Status>('status'),
      get<State['alerts']>('alerts', { limit: 30 }),
      get<State['rejections']>('rejections', { limit: 10 }),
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
async function refresh(): Promise<void> {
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
export async function connect(): Promise<void> {
  listening.abort();
  const { signal } = (listening = new AbortController());
  const onOpen = (): void => {
    state.connection = 'live';
    void refresh();
  };
  while (isWatched() && !signal.aborted) {
    await listen(signal, onOpen, () => void refresh()).catch(noted);
    if (signal.aborted) return;
    state.connection = 'lost';
    render(state);
    void refresh();
    await pause(RECONNECT_MS);
  }
}

setInterval(() => void refresh(), STATUS_MS);
