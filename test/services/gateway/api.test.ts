import { readFileSync, writeFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { forecastTable } from '../../../shared/engine/forecast-table.js';
import { latest } from '../../../shared/stream/client/client.js';
import { gridOfPublished } from '../../../shared/stream/client/published-grid.js';
import { writeTable } from '../../../shared/table/write-table.js';
import { scratch } from '../../support/cli.js';
import { call, eventually, FORMULA, MARKUP, month, newStream, publish, sales, startGateway } from './harness.js';

async function served(more = {}, rows = sales(0, 24)) {
  const stream = newStream({ partitions: 3, ...more });
  await publish(stream, rows);
  const gateway = await startGateway(stream);
  await gateway.ready();
  return { stream, gateway };
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);

it('shows every node as it was published, with sets of children that each add up to it', async () => {
  const late = sales(20, 24).flatMap((row) => (row.Store === 'Oslo' ? { ...row, Region: 'A new one' } : []));
  const { stream, gateway } = await served({ temporal: ['quarter'] }, [...sales(0, 24), ...late]);
  const { forecasts, levels } = await latest(stream);
  for (const { level, unique_id: id, keys, model, points, temporal, parents } of forecasts) {
    const node = await gateway.json('/api/node', { level, id });
    expect(node).toMatchObject({ run: 1, level, unique_id: id, model, points, temporal });
    expect(node.keys).toEqual(keys);
    expect(node.parents.map((parent) => [parent.level, parent.unique_id])).toEqual(parents);
    const own = [...sales(0, 24), ...late].filter((row) => Object.keys(keys).every((key) => row[key] === keys[key]));
    const months = [...new Set(own.map(({ ds }) => ds))];
    expect(node.actuals).toEqual(months.map((ds) => ({ ds, y: total(own.map((row) => (row.ds === ds) * row.y)) })));
    expect(node.children.length > 0).toBe(level !== levels.at(-1));
    for (const set of node.children) {
      const { nodes } = await gateway.json('/api/children', { level, id, by: set.level });
      const sums = nodes.map(({ sum }) => sum);
      expect(sums).toHaveLength(set.nodes);
      expect(sums).toEqual(sums.toSorted((a, b) => b - a));
      expect(total(sums)).toBeCloseTo(node.sum, 8);
      expect(total(nodes.map(({ share }) => share))).toBeCloseTo(1, 12);
    }
  }
  const top = await gateway.json('/api/node');
  expect(top.children).toEqual([
    { level: 'Region', nodes: 4 },
    { level: 'Product', nodes: 2 },
  ]);
  expect(top.pastSum).toBe(total(top.actuals.slice(-3).map(({ y }) => y)));
  expect((await gateway.json('/api/levels')).levels.map(({ nodes }) => nodes)).toEqual([1, 4, 2, 6, 8, 12]);
});

it('searches by words, taken literally, and says what is wrong with a request', async () => {
  const { gateway } = await served({}, [...sales(0, 6), { ...sales(5, 6)[0], Region: 'tea' }]);
  const ids = async (query) => (await gateway.json('/api/nodes', query)).nodes.map((node) => node.unique_id);
  expect(await ids({ q: ' TEA  tromsØ' })).toEqual(['North/Tromsø/tea']);
  expect(await ids({ q: 'a/b', level: 'Region/Store' })).toEqual(['South/a%2Fb 50%25']);
  expect(await ids({ q: FORMULA, level: 'Region/Store' })).toEqual([`${MARKUP}/${FORMULA}`]);
  expect(await ids({ q: '.* [ \\ -' })).toEqual([]);
  expect((await gateway.json('/api/node', { id: 'North/Oslo' })).path.at(-1).unique_id).toBe('North');

  for (const [path, query, status, message] of [
    ['/api/node', { id: 'tea' }, 400, /Several levels/],
    ['/api/node', { level: 'Region' }, 400, /Give the id/],
    ['/api/node', { level: 'Region', id: '__proto__' }, 404, /no node "__proto__" at level "Region"/],
    ['/api/nodes', { level: 'constructor' }, 404, /no level "constructor", only total, Region/],
    ['/api/nodes', { limit: 1001 }, 400, /limit/],
    ['/api/nodes', { offset: 'ten' }, 400, /offset: expected a whole number/],
    ['/api/nodes', { query: 'tea' }, 400, /no parameter "query"; \/api\/nodes takes q, level/],
    ['/api/children', { by: 'Region/Store' }, 404, /only at Region, Product/],
    ['/api/forecasts.csv', { id: 'nowhere' }, 404, /no node/],
    ['/api/nothing', {}, 404, /openapi/],
  ]) {
    const answer = await gateway.get(path, query);
    expect([answer.status, answer.json.message]).toEqual([status, expect.stringMatching(message)]);
  }
});

it('pages through one run, and refuses to go on into the next', async () => {
  const { stream, gateway } = await served();
  const seen = [];
  for (let next = '/api/nodes?limit=10'; next;) {
    const page = await gateway.json(next);
    seen.push(...page.nodes.map((node) => node.unique_id));
    next = page.next;
  }
  expect(seen).toEqual((await latest(stream)).forecasts.map((record) => record.unique_id));

  const { next } = await gateway.json('/api/children', { limit: 1, sort: 'id' });
  expect((await gateway.json(next)).nodes[0].unique_id).toBe('North');
  await publish(stream, sales(24, 25));
  await gateway.serves(2);
  expect(await gateway.get(next)).toMatchObject({ status: 409, json: { code: 'RUN_CHANGED' } });
  expect(await gateway.json('/api/node')).toMatchObject({ run: 2, origin: month(24) });
});

it('downloads the table of `treecast latest`, with formulas guarded in CSV alone', async () => {
  const { stream, gateway } = await served({ temporal: ['quarter'] });
  const file = scratch()('latest.csv');
  await writeTable(forecastTable(gridOfPublished(await latest(stream))), file, {});
  const lines = readFileSync(file, 'utf8').split('\n');
  const csv = await gateway.get('/api/forecasts.csv');
  expect(String(csv.bytes).split('\n')).toEqual(lines);
  expect(String(csv.bytes)).toContain(`,'${FORMULA},`);
  expect(csv.headers).toMatchObject({
    'treecast-run': '1',
    'content-disposition': expect.stringMatching(/^attachment/),
  });
  // More than may be open at once: each must give its place back.
  for (let round = 0; round < 10; round++) {
    const one = await gateway.get('/api/forecasts.csv', { level: 'Region', id: 'South' });
    expect(String(one.bytes).trim().split('\n').slice(1)).toEqual(lines.filter((line) => /^Region,South,/.test(line)));
  }
  const arrow = tableFromIPC((await gateway.get('/api/forecasts.arrow', { level: 'Region/Store' })).bytes);
  expect(new Set(arrow.getChild('Store'))).toEqual(new Set([FORMULA, 'Oslo', 'Tromsø', 'Nice', 'a/b 50%']));
  expect(arrow.numRows).toBe(lines.filter((line) => line.startsWith('Region/Store,')).length);
});

async function madeAndWithdrawn(gateway) {
  const post = (path, body) =>
    call(gateway.url + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  await post('/api/adjustments', { id: 'fair', unique_id: 'total', change: '+1%' });
  return (await post('/api/withdrawals', { id: 'fair' })).json;
}

it('answers as its OpenAPI description says', async () => {
  const { stream, gateway } = await served();
  const receipt = (await gateway.post([{ ds: 'soon' }])).json;
  await publish(stream, sales(24, 25, 9));
  await gateway.serves(2);
  await eventually(async () => expect((await gateway.json('/api/alerts')).alerts[0].ds).toBe(month(24)));
  await eventually(async () => expect((await gateway.json('/api/rejections')).total).toBe(1));

  const { paths } = await gateway.json('/api/openapi.json');
  const posted = { '/observations': receipt, '/api/withdrawals': await madeAndWithdrawn(gateway) };
  const checked = [];
  for (const [path, { get, post }] of Object.entries(paths)) {
    const { schema } = (get?.responses[200] ?? post.responses[202]).content['application/json'] ?? {};
    if (!schema) continue;
    expect(
      z.fromJSONSchema(schema).safeParse(get ? await gateway.json(path) : posted[path]).error,
      path,
    ).toBeUndefined();
    checked.push(path);
  }
  expect(checked).toHaveLength(15);
  expect(paths['/api/nodes'].get.parameters.find(({ name }) => name === 'limit')).toMatchObject({
    required: false,
    schema: { type: 'integer', minimum: 1, maximum: 1000, default: 100 },
  });
  const metrics = String((await gateway.get('/metrics')).bytes);
  expect(metrics).toContain('treecast_gateway_run 2');
  expect(metrics).toContain('duration_seconds_count{route="/observations",status="202"} 1');
});

it('serves a ragged tree, and one series of steps with no actuals or intervals', async () => {
  const tree = scratch()('tree.csv');
  writeFileSync(tree, 'child,parent\na,root\nb,root\nb1,b\nb2,b\n');
  const rows = [1, 2, 3].flatMap((ds) => ['a', 'b1', 'b2'].map((child) => ({ child, ds, y: ds })));
  const ragged = (await served({ levels: undefined, tree, frequency: '1' }, rows)).gateway;
  expect((await ragged.json('/api/node', { id: 'b1' })).path.map((node) => node.unique_id)).toEqual(['root', 'b']);
  expect(await ragged.json('/api/children', { id: 'a' })).toMatchObject({ by: null, total: 0, nodes: [] });
  expect((await ragged.json('/api/node')).actuals.at(-1)).toEqual({ ds: '3', y: 9 });

  const steps = [1, 2, 3].map((ds) => ({ ds, y: 0 }));
  const { gateway } = await served({ levels: undefined, frequency: '1', actuals: 0, intervals: [] }, steps);
  const node = await gateway.json('/api/node');
  expect(node).toMatchObject({ actuals: [], pastSum: null, children: [], sum: 0 });
  expect(node.points[0]).toEqual({ ds: '4', forecast: 0, base: 0 });
});
