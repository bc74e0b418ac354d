import { describe, expect, it } from 'vitest';
import { backtest } from '../../../shared/api/backtest/backtest.js';
import { inlineExecutor } from '../../../shared/engine/executor.js';
import { forecast } from '../../../shared/api/forecast/forecast.js';
import { scratch } from '../../support/cli.js';
import { month, rowOf, sales, SALES, steps } from './sales.js';

const NAIVE = { model: 'naive', reconcile: 'bottom_up', folds: 1, horizon: 2, minTrain: 2, threads: 1 };

describe('a fold', () => {
  it.each([
    ['expanding', {}, {}],
    ['sliding', { foldWindow: 'sliding', minTrain: 30 }, { history: 30 }],
    ['temporal', { temporal: 'year' }, { temporal: 'year' }],
  ])('is the forecast from its origin: %s', async (_, folding, plain) => {
    const options = { ...SALES, model: 'theta' };
    const grid = { reconcile: ['mint_shrink', 'average_proportions'] };
    const result = await backtest(sales(), {
      ...options,
      ...folding,
      grid,
      folds: 2,
      foldStep: 4,
      keepForecasts: true,
    });
    expect(result.summary).toMatchObject({ candidates: 2, fits: 2, origins: [month(49), month(53)] });
    for (const reconcile of grid.reconcile) {
      const alone = await forecast(sales(), { ...options, ...plain, reconcile, origin: month(49) });
      const rows = result.forecasts.rows.filter((row) => row.origin === month(49) && row.candidate.endsWith(reconcile));
      expect(rows).toHaveLength(7 * 6);
      for (const { level, unique_id, ds, forecast: value, 'lo-80': low } of rows) {
        expect(rowOf(alone, { level, unique_id, ds })).toMatchObject({ forecast: value, 'lo-80': low });
      }
    }
  });

  it('sees nothing after its origin: not in a fit, a fill, a transform, the weights or a scale', async () => {
    const origin = month(47);
    // Gaps run up to the origin, where a fill that looked ahead would find its other end.
    const gappy = sales()
      .filter(({ Store, ds }) => !(Store === 'a' && ds > month(44) && ds <= origin))
      .map((row) => (row.Store === 'b' && row.ds === origin ? { ...row, y: null } : row));
    const changed = [
      ...gappy.map((row) => (row.ds > origin ? { ...row, y: row.Store === 'c' ? -row.y : 50 * row.y } : row)),
      { Region: 'west', Store: 'e', ds: month(50), y: 1e6, price: 1 },
    ];
    const grid = {
      model: ['ets', { name: 'regression', yearly: 2 }],
      transform: ['none', 'box_cox'],
      reconcile: ['mint_shrink', 'wls_var', 'proportion_averages'],
    };
    const options = { ...SALES, grid, folds: 2, missing: 'interpolate', regressors: 'price', keepForecasts: true };
    const [before, after] = [await backtest(gappy, options), await backtest(changed, options)];
    const madeAt = ({ forecasts }, from) =>
      forecasts.rows
        .filter((row) => row.origin === from)
        .map((row) => JSON.stringify({ ...row, y: undefined }))
        .sort();
    expect(madeAt(before, origin)).toHaveLength(12 * 7 * 6);
    expect(madeAt(after, origin)).toEqual(madeAt(before, origin));
    expect(madeAt(after, month(53))).not.toEqual(madeAt(before, month(53)));

    const scaleOf = async (rows) => {
      const first = await backtest(rows, { ...options, grid: undefined, model: 'naive', folds: 1, testHorizon: 6 });
      const { mae, mase, rmse, rmsse } = rowOf(first.by('node'), { unique_id: 'north' });
      return [mae / mase, rmse / rmsse].map((scale) => scale.toPrecision(12));
    };
    expect(await scaleOf(changed)).toEqual(await scaleOf(gappy));
  });

  it('knows future regressors, and can search among them', async () => {
    const rows = sales().map((row, at) => ({ ...row, noise: Math.sin(at * at) }));
    const grid = { regressors: [['noise'], ['price'], []] };
    const model = { name: 'regression', yearly: 1 };
    const result = await backtest(rows, { ...SALES, model, regressors: 'noise,price', grid, metrics: 'mae' });
    const [best, second] = result.rows.filter(({ level }) => level === 'overall');
    expect(best.candidate).toContain('price');
    expect(best.mae).toBeLessThan(second.mae / 2);
  });
});

