import { describe, expect, it } from 'vitest';
import { backtest, fit, forecast } from '../../shared/index.js';
import { scratch } from '../support/cli.js';

const price = (t) => 5 + ((t * 7) % 5);
const promo = (t) => Number(t % 4 === 1);
const rows = ['a', 'b'].flatMap((shop) =>
  Array.from({ length: 42 }, (_, t) => ({
    shop,
    ds: t + 1,
    y: t < 40 ? 100 - 6 * price(t) + 30 * promo(t) + Math.sin(t * t) : null,
    price: price(t),
    promo: promo(t),
  })),
);
const usual = { levels: 'shop', horizon: 2, reconcile: 'none', threads: 1 };
const forecastsOf = (result, id) => result.rows.filter((row) => row.unique_id === id).map((row) => row.forecast);

describe('regressors by level or node', () => {
  const regressors = ['price', 'promo'];

  it.each(['auto', 'regression', 'arima', 'prophet'])('give %s what it would have with those alone', async (name) => {
    const mixed = await forecast(rows, {
      ...usual,
      regressors,
      model: name,
      modelByLevel: { shop: { name, regressors: ['promo'] } },
      modelByNode: { shop: { b: { name, regressors: [] } } },
    });
    for (const [id, own] of Object.entries({ total: regressors, a: ['promo'], b: [] })) {
      const alone = await forecast(rows, { ...usual, model: name, regressors: own });
      expect(forecastsOf(mixed, id)).toEqual(forecastsOf(alone, id).map((value) => expect.closeTo(value, 6)));
    }
  });

  it('need no future for those that are not chosen', async () => {
    const lacking = rows.map((row) => (row.y === null ? { ...row, price: null } : row));
    const model = { name: 'regression', regressors: 'promo' };
    expect((await forecast(lacking, { ...usual, regressors, model })).rows[0].model).toMatch(/^regression/);
  });

  it('must be among those that are read', () =>
    expect(forecast(rows, { ...usual, model: { name: 'arima', regressors: ['price'] } })).rejects.toThrow(
      /"price", which is not in the setting regressors/,
    ));
});

describe('functions', () => {
  const constant = (value) => ({
    fit: () => ({}),
    advance: (state) => state,
    forecast: (_, { mean, sd }) => (mean.fill(value), sd.fill(1)),
  });

  it('serve as a model beside a pool, and two closures are two models', async () => {
    const options = {
      ...usual,
      threads: 2,
      model: constant(3),
      modelByLevel: { total: { ...constant(7), name: 'seven' } },
    };
    const { rows: made } = await forecast(rows, options);
    expect([made[0], made.at(-1)]).toMatchObject([
      { forecast: 7, model: 'seven' },
      { forecast: 3, model: 'custom' },
    ]);
    expect((await forecast(rows, { ...usual, model: constant(4) })).rows[0].forecast).toBe(4);
  });

  it('serve as a transform, as the same in a module do', async () => {
    const file = scratch({ 'root.mjs': 'export const forward = Math.sqrt, inverse = (x) => x * x;' });
    const transform = { name: 'root', forward: Math.sqrt, inverse: (x) => x * x };
    const [own, loaded] = await Promise.all(
      [transform, file('root.mjs')].map((transform) => forecast(rows, { ...usual, model: 'theta', transform })),
    );
    expect(own.rows[0].model).toContain('+root');
    expect(own.rows).toEqual(loaded.rows);
  });

  it('are candidates of a grid', async () => {
    const grid = { model: [constant(0), { ...constant(65), name: 'near' }] };
    const { rows: scores } = await backtest(rows, { ...usual, grid, metrics: 'mae' });
    expect([...new Set(scores.map(({ candidate }) => candidate))]).toEqual(['near + none', 'custom + none']);
  });

  it('must be all there, and cannot be saved', async () => {
    await expect(forecast(rows, { ...usual, transform: { forward: Math.sqrt } })).rejects.toThrow(/lacks inverse/);
    const fitted = await fit(rows, { ...usual, model: constant(1) });
    expect((await fitted.predict()).rows[0].forecast).toBe(1);
    await expect(fitted.save(scratch()('model'))).rejects.toThrow(/cannot be saved/);
  });
});
