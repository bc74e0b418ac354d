import { describe, expect, test } from 'vitest';
import { forecast } from '../../../shared/api/forecast/forecast.js';
import { aggregate } from '../../../shared/api/aggregate/aggregate.js';
import { dataFile, hasData } from '../../support/data.js';
import { times } from '../../support/reconcile.js';

const PROBABILITIES = times(99, (at) => (at + 1) / 100);
const sumOf = (rows, valueOf) => rows.reduce((sum, row) => sum + valueOf(row), 0);

/** Twice the mean pinball loss over the percentiles, as a share of the actuals. */
function scaledCrps(rows) {
  const loss = (row) => sumOf(PROBABILITIES, (p) => (row.y - row[`q-${p}`]) * (p - (row.y < row[`q-${p}`] ? 1 : 0)));
  return (2 * sumOf(rows, loss)) / PROBABILITIES.length / sumOf(rows, ({ y }) => y);
}

const coverage = (rows, level) =>
  (100 * sumOf(rows, (row) => row.y >= row[`lo-${level}`] && row.y <= row[`hi-${level}`])) / rows.length;

describe.skipIf(!hasData)('monthly tourism in 2016', () => {
  test("intervals cover what they say, and the scaled CRPS is below hierarchicalforecast's best", async () => {
    const [file, levels] = [dataFile('tourism-monthly.csv.gz'), 'State/Zone/Region * Purpose'];
    const keyOf = (row) => `${row.level} ${row.unique_id} ${row.ds}`;
    const actuals = new Map(
      [...(await aggregate(file, { levels }))].filter(({ ds }) => ds >= '2016').map((row) => [keyOf(row), row.y]),
    );
    const result = await forecast(file, {
      levels,
      origin: '2015-12-01',
      horizon: 12,
      model: 'ets',
      quantiles: PROBABILITIES,
      threads: 1,
    });
    const rows = result.rows.map((row) => ({ ...row, y: actuals.get(keyOf(row)) }));

    expect(scaledCrps(rows)).toBeLessThan(0.1313);
    expect(Math.abs(coverage(rows, 95) - 95)).toBeLessThan(3);
    // The leaves are skewed, which makes a normal 80% interval a little wide.
    expect(Math.abs(coverage(rows, 80) - 80)).toBeLessThan(6);
  }, 120_000);
});
