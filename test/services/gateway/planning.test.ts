import { writeFileSync } from 'node:fs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { adjust, compare, latest, listAdjustments } from '../../../shared/index.js';
import { WORKBOOK_TYPE } from '../../../shared/table/workbook/plan-layout.js';
import { scratch, startTreecast, treecast } from '../../support/cli.js';
import { hasKafka, uniqueName, useKafka } from '../../support/kafka.js';
import { call, clientOf, drain, eventually, month, newStream, publish, sales, startGateway } from './harness.js';

const NICE = { level: 'Region/Store', id: 'South/Nice' };

async function twoOrigins(http = {}) {
  const options = newStream({ reconcile: 'bottom_up' });
  await publish(options, sales(0, 12));
  await publish(options, sales(12, 13, 3));
  const gateway = await startGateway(options, http);
  await gateway.serves(2);
  const post = (path, body, type = 'application/json') =>
    call(gateway.url + path, { method: 'POST', headers: { 'content-type': type }, body: JSON.stringify(body) });
  return { options, gateway, post };
}

describe('the API', () => {
  it('adjusts a store, shows it beside the statistical forecast, and withdraws it', async () => {
    const { options, gateway, post } = await twoOrigins();
    const [total, store] = [await gateway.json('/api/node'), await gateway.json('/api/node', NICE)];
    const made = await post('/api/adjustments?by=Kari', { unique_id: NICE.id, change: '+10%', reason: 'A fair' });
    expect(made).toMatchObject({
      status: 202,
      json: { adjustments: [{ level: NICE.level, by: 'Kari', state: 'pending' }] },
    });
    await drain(options);
    await gateway.serves(3);
    expect((await gateway.json('/api/node')).points[0]).toMatchObject({
      forecast: expect.closeTo(total.forecast + store.forecast / 10),
      unadjusted: total.forecast,
    });
    expect(await gateway.json('/api/adjustments', NICE)).toMatchObject({
      total: 1,
      adjustments: [{ state: 'active' }],
    });
    expect((await gateway.json('/api/adjustments', { state: 'withdrawn' })).total).toBe(0);
    expect((await gateway.json('/api/node')).adjusted).toBeCloseTo(store.sum / 10);
    const reaching = async (id) => (await gateway.json('/api/adjustments', { id, reach: true })).total;
    expect(await Promise.all(['South', 'tea', 'South/Nice/tea', 'North'].map(reaching))).toEqual([1, 1, 1, 0]);

    expect((await post('/api/withdrawals', { id: made.json.adjustments[0].id })).status).toBe(202);
    await drain(options);
    await gateway.serves(4);
    expect((await gateway.json('/api/node')).points).toEqual(total.points);

    const good = { unique_id: 'total', value: 1 };
    for (const body of [[good, { unique_id: 'Paris', value: 1 }], { unique_id: 'total' }, 'package.json', [null], [[]]])
      expect((await post('/api/adjustments', body)).json.code).toBe('BAD_INPUT');
    expect((await post('/api/withdrawals', { id: 'none' })).status).toBe(404);
    expect((await gateway.json('/api/adjustments')).total).toBe(1);
  });

  it('gives past origins, what they said of a node, and the largest changes', async () => {
    const { gateway } = await twoOrigins();
    expect((await gateway.json('/api/origins')).origins.map(({ origin }) => origin)).toEqual([month(12), month(11)]);
    const sold = (at, spike) => sales(at, at + 1, spike).find(({ Store }) => Store === 'Nice').y;
    const { past } = await gateway.json('/api/past', { id: 'South/Nice/tea' });
    expect(past).toMatchObject([
      { run: 1, points: [{ ds: month(12), forecast: sold(11), y: sold(12, 3) }, { y: null }, {}] },
    ]);

    const page = await gateway.json('/api/compare', { level: 'Region/Store/Product', limit: 1 });
    expect(page).toMatchObject({ before: month(11), periods: [month(13), month(14)], total: 10 });
    expect(page.changes).toMatchObject([{ unique_id: 'South/Nice/tea', before: 2 * sold(11), after: 2 * sold(12, 3) }]);
    expect((await gateway.get('/api/compare', { before: '2019-01' })).status).toBe(404);
    expect((await gateway.get('/api/compare', { before: 'soon' })).status).toBe(400);
  });
});

it('calls attention to a recent accident, and not to an old one', async () => {
  const options = newStream({ levels: 'Store', model: 'auto' });
  const rowsOf = (at) =>
    Object.entries({ old: 8, recent: 29 }).map(([Store, spike]) => ({
      Store,
      ds: month(at),
      y: at === spike ? 900 : 100 + Math.sin(at * at),
    }));
  await publish(options, [...Array(30).keys()].flatMap(rowsOf));
  const gateway = await startGateway(options);
  await gateway.serves(1);
  const { lists } = await gateway.json('/api/attention', { kind: 'finding', level: 'Store' });
  expect(lists[0].items).toMatchObject([{ unique_id: 'recent', findings: [{ kind: 'spike' }] }]);
  expect((await gateway.json('/api/node', { id: 'old' })).findings).toMatchObject([{ kind: 'spike', ds: month(8) }]);
});

