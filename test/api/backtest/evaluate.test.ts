import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { backtest } from '../../../shared/api/backtest/backtest.js';
import { evaluate } from '../../../shared/api/backtest/evaluate.js';
import { forecast } from '../../../shared/api/forecast/forecast.js';
import { aggregate } from '../../../shared/api/aggregate/aggregate.js';
import { hasPython, python } from '../../support/python.js';
import { month, rowOf, sales, SALES, steps } from './sales.js';

const { levels } = SALES;
const METRICS = 'mae mse rmse mape smape wape bias mase rmsse pinball scaled_crps coverage_80'.split(' ');

describe('evaluate', () => {
  it("gives a backtest's own scores for its forecasts", async () => {
    const grid = { model: ['theta', 'naive'] };
    const result = await backtest(sales(), { ...SALES, grid, foldStep: 2, keepForecasts: true });
    const scored = await evaluate(result.forecasts, { data: sales(), levels });
    for (const by of ['level', 'horizon', 'fold']) {
      const own = scored.by(by).rows.filter(({ model }) => model === 'forecast');
      expect(own).toHaveLength(result.by(by).rowCount);
      result.by(by).rows.forEach((row, at) => {
        for (const name of ['candidate', 'level', 'points', 'wrmsse', ...METRICS])
          expect(own[at][name]).toBe(row[name]);
      });
    }
  });

  it('scores a forecast table, whose numeric keys and coarser windows are no forecasts', async () => {
    const rows = sales().map((row) => ({ ...row, Store: row.Store.charCodeAt(0) }));
    const options = { ...SALES, model: 'theta', temporal: 'quarter' };
    const table = await forecast(rows, { ...options, origin: month(53) });
    const scored = await evaluate(table, { data: rows, levels, benchmark: 'base' });
    const [own, base] = ['forecast', 'base'].map((model) => rowOf(scored, { model, level: 'overall' }));
    expect(new Set(scored.column('model'))).toEqual(new Set(['forecast', 'base']));
    expect(own.mase).toBe(rowOf(await backtest(rows, { ...options, folds: 1 }), { level: 'overall' }).mase);
    expect(own.relative_mae).toBe(own.mae / base.mae);
    expect(base.coverage_80).toBeNull();
  });

  it('gives each series its own origin', async () => {
    const data = [...steps([1, 2, 4, 8], { unique_id: 'a/b' }), ...steps([3, 6, 9], { unique_id: 'c' })];
    const forecasts = [
      { unique_id: 'a/b', ds: 4, mine: 5 },
      { unique_id: 'c', ds: 3, mine: 6 },
    ];
    const scored = await evaluate(forecasts, { data, metrics: 'mase' });
    expect(scored.by('node').rows).toMatchObject([
      { unique_id: 'a/b', mase: 2 },
      { unique_id: 'c', mase: 1 },
    ]);
  });

  it('needs no data for a table with actuals, but then has no scaled metrics', async () => {
    const rows = steps([2, 4], { unique_id: 'a', cutoff: 0, mine: 3 });
    const scored = await evaluate(rows);
    expect(scored.rows[0]).toMatchObject({ model: 'mine', rmse: 1, mape: 37.5 });
    expect(scored.columnNames).not.toContain('mase');
    await expect(evaluate(rows, { metrics: 'mase' })).rejects.toThrow(/mase needs the history/);
  });

  it.each([
    ['coverage', /coverage needs columns of intervals/],
    ['mae,coverage', /coverage needs columns of intervals/],
    ['relative-mae', /relative_mae needs a benchmark/],
    ['mae,scaled-crps', /scaled_crps needs columns of intervals or quantiles/],
  ])('refuses the metrics %s, which the table cannot give', async (metrics, message) => {
    await expect(evaluate(steps([2, 4], { mine: 3 }), { metrics })).rejects.toThrow(message);
  });

  it('scores a model called median, and names the bounds that have no model', async () => {
    const scored = await evaluate(steps([2, 4], { mine: 3, 'mine-median': 3, Median: 5, 'net-median': 1 }));
    expect(rowOf(scored, { model: 'Median' }).mae).toBe(2);
    expect(scored.notes).toEqual([expect.stringMatching(/belong to no column of forecasts.*: .?net-median.?\.$/)]);
  });

  it('refuses to split scores in a way that there is not', async () => {
    const scored = await evaluate(steps([2, 4], { mine: 3 }));
    expect(() => scored.by('nodes')).toThrow(/cannot be split by "nodes". Use one of level, node/);
  });

  it('reads headers in any case, and says what it could not score', async () => {
    const rows = [3, null].map((ETS, at) => ({ DS: at + 1, Y: 2, ETS, 'ets-LO-80': 1, 'ets-HI-80': 4, note: 'x' }));
    const scored = await evaluate(rows);
    expect(scored.rows[0]).toMatchObject({ points: 1, coverage_80: 100 });
    expect(scored.notes.join()).toMatch(/not scored: .?note.*Empty forecasts in "ETS"/);
  });

  it.each([
    [[{ unique_id: 'north', ds: month(70), mine: 1 }], /no forecast has a known actual.*end with 2019-12-01/],
    [[{ unique_id: 'west', ds: month(50), mine: 1 }], /row 1: the data have no node "west"/],
    [[{ unique_id: 'north', ds: month(50), note: 'x' }], /no column holds forecasts/],
    [[1, 2].map((mine) => ({ unique_id: 'north', ds: month(50), mine })), /row 2: "north" has a second forecast/],
    [[{ unique_id: 'north', ds: month(50), cutoff: month(50), mine: 1 }], /is not before the period/],
  ])('refuses %j', async (forecasts, message) => {
    await expect(evaluate(forecasts, { data: sales(), levels })).rejects.toThrow(message);
  });
});

