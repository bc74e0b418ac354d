/** Calls to the gateway. Paths are relative, so that the page also works under a proxy's prefix. */

export type Query = Readonly<Record<string, string | number | boolean | undefined>>;

const TOKEN_KEY = 'treecast-token';
/** Three heartbeats. */
const SILENCE_MS = 45_000;

export class ApiError extends Error {
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

/** The token lasts as long as the tab, and travels in a header only. */
export const token = {
  isNeeded: document.documentElement.dataset.access === 'token',
  get: (): string | null => sessionStorage.getItem(TOKEN_KEY),
  set: (value: string): void => sessionStorage.setItem(TOKEN_KEY, value),
  forget: (): void => sessionStorage.removeItem(TOKEN_KEY),
};

export function queryText(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
}

async function request(url: string, options: RequestInit = {}): Promise<Response> {
  const headers = new Headers(token.get() ? { authorization: `Bearer ${token.get()}` } : {});
  const response = await fetch(url, { ...options, headers });
  if (response.ok) return response;
  const refusal = (await response.json().catch(() => ({}))) as Partial<ApiError>;
  const { code = 'UNREACHABLE', message = `The server answered with status ${response.status}.` } = refusal;
  throw new ApiError(code, message);
}

export const asApiError = (error: unknown): ApiError =>
  error instanceof ApiError ? error : new ApiError('UNREACHABLE', 'The gateway does not answer.');

export async function get<Result>(path: string, query: Query = {}): Promise<Result> {
  const response = await request(`api/${path}?${queryText(query)}`, { signal: AbortSignal.timeout(SILENCE_MS) });
  return (await response.json()) as Result;
}

/** A blob goes as it is, under its own type, and anything else as JSON. */
export async function post<Result>(path: string, content: object, query: Query = {}): Promise<Result> {
  const body = content instanceof Blob ? content : new Blob([JSON.stringify(content)], { type: 'application/json' });
  const response = await request(`api/${path}?${queryText(query)}`, { method: 'POST', body });
  return (await response.json()) as Result;
}

/** A link can neither carry the token nor show a refusal, so the file is fetched and then handed over. */
export async function download(url: string): Promise<void> {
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
 */
export async function listen(signal: AbortSignal, onOpen: () => void, onEvent: () => void): Promise<void> {
  const { body } = await request('api/events', { signal });
  const reader = body!.pipeThrough(new TextDecoderStream()).getReader();
  onOpen();
  for (let rest = ''; ;) {
    const silence = setTimeout(() => void reader.cancel(), SILENCE_MS);
    const { done, value } = await reader.read().finally(() => clearTimeout(silence));
    if (done) return;
    const messages = (rest + value).split('\n\n');
    rest = messages.pop() ?? '';
    if (messages.some((message) => /^event:/m.test(message))) onEvent();
  }
}
