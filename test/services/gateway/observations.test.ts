import { request } from 'node:http';
import { once } from 'node:events';
import { tableFromArrays, tableFromIPC, tableFromJSON, tableToIPC } from 'apache-arrow';
import { expect, it } from 'vitest';
import { TreecastError } from '../../../shared/core/errors.js';
import { MAX_RECORD_BYTES } from '../../../shared/stream/log/port.js';
import { drain, eventually, month, newStream, patched, sales, startGateway } from './harness.js';

const ARROW = { 'content-type': 'application/vnd.apache.arrow.stream' };

/** Puts `around(commit)` in the place of each commit. */
const committing = (around) => (log) =>
  patched(log, {
    async writer(id) {
      const writer = await log.writer(id);
      return patched(writer, { commit: (transaction) => around(() => writer.commit(transaction), id) });
    },
  });

it('takes an object, an array, Arrow and a close record, and says where rejections appear', async () => {
  const stream = newStream();
  const gateway = await startGateway(stream);
  const [first, ...others] = sales(0, 4);
  expect(await gateway.post(first)).toMatchObject({ status: 202, json: { rows: 1, first: 0, end: 1 } });
  const mixed = (await gateway.post([{ ...first, y: 'many' }, ...others, 7])).json;
  expect((await gateway.post(tableToIPC(tableFromJSON(sales(4, 6))), ARROW)).json.rows).toBe(20);
  await gateway.post({ ...first, ds: 'x'.repeat(5000) });
  await gateway.post(`\uFEFF{"close":"${month(5)}"}`, { 'content-type': 'application/json; charset=utf-8' });
  expect((await gateway.post([])).json.rows).toBe(0);
  await drain(stream);
  await gateway.serves(1);

  const totals = [0, 1, 2, 3, 4, 5].map((at) => sales(at, at + 1).reduce((sum, { y }) => sum + y, 0));
  expect((await gateway.json('/api/node')).actuals.map(({ y }) => y)).toEqual(totals);
  await eventually(async () => expect((await gateway.json('/api/rejections')).total).toBe(3));
  expect((await gateway.json(mixed.rejections.url)).rejections).toMatchObject([
    { row: 40 },
    { row: 0, reason: expect.stringContaining('"many"') },
  ]);
  const newest = await gateway.json('/api/rejections', { limit: 1 });
  expect(newest.rejections).toMatchObject([{ truncated: true, original: expect.stringMatching(/^.{2000}$/) }]);
  expect((await gateway.json(newest.next)).rejections).toMatchObject([{ row: 40 }]);
});

it('refuses a body that is malformed or too large, and writes none of it', async () => {
  const gateway = await startGateway(newStream(), { bodyLimit: '2MB' });
  const arrow = tableToIPC(tableFromJSON(sales(0, 1)));
  for (const body of ['', '{"y":', '7', 'null', '[1,2]', '[[]]', 'ds,y\n1,2', Buffer.from('{"a":"\xe9"}', 'latin1')])
    expect(await gateway.post(body), String(body)).toMatchObject({ status: 400, json: { code: 'BAD_INPUT' } });
  expect((await gateway.post(arrow.subarray(0, 300), ARROW)).status).toBe(400);

  const long = { note: 'x'.repeat(MAX_RECORD_BYTES) };
  const oversized = JSON.stringify(sales(0, 1)).padEnd(2 * 2 ** 20 + 1);
  for (const body of [long, [{}, long], [long, {}], oversized, oversized.repeat(10)])
    expect(await gateway.post(body)).toMatchObject({ status: 413, json: { code: 'TOO_LARGE' } });
  // Two long texts in turn: small as a dictionary, and a record for every row once cut up.
  const texts = ['a', 'b'].map((letter) => letter.repeat(600_000));
  const swelling = tableFromArrays({ note: Array.from({ length: 200 }, (_, row) => texts[row % 2]) });
  expect((await gateway.post(tableToIPC(swelling), ARROW)).status).toBe(413);
  expect(await gateway.post(tableToIPC(tableFromJSON([{ note: 'a' }, long, { note: 'b' }])), ARROW)).toMatchObject({
    status: 413,
    json: { message: expect.stringMatching(/^One row/) },
  });

  const chunked = request(`${gateway.url}/observations`, { method: 'POST', headers: ARROW });
  chunked.write(oversized);
  const [response] = await once(chunked.end(), 'response');
  expect(response.resume().statusCode).toBe(413);

  await gateway.post(sales(0, 1));
  expect(await gateway.observations()).toHaveLength(1);
});

