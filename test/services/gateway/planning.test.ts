import { describe, expect, it } from 'vitest';
import { compare, latest } from '../../../shared/index.js';
import { scratch, treecast } from '../../support/cli.js';
import { call, drain, month, newStream, publish, sales, startGateway } from './harness.js';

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
