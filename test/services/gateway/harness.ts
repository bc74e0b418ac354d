import { request } from 'node:http';
import { expect, onTestFinished, vi } from 'vitest';
import { runRoles } from '../../../services/roles.js';
import { Gateway } from '../../../services/gateway/gateway.js';
import { parseSettings } from '../../../shared/config/settings.js';
import { openLog } from '../../../shared/stream/log/open.js';
import { scanAll } from '../../../shared/stream/log/scan.js';
import { topicsOf } from '../../../shared/stream/log/topics.js';
import { send } from '../../../shared/stream/client/client.js';
import { createLogger } from '../../../shared/stream/telemetry/logger.js';
import { createMetrics } from '../../../shared/stream/telemetry/metrics.js';
import { createServer, listen } from '../../../shared/stream/telemetry/server.js';
import { scratch, startTreecast } from '../../support/cli.js';

export const MARKUP = '<img src=x onerror="console.error(1)">';
export const FORMULA = '=1+1';

export const STREAM = { levels: 'Region/Store * Product', frequency: 'month', horizon: 3, model: 'naive', shards: 2 };

const STORES = [
  ['North', 'Oslo'],
  ['North', 'Tromsø'],
  ['South', 'Nice'],
  ['South', 'a/b 50%'],
  [MARKUP, FORMULA],
];

export const month = (at) => new Date(Date.UTC(2020, at)).toISOString().slice(0, 10);

/** Ten series for the months `from .. to`. With `spike`, tea in Nice sells that many times as much. */
export const sales = (from, to, spike = 1) =>
  Array.from({ length: to - from }, (_, step) => from + step).flatMap((at) =>
    STORES.flatMap(([Region, Store], store) =>
      ['tea', 'coffee'].map((Product, product) => {
        const usual = 100 * (store + 1) + 20 * product + (((at + 1) * (store + 3 * product + 2)) % 11);
        return { Region, Store, Product, ds: month(at), y: usual * (Store === 'Nice' && product === 0 ? spike : 1) };
      }),
    ),
  );

/** Settings for a new stream on the embedded log. */
export const newStream = (more = {}) => ({ ...STREAM, dataDir: scratch()('log'), threads: 1, ...more });

/** Works the log off with the real services. */
export async function drain(options) {
  const settings = parseSettings({ ...options, port: 0, logLevel: 'silent' });
  const { signal } = new AbortController();
  await runRoles(new Set(['ingest', 'worker', 'coordinator']), settings, { untilIdle: true, signal });
}

export async function publish(options, rows) {
  await send(rows, { ...options, close: true });
  await drain(options);
}

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 30 });

/** `node:http`, as fetch will not send a Host of our choosing. */
export function call(url, { method = 'GET', headers = {}, body = undefined } = {}) {
  return new Promise((resolve, reject) => {
    const outgoing = request(url, { method, headers }, async (response) => {
      const bytes = Buffer.concat(await response.toArray());
      const isJson = response.headers['content-type']?.startsWith('application/json');
      const { statusCode: status } = response;
      resolve({ status, headers: response.headers, bytes, json: isJson ? JSON.parse(String(bytes)) : undefined });
    });
    outgoing.on('error', reject).end(body);
  });
}

export function clientOf(url, token = undefined) {
  const own = token === undefined ? {} : { authorization: `Bearer ${token}` };
  const get = (path, query = {}, headers = {}) => {
    const search = String(new URLSearchParams(query));
    return call(`${url}${path}${search && `?${search}`}`, { headers: { ...own, ...headers } });
  };
  return {
    url,
    get,
    json: async (path, query = {}) => (await get(path, query)).json,
    post: (body, headers = {}) =>
      call(`${url}/observations`, {
        method: 'POST',
        headers: { ...own, 'content-type': 'application/json', ...headers },
        body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
      }),
    ready: () => eventually(async () => expect((await get('/readyz')).status).toBe(200)),
    serves: (run) => eventually(async () => expect((await get('/api/run')).json.run).toBe(run)),
  };
}

/** A gateway in this process, which knows only where the log is. `wrap` can put faults between the two. */
export async function startGateway(
  { dataDir, brokers, name },
  { token, readToken, wrap = (log) => log, ...http } = {},
) {
  const settings = parseSettings({ dataDir, brokers, name, port: 0, rateLimit: 0, ...http });
  const [log, metrics, topics] = [await openLog(settings), createMetrics(), topicsOf(settings)];
  const server = createServer(metrics.registry, () => gateway.problems());
  const context = { settings, topics, log: wrap(log), logger: createLogger('silent'), metrics };
  const gateway = new Gateway(server, context, token, readToken);
  const url = await listen(server, settings);
  const stopping = new AbortController();
  const running = gateway.run(stopping.signal).finally(() => server.close());
  const stop = () => (stopping.abort(), running);
  onTestFinished(() => stop().finally(() => log.close()));

  /** The values in the observations topic. */
  async function observations() {
    const values = [];
    for await (const records of scanAll(log, { topic: topics.observations, partition: 0 }))
      for (const { value } of records) values.push(Buffer.from(value));
    return values;
  }
  return { ...clientOf(url, token), log, topics, stop, observations };
}

/** `log` with some of its methods replaced. */
export const patched = (log, methods) =>
  new Proxy(log, { get: (_, name) => methods[name] ?? log[name]?.bind?.(log) ?? log[name] });

/** `treecast run` as a user starts it. */
export async function startRun(args, env = {}) {
  const process = startTreecast(['run', '--port', '0', ...args], { env });
  const url = await eventually(() => /"url":"(.*?)"/.exec(process.output.stderr)[1]);
  return { ...process, ...clientOf(url, env.TREECAST_TOKEN) };
}