it('cuts a long body into records without changing a row or their order', async () => {
  const gateway = await startGateway(newStream());
  const items = Array.from({ length: 40_000 }, (_, at) => `{"k":"],\\\\\\"{é\\\\","n":[{},1],"id":${at},"y":1e999}`);
  const { json } = await gateway.post(` [${items.join(',\n')}] `);
  const parts = (await gateway.observations()).map(String);
  expect([json.rows, json.end - json.first, parts.length]).toEqual([40_000, 3, 3]);
  expect(parts.flatMap((part) => JSON.parse(part))).toHaveLength(40_000);
  expect(parts.map((part) => part.slice(1, -1)).join() === items.join(',\n')).toBe(true);

  const y = Float64Array.from({ length: 200_000 }, (_, at) => at);
  await gateway.post(tableToIPC(tableFromArrays({ y }), 'file'), ARROW);
  const batches = (await gateway.observations()).slice(3).map((value) => tableFromIPC(value).getChild('y').toArray());
  expect(batches.length).toBeGreaterThan(1);
  expect(batches.flatMap((batch) => [...batch]).join() === y.join()).toBe(true);
});

it('answers only after the commit, which waiting posts share, even while it stops', async () => {
  let [commits, release] = [0, undefined];
  const held = new Promise((resolve) => (release = resolve));
  const gateway = await startGateway(newStream(), { wrap: committing((commit) => (commits++, held.then(commit))) });
  let answered = 0;
  const post = (at) => gateway.post({ at }).finally(() => answered++);
  const posts = [post(0)];
  await eventually(() => expect(commits).toBe(1));
  posts.push(...Array.from({ length: 30 }, (_, at) => post(at + 1)));
  // Connections are taken in order, so by the time these are answered the posts have been read.
  for (let round = 0; round < 3; round++) await Promise.all(posts.map(() => gateway.get('/healthz')));
  const stopped = gateway.stop();
  await eventually(async () => expect((await gateway.post([])).status).toBe(503));
  expect(answered).toBe(0);
  release();
  const answers = await Promise.all(posts);
  await stopped;
  const written = (await gateway.observations()).map((value) => JSON.parse(value).at);
  expect(answers.map(({ json }) => written.slice(json.first, json.end))).toEqual(posts.map((_, at) => [at]));
  expect(commits).toBe(2);
});

it('gives 503 when a commit fails, then recovers, and steps aside if another has its name', async () => {
  const ids = [];
  const faults = ['UNAVAILABLE', 'FENCED'];
  const wrap = committing((commit, id) => {
    ids.push(id);
    return faults.length > 0 ? Promise.reject(new TreecastError(faults.shift(), 'No luck.')) : commit();
  });
  const gateway = await startGateway(newStream(), { wrap });
  const failed = await gateway.post({ at: 0 });
  expect(failed).toMatchObject({ status: 503, headers: { 'retry-after': '1' } });
  expect(failed.json.message).toMatch(/all of the rows were written or none/);
  expect([(await gateway.post({ at: 1 })).status, (await gateway.post({ at: 2 })).status]).toEqual([503, 202]);
  expect([ids[1] === ids[0], ids[2] === ids[0]]).toEqual([true, false]);
});
