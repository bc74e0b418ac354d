import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import avsc from 'avsc';
import { onTestFinished } from 'vitest';
import { framed } from '../../../shared/stream/schemas/wire-format.js';
import { sumsOf } from '../../feeds/sums.js';

export const DAILY = { levels: 'store', frequency: 'day', model: 'naive' };
export const CLOSE = { close: '2024-01-10' };

/** What `npm run test:feeds -- --record` kept of the real servers. */
export const recorded = (name) =>
  JSON.parse(gunzipSync(readFileSync(join(import.meta.dirname, `../../fixtures/feeds/${name}.json.gz`))).toString());

/** Writes `{ key, value, partition, topic }`. Bytes, text and null go as they are, and anything else as JSON. */
export async function produce(stream, records) {
  const encode = (value) =>
    value === null || typeof value === 'string' || value instanceof Uint8Array ? value : JSON.stringify(value);
  const outgoing = records.map(({ key, value, partition = 0, topic = stream.topics.observations }) => ({
    topic,
    partition,
    key: encode(key) ?? undefined,
    value: encode(value),
  }));
  await (await stream.log.writer('producer')).commit({ records: outgoing });
}

/** The last run's actuals that are not zero, as `{ 'A 2024-01-03': 12.5 }`. */
export async function sums(stream, level = 'store') {
  const run = await stream.settle();
  const topic = stream.topics.actuals;
  const records = stream.broker.topics.get(topic).partitions.flatMap((_, at) => stream.broker.records(topic, at));
  const actuals = records.map(({ value }) => JSON.parse(value)).filter((record) => record?.run === run?.run);
  return sumsOf(actuals, level);
}

export const reasons = (stream) => stream.read('rejected').map(({ reason }) => reason);

export const counter = async (stream, name) => (await stream.metrics[name].get()).values[0].value;

export const recordOf = (name, types) => ({
  type: 'record',
  name,
  fields: Object.entries(types).map(([field, type]) => ({ name: field, type })),
});
export const SALE = recordOf('Sale', { store: 'string', ds: { type: 'int', logicalType: 'date' }, y: 'double' });
export const avro = (id, schema, value) => framed(id, avsc.Type.forSchema(schema).toBuffer(value));
export const sale = (y) => avro(1, SALE, { store: 'A', ds: 19724, y });
export const answersOf = (...schemas) =>
  Object.fromEntries(schemas.map((schema, at) => [`/schemas/ids/${at + 1}`, { schema: JSON.stringify(schema) }]));

/** A registry on loopback that gives `answers` by path. Set `status` to have it fail. */
export async function fakeRegistry(answers = {}) {
  const registry = { answers, status: undefined, requests: [], url: '' };
  const server = createServer(async (request, response) => {
    const path = request.url.replace(/\?.*/, '');
    const body = Buffer.concat(await request.toArray()).toString();
    registry.requests.push({ path, authorization: request.headers.authorization });
    if (registry.status) return response.writeHead(registry.status).end('{"message":"no"}');
    if (request.method === 'POST') {
      const id = Object.keys(answers).length + 1;
      answers[`/schemas/ids/${id}`] = JSON.parse(body);
      return response.end(JSON.stringify({ id }));
    }
    response.writeHead(answers[path] ? 200 : 404).end(JSON.stringify(answers[path] ?? { error_code: 40403 }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  registry.url = `http://127.0.0.1:${server.address().port}`;
  return registry;
}