describe('actuals', () => {
  const pair = (a, b) => [...steps(a, { key: 'a' }), ...steps(b, { key: 'b' })];
  const byNode = async (rows, options = {}) => {
    const result = await backtest(rows, { ...NAIVE, levels: 'key', ...options });
    return {
      ...Object.fromEntries(result.by('node').rows.map((row) => [row.unique_id, row])),
      notes: result.notes.join(),
    };
  };

  it('takes a period with no row for zero, where missing says so', async () => {
    const { a, total } = await byNode(pair([1, 2, 4, undefined, 5], [1, 1, 1, 1, 1]));
    expect(a).toMatchObject({ points: 2, mae: 2.5, mape: 20, undefined_mape: 1, bias: 1.5 });
    expect(a.mase).toBeCloseTo(2.5 / 1.5, 12);
    expect(total).toMatchObject({ points: 2, mae: 2.5 });
  });

  it.each([
    ['an interpolated period', undefined, 'interpolate'],
    ['an empty cell', null, 'zero'],
  ])('scores neither %s nor a sum that holds it', async (_, gap, missing) => {
    const { a, b, total, notes } = await byNode(pair([1, 2, 4, gap, 5], [1, 1, 1, 1, 1]), { missing });
    expect([a.points, a.mae, b.points, total.points]).toEqual([1, 1, 2, 1]);
    expect(notes).toContain('actual is unknown: 2');
  });

  it('leaves out a node born after the origin, but counts it in the totals', async () => {
    const rows = pair([1, 2, 4, 4, 4], [null, null, null, null, 10]);
    const { b, total, notes } = await byNode(rows, { missing: 'interpolate' });
    expect(b).toMatchObject({ points: 0, mae: null });
    expect(total).toMatchObject({ points: 2, mae: 5 });
    expect(notes).toContain('no history at its origin: 1');
  });

  it('scores the parent of a retired leaf', async () => {
    const { b, total } = await byNode(pair([1, 2, 3, 4, 4, 4], [0]), { missing: 'interpolate', retireAfter: 2 });
    expect([b.points, total.points, total.mae]).toEqual([0, 2, 0]);
  });
});

describe('scores', () => {
  const rows = [
    ...steps([1, 2, 4, 6, 8], { key: 'a' }),
    ...steps([3, 3, 3, 0, 0], { key: 'flat' }),
    ...steps([9, 6, 3, 3, 6], { key: 'c' }),
  ];

  it('counts an undefined metric, and averages the rest', async () => {
    const result = await backtest(rows, { ...NAIVE, levels: 'key' });
    const level = rowOf(result, { level: 'key' });
    expect(level).toMatchObject({ points: 6, undefined_mase: 2, undefined_mape: 2, undefined_wape: 2 });
    expect(level.mase).toBeCloseTo((3 / 1.5 + 1.5 / 3) / 2, 12);
    expect(rowOf(result.by('node'), { unique_id: 'flat' })).toMatchObject({ mae: 3, mase: null, mape: null });
    expect(result.notes.join()).toMatch(/undefined for them: rmsse 2, mape 2/);
  });

  it('weights RMSSE by recent volume within a level, and levels alike', async () => {
    const result = await backtest(rows, { ...NAIVE, levels: 'key', metrics: 'wrmsse' });
    const [total, key, overall] = result.column('wrmsse');
    expect(key).toBeCloseTo((6 * Math.sqrt(10 / 2.5) + 9 * Math.sqrt(4.5 / 9)) / 15, 12);
    // The flat series has no score, and takes its 6 of 21 out of its level's weight.
    expect(overall).toBeCloseTo((total + (15 / 21) * key) / (1 + 15 / 21), 12);
  });

  it('pools nodes and folds for each step ahead', async () => {
    const result = await backtest(rows, { ...NAIVE, levels: 'key', metrics: 'mae,rmse,wape' });
    const second = rowOf(result.by('horizon'), { level: 'key', horizon: 2 });
    expect(second).toMatchObject({ points: 3, mae: 10 / 3, rmse: Math.sqrt(34 / 3), wape: 1000 / 14 });
  });

  it('are the same in any unit', async () => {
    const options = { ...SALES, model: 'theta', metrics: 'mase,smape,scaled_crps,relative_rmse' };
    const usual = rowOf(await backtest(sales(), options), { level: 'overall' });
    const tiny = sales().map((row) => ({ ...row, y: row.y * 1e-9 }));
    const scaled = rowOf(await backtest(tiny, options), { level: 'overall' });
    for (const metric of options.metrics.split(',')) expect(scaled[metric]).toBeCloseTo(usual[metric], 6);
  });
});

