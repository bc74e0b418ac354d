import { Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { temporalSumming } from '../../../shared/core/hierarchy/temporal.js';
import { Random } from '../../../shared/core/numeric/random.js';
import { temporalReconciler } from '../../../shared/core/reconcile/temporal.js';
import { reconcile } from '../../../shared/api/reconcile/reconcile.js';
import { relativeError, textbookProjection, times } from '../../support/reconcile.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

describe('one series', () => {
  const range = { from: 12, to: 24 };
  // Quarters and thirds of a year cross.
  const windows = [12, 4, 3, 1].flatMap((factor) =>
    times(12 / factor, (at) => ({ from: 12 + at * factor, to: 12 + (at + 1) * factor })),
  );
  const random = new Random(1);
  const mean = Float64Array.from(windows, ({ from, to }) => (to - from) * (10 + random.normal()));
  const sd = Float64Array.from(windows, ({ from, to }) => (to - from) ** 0.7);
  const reconciler = temporalReconciler(windows, range);

  test('is weighted by its variances', () => {
    const p = textbookProjection(temporalSumming(windows, range), Matrix.diag([...sd].map((value) => value ** 2)));
    const result = reconciler({ mean, sd });
    expect(relativeError(result.mean, p.mmul(Matrix.columnVector(mean)).to1DArray())).toBeLessThan(1e-12);
    expect(relativeError(result.sd, sd)).toBeLessThan(1e-14);
  });

  test('keeps the periods that are past', () => {
    const result = reconciler({ mean, sd }, [1, 2, 3, 4]);
    expect([...result.mean.subarray(8, 12)]).toEqual([1, 2, 3, 4]);
    expect([result.mean[4], result.sd[4]]).toEqual([6, 0]);
    expect(result.mean[0]).toBeCloseTo(sum(result.mean.subarray(8)), 10);
    expect(result.sd[0]).toBeLessThan(sd[0]);
  });

  test('is not moved by a window with no forecast, nor ruled by one that claims to be certain', () => {
    const without = reconciler({ mean: mean.map((value, at) => (at < 8 ? NaN : value)), sd });
    expect(relativeError(without.mean.subarray(8), mean.subarray(8))).toBeLessThan(1e-12);
    const certain = reconciler({ mean: mean.with(0, 1000), sd: sd.with(0, 0) });
    expect(certain.sd[0]).toBeCloseTo(Math.sqrt(12), 10);
    expect(certain.mean[0]).toBeLessThan(600);
  });
});

describe('tables', () => {
  const LEVELS = { year: 12, quarter: 3, month: 1 };
  const month = (index) => new Date(Date.UTC(2020, index)).toISOString().slice(0, 10);
  const table = (ids, from, months, cellsOf) =>
    ids.flatMap((id) =>
      Object.entries(LEVELS).flatMap(([frequency, factor]) =>
        times(months / factor, (at) => ({
          unique_id: id,
          frequency,
          ds: month(from + at * factor),
          ...cellsOf(id, factor, at),
        })),
      ),
    );
  const random = new Random(2);
  const size = (id, factor) => factor * (id === 'total' ? 20 : 10);
  const noisy = (id, factor) => size(id, factor) * (1 + 0.1 * random.normal());
  const IDS = ['total', 'A', 'B'];
  const base = table(IDS, 0, 24, (id, factor) => ({ M: noisy(id, factor) }));
  const fitted = table(IDS, -240, 240, (id, factor) => ({ y: size(id, factor), M: noisy(id, factor) }));
  const series = (rows, id, frequency) =>
    rows.filter((row) => row.unique_id === id && row.frequency === frequency).map(({ M }) => M);

  test.each(['ols', 'wls_var', 'mint_shrink', 'bottom_up'])(
    '%s makes months add to quarters and years while stores add to the total',
    async (method) => {
      const { rows } = await reconcile(base, { levels: 'Store', fitted, reconcile: method });
      for (const id of IDS) {
        for (const [frequency, factor] of Object.entries(LEVELS)) {
          const sums = times(24 / factor, (at) => sum(series(rows, id, 'month').slice(at * factor, (at + 1) * factor)));
          expect(relativeError(series(rows, id, frequency), sums)).toBeLessThan(1e-14);
        }
      }
      const stores = series(rows, 'A', 'month').map((value, at) => value + series(rows, 'B', 'month')[at]);
      expect(relativeError(series(rows, 'total', 'month'), stores)).toBeLessThan(1e-14);
    },
  );

  test('ols both ways at once is ols over time and then across', async () => {
    const overTime = (await reconcile(base, { reconcile: 'ols' })).rows;
    const gap = (frequency) =>
      series(overTime, 'total', frequency)[0] -
      series(overTime, 'A', frequency)[0] -
      series(overTime, 'B', frequency)[0];
    const { rows } = await reconcile(base, { levels: 'Store', reconcile: 'ols' });
    for (const frequency of Object.keys(LEVELS)) {
      expect(series(rows, 'A', frequency)[0]).toBeCloseTo(series(overTime, 'A', frequency)[0] + gap(frequency) / 3, 9);
    }
  });

  test.each(['forecast_proportions', 'average_proportions', 'proportion_averages'])(
    '%s over two years shares out both',
    async (method) => {
      const { rows } = await reconcile(base, { fitted, reconcile: method });
      const months = series(rows, 'A', 'month');
      expect(relativeError([sum(months.slice(0, 12)), sum(months.slice(12))], series(base, 'A', 'year'))).toBeLessThan(
        1e-14,
      );
    },
  );

  test('months hold as many days as the calendar says', async () => {
    const days = times(60, (at) => ({ frequency: 'day', ds: new Date(Date.UTC(2020, 0, at + 1)), M: 1 }));
    const months = [0, 1].map((at) => ({ frequency: 'month', ds: new Date(Date.UTC(2020, at)), M: 0 }));
    expect([...(await reconcile([...months, ...days], { reconcile: 'bottom_up' })).column('M').subarray(0, 2)]).toEqual(
      [31, 29],
    );
  });

  test('a window is pinned by its name', async () => {
    const { rows } = await reconcile(base, {
      levels: 'Store',
      reconcile: 'ols',
      pins: { id: 'total//year-2', value: 300 },
    });
    expect(series(rows, 'total', 'year')[1]).toBe(300);
  });

  test('a year that lacks months is refused, and so is a table of one frequency', async () => {
    const short = base.filter(({ frequency, ds }) => frequency === 'year' || ds < '2021-07');
    await expect(reconcile(short, { reconcile: 'ols' })).rejects.toThrow(
      /this year runs from 2021-01-01 to 2021-12-01/,
    );
    const months = base.filter(({ frequency }) => frequency === 'month');
    await expect(reconcile(months, { levels: 'Store', reconcile: 'ols', temporal: 'year' })).rejects.toThrow(
      /several frequencies/,
    );
  });
});
