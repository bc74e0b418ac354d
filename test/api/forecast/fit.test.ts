import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fit, forecast, loadModel, runTask } from '../../../shared/index.js';
import { month, sales } from '../../stream/harness.js';
import { scratch } from '../../support/cli.js';
import { expectCoherent } from '../../support/coherence.js';

const ROWS = [...sales(['a/x', 'a/y'], 0, 40), ...sales(['b/x'], 6, 40)];
const OPTIONS = { levels: 'shop/item', model: 'holt_winters', threads: 1 };

/** An executor of the user's own, which also counts the nodes that were estimated. */
function counting() {
  const executor = {
    threads: 1,
    estimated: 0,
    async run(task) {
      const result = await runTask(task);
      executor.estimated += result?.estimated ?? 0;
      return result;
    },
  };
  return executor;
}

describe('fit and predict', () => {
  it.each(['holt_winters', 'auto_arima', 'sarimax', 'prophet'])('equal forecast with %s', async (model) => {
    const fitted = await fit(ROWS, { ...OPTIONS, model });
    expect((await fitted.predict({ horizon: 4 })).rows).toEqual(
      (await forecast(ROWS, { ...OPTIONS, model, horizon: 4 })).rows,
    );
  });

  it('predicts for another horizon and reconciler without fitting again, unless memory is low', async () => {
    const change = { horizon: 2, reconcile: 'ols' };
    const expected = (await forecast(ROWS, { ...OPTIONS, ...change })).rows;
    for (const [lowMemory, estimated] of [
      [false, 0],
      [true, 6],
    ]) {
      const executor = counting();
      expect((await (await fit(ROWS, { ...OPTIONS, lowMemory })).predict({ ...change, executor })).rows).toEqual(
        expected,
      );
      expect(executor.estimated).toBe(estimated);
    }
    await expect((await fit(ROWS, OPTIONS)).predict({ model: 'theta' })).rejects.toThrow(/call fit again/);
  });

  it('shows models, residuals, errors and the summing matrix', async () => {
    const fitted = await fit(ROWS, { ...OPTIONS, model: 'naive' });
    const residuals = (await fitted.residuals()).rows.filter((row) => row.unique_id === 'b/x');
    const [first, second] = sales(['b/x'], 6, 8);
    expect(residuals.slice(0, 2)).toMatchObject([
      { ds: month(6), y: first.y, fitted: null, residual: null },
      { ds: month(7), y: second.y, fitted: expect.closeTo(first.y, 10), residual: second.y - first.y },
    ]);
    const mse = residuals.slice(1).reduce((sum, { residual }) => sum + residual ** 2 / 33, 0);
    expect(fitted.models.rows.at(-1)).toMatchObject({
      unique_id: 'b/x',
      model: 'naive',
      fallback: null,
      mse: expect.closeTo(mse, 9),
    });
    expect(fitted.summing.toDense().slice(0, 3)).toEqual([
      [1, 1, 1],
      [1, 1, 0],
      [0, 0, 1],
    ]);
  });

  it('reconciles the in-sample values on request', async () => {
    const { inSample } = await (await fit(ROWS, OPTIONS)).predict({ inSample: true });
    const rows = inSample.rows.filter(({ ds }) => ds >= month(6));
    expect(inSample.rowCount).toBe(4 * 40 + 2 * 34);
    expectCoherent(rows, ['shop', 'item']);
    expect(() => expectCoherent(rows, ['shop', 'item'], 'base')).toThrow();
  });

  it('takes future regressors at prediction time, on the calendar of the fit', async () => {
    const sunday = (week) => new Date(Date.UTC(2023, 0, 1 + 7 * week)).toISOString().slice(0, 10);
    const rows = Array.from({ length: 60 }, (_, week) => ({
      ds: sunday(week),
      price: week % 5,
      y: 100 - 8 * (week % 5) + Math.sin(week * week),
    }));
    const fitted = await fit(rows, { model: 'regression', regressors: ['price'], threads: 1 });
    await expect(fitted.predict({ horizon: 2 })).rejects.toThrow(/"price" has no value/);
    const future = [
      { ds: sunday(60), price: 0 },
      { ds: sunday(61), price: 5 },
    ];
    expect(
      (await fitted.predict({ horizon: 2, future })).rows.map(({ ds, forecast }) => [ds, Math.round(forecast / 10)]),
    ).toEqual([
      [sunday(60), 10],
      [sunday(61), 6],
    ]);
  });

  describe('after a wide table', () => {
    const rows = Array.from({ length: 43 }, (_, at) => {
      const price = (at * at) % 7;
      return { ds: month(at), price, a: 100 - 8 * price + Math.sin(at * at), b: 50 + 3 * price + Math.cos(at * at) };
    });
    const past = rows.slice(0, 40);
    const blank = rows.slice(40).map((row) => ({ ...row, a: null, b: null }));
    const bare = blank.map(({ ds, price }) => ({ ds, price }));
    const options = { model: 'regression', regressors: ['price'], horizon: 3, threads: 1 };

    it.each([{ levels: 'shop' }, { tree: { total: ['a', 'b'] } }])(
      'takes them wide or long, under %j',
      async (shape) => {
        const fitted = await fit(past, { ...options, ...shape });
        const expected = (await forecast([...past, ...blank], { ...options, ...shape })).rows;
        const long = ['a', 'b'].flatMap((shop) => bare.map((row) => ({ shop, ...row })));
        for (const future of [bare, blank, long]) expect((await fitted.predict({ future })).rows).toEqual(expected);
      },
    );

    it('takes them by the keys that its rows had', async () => {
      const byRegion = (some) =>
        [0, 1].flatMap((at) => some.map((row) => ({ ...row, region: 'NS'[at], price: row.price + at })));
      const shape = { ...options, levels: 'region/shop', layout: 'wide' };
      const { rows: predicted } = await (await fit(byRegion(past), shape)).predict({ future: byRegion(bare) });
      expect(predicted).toEqual((await forecast(byRegion([...past, ...blank]), shape)).rows);
    });

    it('does not take a table whose key is misnamed for a wide one', async () => {
      const fitted = await fit(past, { ...options, levels: 'shop' });
      for (const stores of [['a'], [1, 2]]) {
        const future = stores.flatMap((store) => bare.map((row) => ({ store, ...row })));
        await expect(fitted.predict({ future })).rejects.toThrow(/no column "shop"/);
      }
    });
  });

  it("gives a model's components, which add up to its forecast", async () => {
    const fitted = await fit(ROWS, { ...OPTIONS, model: 'prophet', horizon: 1 });
    const { ds, y, ...parts } = (await fitted.components('a')).rows.at(-1);
    const { base } = (await fitted.predict()).rows.find((row) => row.unique_id === 'a');
    expect([ds, y, Object.values(parts).reduce((sum, part) => sum + part)]).toEqual([
      month(40),
      null,
      expect.closeTo(base, 8),
    ]);
    await expect((await fit(ROWS, OPTIONS)).components('a')).rejects.toThrow(/has no components/);
  });
});