it('lists what needs attention, finds a node by its title, and sets it beside its past', async () => {
  const options = newStream({ levels: 'Store/Dept', reconcile: 'bottom_up' });
  const rowsOf = (at) => [
    { Store: 1, Dept: 7, ds: month(at), y: at === 16 ? 900 : 100 },
    { Store: 1, Dept: 72, ds: month(at), y: 1000 },
    { Store: 72, Dept: 172, ds: month(at), y: 10 * at },
    ...(at === 16 ? [{ Store: 72, Dept: 9, ds: month(at), y: 4 }] : []),
  ];
  await publish(options, [...Array(13).keys()].flatMap(rowsOf));
  for (let at = 13; at <= 16; at++) await publish(options, rowsOf(at));
  const gateway = await startGateway(options);
  await gateway.serves(5);

  const listed = async (query) => {
    const { lists } = await gateway.json('/api/attention', query);
    return Object.fromEntries(lists.map(({ kind, items }) => [kind, items.map((item) => item.unique_id)]));
  };
  // Store 1 and the total moved too, but one department accounts for that.
  expect(await listed()).toMatchObject({ change: ['1/7', '72', '72/172'], miss: ['1/7'], new: ['72/9'] });
  expect(await listed({ level: 'Store', kind: 'change' })).toEqual({ change: ['1', '72'] });
  expect((await gateway.json('/api/attention', { kind: 'bias', level: 'Store/Dept' })).lists[0].items).toMatchObject([
    { unique_id: '72/172', periods: 4, forecast: 540, actual: 580, stake: 40 },
  ]);

  const found = async (q) => (await gateway.json('/api/nodes', { q })).nodes.map((node) => node.unique_id);
  expect(await found('dept 72')).toEqual(['1/72']);
  expect(await found('dept 17')).toEqual(['72/172']);
  expect(await found('Store 72 · Dept 172')).toEqual(['72/172']);
  expect(await found('72')).toEqual(['72', '1/72', '72/172', '72/9']);

  const id = '72/172';
  expect(await gateway.json('/api/node', { id })).toMatchObject({
    lastYear: [50, 60, 70],
    lastYearSum: 180,
    change: 20,
  });
  expect(await gateway.json('/api/node', { id: '72/9' })).toMatchObject({ lastYearSum: null, change: null });
  const { record } = await gateway.json('/api/past', { id });
  expect(record).toMatchObject({ periods: 4, wape: 4000 / 580, bias: -4000 / 580 });
});

it('gives a branch as a workbook, and takes its edited cells back', async () => {
  const { gateway } = await twoOrigins();
  const csv = await gateway.get('/api/forecasts.csv', { ...NICE, below: true });
  const ids = String(csv.bytes)
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',')[1]);
  expect([...new Set(ids)]).toEqual(['South/Nice', 'South/Nice/coffee', 'South/Nice/tea']);

  const files = unzipSync((await gateway.get('/api/forecasts.xlsx', { ...NICE, below: true })).bytes);
  const sheet = 'xl/worksheets/sheet1.xml';
  files[sheet] = strToU8(strFromU8(files[sheet]).replace(/(<c r="E2".*?<v>)[^<]*/, '$15000'));
  const upload = (body) =>
    call(`${gateway.url}/api/adjustments?by=Kari`, {
      method: 'POST',
      headers: { 'content-type': WORKBOOK_TYPE },
      body,
    });
  expect((await upload(zipSync(files))).json.adjustments).toMatchObject([
    { unique_id: NICE.id, from: month(14), to: month(14), value: 5000, by: 'Kari' },
  ]);
  for (const body of ['text', zipSync({ 'a.csv': strToU8('a') })]) expect((await upload(body)).status).toBe(400);
});

