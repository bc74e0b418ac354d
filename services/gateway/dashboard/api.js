/** Calls to the gateway. Paths are relative, so that the page also works under a proxy's prefix. */

/** @typedef {Record<string, string | number | undefined>} Query */

const TOKEN_KEY = 'treecast-token';
/** Three heartbeats. */
const SILENCE_MS = 45_000;

export class ApiError extends Error {
  /** @param {string} code @param {string} message */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** The token lasts as long as the tab, and travels in a header only. */
export const token = {
  isNeeded: document.documentElement.dataset.access === 'token',
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set: (/** @type {string} */ value) => sessionStorage.setItem(TOKEN_KEY, value),
  forget: () => sessionStorage.removeItem(TOKEN_KEY),
};

/** @type {(query: Query) => string} */
export function queryText(query) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
}

/** @type {(url: string, signal?: AbortSignal) => Promise<Response>} */
async function request(url, signal) {
  const headers = new Headers(token.get() ? { authorization: `Bearer ${token.get()}` } : {});
  const response = await fetch(url, { headers, signal });
  if (response.ok) return response;
  const fallback = { code: 'UNREACHABLE', message: `The server answered with status ${response.status}.` };
  const { code, message } = { ...fallback, ...(await response.json().catch(() => ({}))) };
  throw new ApiError(code, message);
}

/** @type {(error: unknown) => ApiError} */
export const asApiError = (error) =>
  error instanceof ApiError ? error : new ApiError('UNREACHABLE', 'The gateway does not answer.');

/** @type {<Result>(path: string, query?: Query) => Promise<Result>} */
export async function get(path, query = {}) {
  return (await request(`api/${path}?${queryText(query)}`, AbortSignal.timeout(SILENCE_MS))).json();
}

/** A link cannot carry the token, so the file is fetched and then handed over. @param {string} url */
export async function download(url) {
  const response = await request(url);
  const link = document.createElement('a');
  link.download = /filename="(.*)"/.exec(response.headers.get('content-disposition') ?? '')?.[1] ?? '';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), SILENCE_MS);
}

/**
 * Calls `onOpen`, then `onEvent` whenever events come, until the stream breaks or `signal` fires. EventSource cannot
 * send the token. The page only needs to know that something happened, so the events are not parsed.
 * @type {(signal: AbortSignal, onOpen: () => void, onEvent: () => void) => Promise<void>}
 */
export async function listen(signal, onOpen, onEvent) {
  const { body } = await request('api/events', signal);
  const reader = /** @type {ReadableStream} */ (body).pipeThrough(new TextDecoderStream()).getReader();
  onOpen();
  for (let rest = ''; ;) {
    const silence = setTimeout(() => reader.cancel(), SILENCE_MS);
    const { done, value } = await reader.read().finally(() => clearTimeout(silence));
    if (done) return;
    const messages = (rest + value).split('\n\n');
    rest = messages.pop() ?? '';
    if (messages.some((message) => /^event:/m.test(message))) onEvent();
  }
}