describe('saved models', () => {
  it('predict as the live one does, with no fitting, also with a tree and models by level', async () => {
    const rows = ROWS.map(({ shop, item, ds, y }) => ({ node: shop + item, ds, y }));
    const options = {
      tree: { top: ['a', 'bx'], a: ['ax', 'ay'] },
      modelByLevel: new Map([['total', 'theta']]),
      threads: 1,
    };
    const [live, path, executor] = [await fit(rows, options), scratch()('model.treecast'), counting()];
    await live.save(path);
    const stored = await loadModel(path, { executor });
    expect((await stored.predict({ executor })).rows).toEqual((await live.predict()).rows);
    expect(executor.estimated).toBe(0);
  });

  it('are refused when damaged, cut short or something else', async () => {
    const file = scratch({ other: 'ds,y\n' });
    await (await fit(ROWS, OPTIONS)).save(file('good'));
    const bytes = readFileSync(file('good'));
    writeFileSync(file('short'), bytes.subarray(0, 200));
    writeFileSync(
      file('flipped'),
      bytes.map((byte, at) => (at === 900 ? byte ^ 1 : byte)),
    );
    for (const name of ['short', 'flipped'])
      await expect(loadModel(file(name))).rejects.toMatchObject({ code: 'DAMAGED' });
    await expect(loadModel(file('other'))).rejects.toThrow(/not a saved Treecast model/);
  });
});