describe.skipIf(!hasPython)('beside utilsforecast and hierarchicalforecast', () => {
  it('agrees by node, by level, overall and on the ratio to a benchmark', async () => {
    const data = sales().map((row, at) => (at % 29 === 0 ? { ...row, y: 0 } : row));
    const quantiles = [0.1, 0.3, 0.5, 0.9];
    const run = (model, reconcile) =>
      backtest(data, { ...SALES, model, reconcile, quantiles, folds: 2, keepForecasts: true });
    const [result, naive] = [await run('theta', 'mint_shrink'), await run('seasonal_naive', 'none')];
    const benchmark = naive.forecasts.column('forecast');
    const forecasts = result.forecasts.rows.map((row, at) => ({ ...row, benchmark: benchmark[at] }));
    const history = (await aggregate(data, { levels })).rows;
    const peer = python(join(import.meta.dirname, '../../peers/scores.py'), {
      forecasts,
      history,
      quantiles,
      season: 12,
    });

    expect(forecasts.some(({ y }) => y === 0)).toBe(true);
    const expectSame = (table, theirs, count) => {
      expect(theirs).toHaveLength(count);
      for (const { metric, score, ...place } of theirs) {
        expect(rowOf(table, place)[metric] / score, `${metric} ${JSON.stringify(place)}`).toBeCloseTo(1, 10);
      }
    };
    expectSame(result.by('node'), peer.nodes, 7 * (METRICS.length + 1));
    expectSame(result.by('fold'), peer.levels, 2 * 4 * 6);
  }, 240_000);
});

it('needs no levels for its own forecasts of series named by unique_id', async () => {
  const data = sales().map(({ Store, ds, y }) => ({ unique_id: Store, ds, y }));
  const made = await forecast(data, { ...SALES, levels: 'unique_id', model: 'naive', origin: month(50) });
  expect((await evaluate(made, { data })).rows).toEqual((await evaluate(made, { data, levels: 'unique_id' })).rows);
});

describe('forecasts of more than one frequency', () => {
  const data = sales();
  const made = (temporal) => forecast(data, { ...SALES, model: 'naive', temporal, origin: month(53) });

  it.each(['quarter', '5'])("are scored at the data's, whatever the order of the rows: %s", async (temporal) => {
    const { rows } = await made(temporal);
    const overall = async (given) =>
      rowOf(await evaluate(given, { data, levels, metrics: 'mae' }), { model: 'forecast', level: 'overall' });
    const months = await overall(rows.filter(({ frequency }) => frequency === 'month'));
    expect(months.points).toBeGreaterThanOrEqual(7 * 6);
    expect(await overall(rows.toReversed())).toEqual(months);
  });

  it("are refused if none is of the data's", async () => {
    const quarters = (await made('quarter')).rows.filter(({ frequency }) => frequency === 'quarter');
    await expect(evaluate(quarters, { data, levels })).rejects.toThrow(/longer period than a month.*Set frequency/);
    const scored = await evaluate(quarters, { data, levels, frequency: 'quarter' });
    expect(scored.notes.join()).not.toContain('in a row');
    expect(rowOf(scored, { model: 'forecast', level: 'overall' }).points).toBe(7 * 2);
  });

  it('are all scored where the column only labels series', async () => {
    const rows = [
      ...steps([2, 2], { unique_id: 'a', frequency: 'Monthly', mine: 3 }),
      ...steps([2, 2], { unique_id: 'b', frequency: 'Yearly', mine: 9 }),
    ];
    expect(rowOf(await evaluate(rows), { level: 'overall' })).toMatchObject({ points: 4, mae: 4 });
  });

  it('get a note where only their spacing tells', async () => {
    const rows = [54, 57].map((at) => ({ unique_id: 'north', ds: month(at), mine: 1 }));
    expect((await evaluate(rows, { data, levels })).notes.join()).toMatch(/scored against one month.*set frequency/);
  });
});