it('serves a file with a backtest, keeps its adjustments through a kill, and judges them once it grows', async () => {
  const path = scratch();
  const serve = async (months, ...flags) => {
    const lines = sales(0, months).map((row) => [row.Region === 'South' ? 'South' : 'North', row.ds, row.y].join());
    writeFileSync(path('sales.csv'), ['Region,ds,y', ...lines].join('\n'));
    const args = ['serve', 'sales.csv', '--levels', 'Region', '--model', 'naive', '--past-runs', '3', '--port', '0'];
    const { child, output, exited } = startTreecast([...args, '--threads', '1', ...flags], { cwd: path() });
    const gateway = clientOf(await eventually(() => /dashboard is at (.*)\//.exec(output.stderr)[1]));
    await gateway.ready();
    return { ...gateway, stop: (signal) => (child.kill(signal), exited) };
  };
  const originsOf = async ({ json }) => (await json('/api/origins')).origins.map(({ origin, run }) => [origin, run]);

  const first = await serve(12);
  expect(await originsOf(first)).toEqual([11, 10, 9, 8].map((at) => [month(at), at - 7]));
  expect(await first.json('/api/status')).toMatchObject({ file: 'sales.csv', stream: null });
  expect((await first.post({ Region: 'South', ds: month(12), y: 1 })).status).toBe(400);
  const body = JSON.stringify({ unique_id: 'South', value: 9000, from: month(12), to: month(13) });
  await call(`${first.url}/api/adjustments`, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  await first.serves(5);
  await first.stop('SIGKILL');

  const second = await serve(13);
  expect(await originsOf(second)).toEqual([12, 11, 10, 9].map((at, age) => [month(at), [6, 5, 3, 2][age]]));
  expect((await second.json('/api/node', { id: 'South' })).forecast).toBe(9000);
  expect((await second.json('/api/adjustments')).adjustments).toMatchObject([{ outcome: { helped: false } }]);
  expect((await second.stop('SIGTERM')).code).toBe(0);

  const third = await serve(13, '--horizon', '2');
  expect(await originsOf(third)).toEqual([12, 11, 10, 9].map((at) => [month(at), at - 2]));
  const { past } = await third.json('/api/past', { id: 'South' });
  expect(past[0].points[0].forecast).toBeLessThan(9000);
  expect((await third.json('/api/node', { id: 'South' })).forecast).toBe(9000);
});

it('the commands adjust, list, withdraw, look back and compare', async () => {
  const { options } = await twoOrigins();
  const run = (...args) => treecast([...args, '--data-dir', options.dataDir]);
  const made = await run('adjust', 'South/Nice', '--value', '5000', '--ds', '2021-02', '--reason', 'A fair');
  expect(made.stderr).toMatch(/^Made \w+: South\/Nice = 5000 in 2021-02-01\./);
  await drain(options);
  expect((await latest(options)).reasons).toEqual(['adjustment']);
  expect((await run('compare')).stdout).toMatch(/^level,unique_id,ds,before,after,change,percent\n.*,2021-02-01,/);
  expect((await run('adjust', '--withdraw', made.stdout.trim())).code).toBe(0);
  expect((await run('adjust')).stdout).toMatch(/,withdrawn,Region\/Store,South\/Nice,2021-02-01,2021-02-01,5000,/);
  expect((await run('latest', '--origin', '2020-12')).stdout).toMatch(/^level.*\ntotal,total,,,,2021-01-01,/);
});

describe.skipIf(!hasKafka)('on Kafka', () => {
  const kafka = useKafka();

  it('an adjustment is published, kept with its origin, and judged', async () => {
    const options = newStream({ brokers: kafka.addresses, name: uniqueName(), partitions: 1, shards: 1 });
    await publish(options, sales(0, 12));
    await adjust([{ unique_id: NICE.id, ds: month(12), value: 5000 }], options);
    await drain(options);
    const adjusted = await latest(options);
    expect(adjusted.forecasts.find(({ unique_id }) => unique_id === NICE.id).points[0].forecast).toBe(5000);
    await publish(options, sales(12, 13));
    expect(await latest({ ...options, origin: month(11) })).toEqual(adjusted);
    expect(await listAdjustments(options)).toMatchObject([{ state: 'expired', outcome: { helped: false } }]);
  });
});

describe('compare', () => {
  const file = () =>
    scratch({
      'old.csv': 'unique_id,ds,ets\nA,2021-01,10\nA,2021-02,10\nB,2021-02,50\nC,2021-02,7',
      'new.csv': 'level,unique_id,ds,forecast\nStore,A,2021-02-01,12\nStore,B,2021-02-01,40\nStore,D,2021-02-01,1',
      'later.csv': 'unique_id,ds,forecast\nA,2022-01,1',
      'twice.csv': 'unique_id,ds,forecast\nA,2021-02,1\nA,2021-02,2',
    });

  it('matches nodes and periods however they are spelt, and keeps those of one side', async () => {
    const path = file();
    const { rows } = await compare(path('old.csv'), path('new.csv'));
    expect(rows.map(Object.values)).toEqual([
      ['Store', 'B', '2021-02-01', 50, 40, -10, -20],
      [null, 'C', '2021-02-01', 7, null, -7, -100],
      ['Store', 'A', '2021-02-01', 10, 12, 2, 20],
      ['Store', 'D', '2021-02-01', null, 1, 1, null],
    ]);
  });

  it('refuses forecasts that share no period, or have two for one', async () => {
    const path = file();
    await expect(compare(path('old.csv'), path('later.csv'))).rejects.toThrow(/share no period: 2021-01-01 to/);
    await expect(compare(path('old.csv'), path('twice.csv'))).rejects.toThrow(/line 3: "A" has a second forecast/);
  });
});
