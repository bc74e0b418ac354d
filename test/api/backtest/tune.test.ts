import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { backtest } from '../../../shared/api/backtest/backtest.js';
import { tune } from '../../../shared/api/backtest/tune.js';
import { forecast } from '../../../shared/api/forecast/forecast.js';
import { readTree } from '../../../shared/input/tree/load-tree.js';
import { scratch, treecast } from '../../support/cli.js';
import { dataFile, hasData } from '../../support/data.js';
import { month, rowOf, sales, SALES, steps } from './sales.js';

const grid = { model: ['naive', 'seasonal_naive', 'theta'], reconcile: ['ols', 'bottom_up'] };

/** A trend and a fixed season: naive suits the one, and seasonal_naive the other. */
function unlike(at) {
  return { walk: 100 + 3 * at + Math.sin(at * at), cycle: 500 + 200 * (at % 4) + Math.cos(at * at) };
}

describe('tune', () => {
  it('ranks by the folds, scores the winner on the test horizon, and refits it', async () => {
    const result = await tune(sales(), { ...SALES, grid, metrics: 'mae', selectBy: 'wape' });
    const [best] = result.rows;
    expect(result.summary).toMatchObject({ candidates: 6, fits: 9, testHorizon: 6, origins: [35, 41, 47].map(month) });
    expect(result.column('mean_test_wape')).toEqual(result.column('mean_test_wape').toSorted());
    expect(best).toMatchObject({
      rank: 1,
      candidate: result.winner.label,
      status: 'ok',
      mean_test_wape: result.winner.foldScore,
    });
    expect(best.mean_test_mae).toBeCloseTo((best.fold1_test_mae + best.fold2_test_mae + best.fold3_test_mae) / 3, 12);
    expect(best.mean_fit_time).toBeGreaterThan(0);

    const options = { ...result.winner.options, threads: 1 };
    const last = await backtest(sales(), { ...options, folds: 1, metrics: 'wape' });
    expect(result.winner.testScore).toBe(rowOf(last, { level: 'overall' }).wape);
    expect(result.forecast.rows).toEqual((await forecast(sales(), options)).rows);
  });

  it('scores as a backtest does, though its fits carry more residuals', async () => {
    const options = { ...SALES, model: 'theta', residuals: 20, testHorizon: 6, metrics: 'mase,scaled_crps' };
    const search = { ...options, grid: { reconcile: ['mint_shrink', 'average_proportions'], residuals: [12, 20] } };
    expect((await tune(sales(), search)).scores.rows).toEqual((await backtest(sales(), search)).rows);
  });

  it('never lets selection see the test horizon', async () => {
    const options = { ...SALES, grid, selectPer: 'node', summaryColumns: 'rank,candidate,*_test_*,*_train_*' };
    const changed = sales().map((row) => (row.ds > month(53) ? { ...row, y: -7 * row.y } : row));
    const [before, after] = [await tune(sales(), options), await tune(changed, options)];
    expect(after.rows).toEqual(before.rows);
    expect(after.winner.options).toEqual(before.winner.options);
    expect(after.winner.testScore).toBeGreaterThan(10 * before.winner.testScore);
  });

  it('gives train scores from the fits, rounded, in the columns asked for', async () => {
    const rows = steps([1, 2, 4, 7, 11, 16, 22]);
    const options = { model: 'naive', horizon: 1, folds: 2, threads: 1, metrics: 'mae', decimals: 1 };
    const result = await tune(rows, { ...options, summaryColumns: '*_train_mae,rank' });
    expect(result.rows).toEqual([{ mean_train_mae: 2.3, fold1_train_mae: 2, fold2_train_mae: 2.5, rank: 1 }]);
    await expect(tune(rows, { ...options, summaryColumns: 'rnak' })).rejects.toThrow(/no column matches "rnak"/);
  });

  it('selects by nearness for bias, and refuses a metric that nothing has', async () => {
    const options = { grid: { model: ['naive', 'theta'] }, horizon: 2, threads: 1 };
    const rising = steps(Array.from({ length: 30 }, (_, at) => at + Math.sin(at) / 9));
    const { rows } = await tune(rising, { ...options, selectBy: 'bias' });
    expect(rows.map(({ model }) => model)).toEqual(['theta', 'naive']);
    expect(rows[1].mean_test_bias).toBeLessThan(rows[0].mean_test_bias);
    await expect(tune(steps(Array(30).fill(5)), options)).rejects.toThrow(/No candidate has a rmsse/);
  });

  it('prunes the weak, and lists the failed', async () => {
    const models = { model: [...grid.model, { name: 'theta', transform: 'log' }, { name: 'ets', trned: 'A' }] };
    const result = await tune(sales(), { ...SALES, grid: models, prune: 0.5 });
    expect(result.summary).toMatchObject({ fits: 4 + 2 + 1, pruned: 3, failed: 1 });
    expect(result.rows[0]).toMatchObject({ rank: 1, status: 'ok', fold3_test_rmsse: expect.any(Number) });
    const pruned = result.rows.filter(({ status }) => status === 'pruned');
    expect(pruned.map(({ rank, mean_test_rmsse: mean }) => [rank, mean])).toEqual(Array(3).fill([null, null]));
    const first = (wentOn) =>
      result.rows
        .filter((row) => row.status !== 'failed' && (row.fold2_test_rmsse !== null) === wentOn)
        .map((row) => row.fold1_test_rmsse);
    expect(first(false)).toHaveLength(2);
    expect(Math.max(...first(true))).toBeLessThanOrEqual(Math.min(...first(false)));
    expect(rowOf(result, { status: 'failed' }).error).toContain('trned');
  });

  it('keeps the search when the data give no future regressors to forecast with', async () => {
    const result = await tune(sales(), {
      ...SALES,
      model: 'regression',
      reconcile: 'ols',
      regressors: 'price',
      folds: 1,
    });
    expect(result.forecast).toBeUndefined();
    expect(result.notes.join()).toMatch(/no forecast from all the data.*"price"/);
  });

  it("writes a sliding window, a tree and only the winner's own reconciler settings", async () => {
    const tree = await readTree({ all: ['north', 'south'], north: ['a', 'b'], south: ['c', 'd'] });
    const rows = sales().map(({ Store, ds, y }) => ({ Store, ds, y }));
    const options = { tree, horizon: 6, model: 'theta', threads: 1, foldWindow: 'sliding', middleLevel: 'depth_1' };
    const result = await tune(rows, {
      ...options,
      grid: { reconcile: ['bottom_up', 'middle_out'] },
      origin: month(58),
    });
    const written = parse(await result.toYaml());
    expect(result.summary.failed).toBe(0);
    expect(written).toMatchObject({ frequency: 'month', history: 35, nodeColumn: 'Store' });
    expect('middleLevel' in written).toBe(written.reconcile === 'middle_out');
    expect((await forecast(rows, { ...written, origin: month(58), threads: 1 })).rows).toEqual(result.forecast.rows);
  });

  it.skipIf(!hasData)('makes 12 fits of the example, with a best MAPE of at most 7.4', async () => {
    const example = parse(readFileSync(join(import.meta.dirname, '../../../examples/grid-search.yaml'), 'utf8'));
    const result = await tune(dataFile('peyton-manning.csv'), { ...example, threads: 1 });
    expect(result.summary).toMatchObject({ candidates: 4, fits: 12, failed: 0 });
    expect(result.rows[0].mean_test_mape).toBeLessThanOrEqual(7.4);
  });
});