describe('running', () => {
  it('gives the same scores however the tasks interleave, and keeps every thread busy on one series', async () => {
    const options = { threads: 1, folds: 6, horizon: 3, grid: { model: ['theta', 'naive'] }, levels: undefined };
    let [running, most, started] = [0, 0, 0];
    const executor = {
      threads: 4,
      async run(task) {
        most = Math.max(most, ++running);
        for (let turn = (started++ * 7) % 5; turn > 0; turn--) await new Promise(setImmediate);
        return inlineExecutor.run(task).finally(() => running--);
      },
    };
    const progress = [];
    const onProgress = (done, total) => progress.push(done / total);
    expect((await backtest(sales(), { ...options, executor, onProgress })).rows).toEqual(
      (await backtest(sales(), options)).rows,
    );
    expect(most).toBeGreaterThanOrEqual(4);
    expect(most).toBeLessThanOrEqual(5);
    expect(progress.at(-1)).toBe(1);
  });

  it('reports a failing candidate and goes on, but fails if all do', async () => {
    const path = scratch({
      'broken.mjs': "export default { fit() { throw new Error('no luck'); }, advance() {}, forecast() {} };",
    });
    const grid = { model: ['naive', 'nonesuch', path('broken.mjs')] };
    const result = await backtest(sales(), { ...SALES, grid });
    expect(new Set(result.column('model'))).toEqual(new Set(['naive']));
    expect(result.summary.failed).toBe(2);
    expect(result.notes.join()).toMatch(/There is no model "nonesuch".*made no forecast.*no luck/);
    await expect(backtest(sales(), { ...SALES, grid: { model: grid.model.slice(1) } })).rejects.toThrow(
      /Every candidate/,
    );
  });

  it('stops when cancelled', async () => {
    const controller = new AbortController();
    const options = { ...SALES, model: 'naive', signal: controller.signal, onProgress: () => controller.abort() };
    await expect(backtest(sales(), options)).rejects.toMatchObject({ code: 'CANCELLED' });
  });
});

describe('data too short for the usual folds', () => {
  const options = { levels: SALES.levels, model: 'naive', threads: 1 };

  it.each([
    [24, {}, 'foldHorizon is 8 and minTrain 16'],
    [24, { horizon: 3 }, 'foldHorizon is 3 and minTrain 21'],
    [36, { testHorizon: 6 }, 'foldHorizon is 12 and minTrain 18'],
  ])('get one fold from %i months with %j', async (months, given, note) => {
    const result = await backtest(sales({ months }), { ...options, ...given });
    expect(result.notes.join(' ')).toContain(note);
    expect(rowOf(result, { level: 'overall' }).rmsse).toBeGreaterThan(0);
  });

  it.each([{ minTrain: 24 }, { horizon: 12 }])('are refused if %j leaves no room', async (given) => {
    await expect(backtest(sales({ months: 24 }), { ...options, ...given })).rejects.toThrow(/One fold needs 36/);
  });

  it.each([
    [12, {}, { minTrain: 8, foldHorizon: 4, scaleSeason: 1 }],
    [16, { horizon: 2, testHorizon: 6 }, { minTrain: 12, testHorizon: 2, scaleSeason: 1 }],
    [24, { horizon: 12 }, { minTrain: 16, foldHorizon: 8 }],
    [24, { minTrain: 24, horizon: 3 }, { minTrain: 21 }],
  ])('are refused at %i months with %j, with settings that work', async (months, given, remedy) => {
    const { message } = await backtest(sales({ months }), { ...options, ...given }).catch((error) => error);
    const named = [...message.matchAll(/(\w+) to (\d+)/g)].map(([, name, value]) => [name, +value]);
    expect(Object.fromEntries(named)).toEqual(remedy);
    const result = await backtest(sales({ months }), { ...options, ...given, ...remedy });
    expect(rowOf(result, { level: 'overall' }).rmsse).toBeGreaterThan(0);
  });

  it('are not ranked, and say why, if no fold sees more than a season', async () => {
    const { notes } = await backtest(sales({ months: 12 }), { ...options, minTrain: 8, foldHorizon: 4 });
    expect(notes.join(' ')).toMatch(
      /No candidate has a rmsse.* 12 periods, and no fold sees more than 8. Lower scaleSeason/,
    );
  });
});

it('says that regressors have no effect only if no candidate reads them', async () => {
  const notesOf = async (model) =>
    (await backtest(sales(), { ...SALES, folds: 1, regressors: 'price', grid: { model } })).notes;
  expect(await notesOf(['regression', 'theta'])).toEqual([]);
  expect(await notesOf(['theta'])).toEqual([expect.stringMatching(/^The regressors have no effect on theta/)]);
});
