import { describe, expect, it } from 'vitest';
import { MODELS } from '../../shared/core/models/registry.js';
import { expectCoherent } from '../support/coherence.js';
import { drawing, labelAt } from '../support/series.js';
import { month, rowsOf, sales, TestStream } from './harness.js';

const LEAVES = ['a/x', 'a/y', 'b/x', 'c/z'];
const OPTIONS = { levels: 'shop * item', frequency: 'month', horizon: 3, model: 'ets' };

/** Streams 40 months and then two more, one at a time, so that cached fits are advanced. */
async function expectStreamToEqualBatch(options) {
  const stream = await TestStream.start({ ...OPTIONS, refitEvery: 3, history: 38, ...options });
  for (const [from, to] of [
    [0, 40],
    [40, 41],
    [41, 42],
  ]) {
    await stream.send([sales(LEAVES, from, to), { close: month(to - 1) }]);
    await stream.settle();
  }
  const run = await stream.latest();
  expect(rowsOf(run)).toEqual(await stream.batch(sales(LEAVES, 0, 42)));
  return run;
}

describe('stream equals batch', () => {
  it.each([...MODELS.keys()])('with the model %s', async (model) => {
    expect((await expectStreamToEqualBatch({ model })).fallbacks).toEqual({});
  });

  it.each([
    ...['average_proportions', 'proportion_averages', 'forecast_proportions'].map((reconcile) => ({
      reconcile,
      levels: 'shop/item',
    })),
    ...['wls_struct', 'mint_cov', 'emint', 'erm_reg_bu'].map((reconcile) => ({ reconcile })),
    { reconcile: 'middle_out', middleLevel: 'shop', levels: 'shop/item' },
    { distribution: 'bootstrap', quantiles: [0.1], samples: 2, nonNegative: 'exact' },
    { cumulative: true, samples: 2, residuals: 10 },
    { distribution: 'conformal', residuals: 20 },
    { pins: [{ id: 'total', ds: month(42), value: 100 }] },
    { transform: 'box_cox', modelByLevel: { total: 'arima' } },
    { model: 'regression', holidays: 'US' },
    { temporal: ['quarter', 'year'] },
  ])('with %j', async (options) => {
    expectCoherent(rowsOf(await expectStreamToEqualBatch(options)), ['shop', 'item']);
  });
});

describe('regressors in the stream', () => {
  const priced = (from, to) =>
    sales(LEAVES, from, to).map((row, at) => ({ ...row, price: (at * 7) % 5, y: row.y - 3 * ((at * 7) % 5) }));
  const plans = priced(30, 33).map(({ shop, item, ds, price }) => ({ shop, item, ds, price }));

  it('falls back while a future value is missing, and revises when it comes, without moving the watermark', async () => {
    const stream = await TestStream.start({ ...OPTIONS, model: 'regression', regressors: 'price' });
    await stream.send([priced(0, 30), plans.slice(0, -1), { close: month(29) }]);
    const first = await stream.settle();
    expect(first).toMatchObject({ origin: month(29), fallbacks: { 'missing regressors': 3 } });
    expect(first.forecasts.filter(({ fallback }) => fallback).map(({ unique_id }) => unique_id)).toEqual([
      'c',
      'z',
      'c/z',
    ]);

    await stream.send([plans.at(-1), { ...plans[0], ds: '2026-01-01' }]);
    const second = await stream.settle();
    expect([second.origin, second.revision, second.fallbacks]).toEqual([month(29), 1, {}]);
    expect(rowsOf(second)).toEqual(await stream.batch([...priced(0, 30), ...plans]));
    expect(stream.read('rejected')).toEqual([]);
  });
});

describe('forecasts that check themselves', () => {
  async function afterMonth(change, options = {}) {
    const stream = await TestStream.start({ ...OPTIONS, ...options });
    await stream.send([sales(LEAVES, 0, 40), { close: month(39) }]);
    const before = await stream.settle();
    await stream.restart();
    const rows = sales(LEAVES, 40, 41).map(change);
    await stream.send([rows, { close: month(40) }]);
    return { stream, before, rows, after: await stream.settle() };
  }

  it('scores an ordinary month, and raises no alert', async () => {
    const { stream, before, rows, after } = await afterMonth((row) => row);
    const actual = rows.reduce((sum, { y }) => sum + y, 0);
    const point = before.forecasts[0].points[0];
    expect(after.accuracy.map(({ level }) => level)).toEqual(after.levels);
    expect(after.accuracy[0]).toMatchObject({
      wape: expect.closeTo((100 * Math.abs(actual - point.forecast)) / actual, 9),
      interval: 95,
      coverage: actual >= point['lo-95'] && actual <= point['hi-95'] ? 100 : 0,
    });
    expect(stream.read('alerts')).toEqual([]);
  });

  it('raises one alert for a spike and the nodes above it, and not again on revision', async () => {
    const { stream } = await afterMonth((row) => (row.item === 'y' ? { ...row, y: 900 } : row));
    await stream.send([{ shop: 'a', item: 'y', ds: month(40), y: 1 }]);
    expect((await stream.settle()).revision).toBe(1);
    const alerts = stream.read('alerts');
    expect(alerts).toMatchObject([{ run: 2, ds: month(40), unique_id: 'total', nodes: 4 }]);
    expect(alerts[0].related.map(({ unique_id }) => unique_id).sort()).toEqual(['a', 'a/y', 'y']);
  });

  it('raises none for nine weeks of noise under the default model, and one for a store that halves', async () => {
    const { rows } = drawing(3, 'day');
    const stores = (from, to, share = 1) =>
      [...'abcdefghijkl'].flatMap((store) =>
        rows(from, to, (t) => (t % 7 > 4 ? 150 : 100) * (store === 'a' ? share : 1), { store, noise: 0.07 }),
      );
    const stream = await TestStream.start({ levels: 'store', frequency: 'day', horizon: 7, shards: 1 });
    for (let to = 120, from = 0; to <= 183; from = to, to += 7) {
      await stream.send([stores(from, to), { close: labelAt('day', to - 1) }]);
      await stream.settle();
    }
    expect(stream.read('alerts')).toEqual([]);
    await stream.send([stores(183, 184, 0.5), { close: labelAt('day', 183) }]);
    await stream.settle();
    expect(stream.read('alerts')).toMatchObject([{ unique_id: 'a' }]);
  });

  it('raises none with alertThreshold 0', async () => {
    const { stream } = await afterMonth((row) => ({ ...row, y: 900 }), { alertThreshold: 0 });
    expect(stream.read('alerts')).toEqual([]);
  });
});