describe("the winner's file", () => {
  it.each([
    ['level', 'modelByLevel'],
    ['node', 'modelByNode'],
  ])(
    'is taken unchanged by forecast and run, with a model for each %s',
    async (per, setting) => {
      // Weeks from Sunday, under names that the reader has to guess. The two seasons cancel in the total.
      const lines = Array.from({ length: 40 }, (_, at) => {
        const week = new Date(Date.UTC(2023, 0, 1 + 7 * at)).toISOString().slice(0, 10);
        const { walk, cycle } = unlike(at);
        return `__proto__,${week},${cycle}\nwalk,${week},${walk}\nmirror,${week},${1500 - cycle}\n`;
      });
      const path = scratch({ 'data.csv': `Item,Week,Units\n${lines.join('')}` });
      const run = async (...args) => {
        const result = await treecast([...args, '--threads', '1'], { cwd: path() });
        expect(result.code, result.stderr).toBe(0);
        return result;
      };
      const search =
        '--levels Item --season 4 --horizon 2 --models naive,seasonal_naive --reconcilers ols --select-by mae';
      const tuned = await run(
        'tune',
        'data.csv',
        ...`${search} --select-per ${per} --winner w.yaml --forecasts f.csv`.split(' '),
      );
      expect(tuned.stderr).toContain('2 candidates on 3 folds');
      const written = parse(readFileSync(path('w.yaml'), 'utf8'));
      expect(written).toMatchObject({
        frequency: 'week',
        weekStart: 'sunday',
        time: 'Week',
        value: 'Units',
        horizon: 2,
      });
      expect(written[setting]).toEqual(
        per === 'level' ? { total: 'naive' } : { total: { total: 'naive' }, Item: { walk: 'naive' } },
      );

      const expected = readFileSync(path('f.csv'), 'utf8');
      expect(expected).toMatch(/^total,total,.*,naive,/m);
      expect((await run('forecast', 'data.csv', '-c', 'w.yaml')).stdout).toBe(expected);
      await run('send', 'data.csv', '-c', 'w.yaml', '--close');
      await run('run', '-c', 'w.yaml', '--until-idle', '--port', '0');
      expect((await run('latest', '-c', 'w.yaml')).stdout).toBe(expected);
    },
    240_000,
  );

  it('is not mistaken for a grid: forecast says that it did not search', async () => {
    const { notes } = await forecast(sales(), { ...SALES, model: 'naive', grid });
    expect(notes.join()).toContain('The grid was not searched');
  });
});
