import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { arima } from '../../../shared/core/models/arima/arima.js';
import { dataFile, hasData } from '../../support/data.js';
import { contextOf, fitAndForecast, generate, largestGap, noise } from '../../support/fitting.js';

function accumulate(shocks, weight = 1) {
  let last = 0;
  return shocks.map((shock) => (last = weight * last + shock));
}

const run = (values, options = {}, seasons = [], horizon = 12) =>
  fitAndForecast(arima.create(options, contextOf('step', { seasons })), values, horizon);

describe('arima', () => {
  const walk = accumulate(noise(2, 200).map((shock) => shock + 0.5));
  const seasonal = noise(4, 120).map((shock, t) => shock + 10 * Math.sin((Math.PI * t) / 6));

  it('differences as often as the series was summed', () => {
    expect(run(accumulate(noise(1, 300), 0.5)).fit.label).toMatch(/^arima\(\d,0,\d\)$/);
    expect(run(walk).fit.label).toMatch(/^arima\(\d,1,\d\)\+drift$/);
    expect(run(accumulate(walk)).fit.label).toMatch(/^arima\(\d,2,\d\)$/);
  });

  it('differences a strong season, and has no fitted values for its first cycle', () => {
    const { fit, fitted } = run(seasonal, {}, [12]);
    expect(fit.label).toMatch(/^arima\(\d,0,\d\)\(\d,1,\d\)\[12\]/);
    expect(fitted.findIndex((value) => !Number.isNaN(value))).toBe(12);
  });

  it('seldom takes noise for a season, even on three cycles', () => {
    const lags = Array.from({ length: 100 }, (_, seed) => run(noise(seed, 36), { maxModels: 1 }, [12]).fit?.lags);
    expect(lags.filter((used) => !used || used.includes(12)).length).toBeLessThan(6);
  });

  it('keeps to the limits that it is given', () => {
    expect(run(walk, { drift: false, maxOrder: 0 }).fit.label).toBe('arima(0,1,0)');
    const fixed = { differences: 1, seasonalDifferences: 0, maxSeasonalOrder: 0 };
    expect(run(seasonal, fixed, [12]).fit.label).toMatch(/^arima\(\d,1,\d\)$/);
    expect(run(seasonal, { season: 12, maxModels: 1 }).fit.label).toMatch(/^arima\(0,0,1\)\(0,1,1\)\[12\]/);
  });

  it('repeats an exact pattern with no error', () => {
    const pattern = generate(36, (t) => [0.3, 1.1, 0.7, 2.9][t % 4]);
    const { mean, sd } = run(pattern.slice(0, 24), {}, [4]);
    expect(largestGap(mean, pattern.slice(24))).toBeLessThan(1e-12);
    expect(Math.max(...sd)).toBe(0);
  });

  it.each([52, 168])('follows a season of %d over 4,096 periods, with a small fit', (season) => {
    const shape = noise(5, season, 10);
    const values = accumulate(noise(6, 4096), 0.5).map((value, t) => value + shape[t % season]);
    const { fit, mean } = run(values, {}, [season], season);
    expect(
      largestGap(
        mean,
        generate(season, (h) => shape[(4096 + h) % season]),
      ),
    ).toBeLessThan(2);
    expect(fit.filter.ahead.length).toBeLessThan(season + 7);
  });

  it('covers about 95% of what follows an autoregression', () => {
    let covered = 0;
    for (let seed = 0; seed < 100; seed++) {
      const values = accumulate(noise(seed, 210), 0.6);
      const { mean, sd } = run(values.slice(0, 200), {}, [], 10);
      covered += mean.filter((value, h) => Math.abs(value - values[200 + h]) < 1.96 * sd[h]).length;
    }
    expect(Math.abs(covered / 1000 - 0.95)).toBeLessThan(0.03);
  });

  it.skipIf(!hasData)('has a MASE of at most 0.88 on the monthly M3 series', () => {
    const series = [];
    for (const line of gunzipSync(readFileSync(dataFile('m3-monthly.csv.gz')))
      .toString()
      .trim()
      .split('\n')
      .slice(1)) {
      const [, step, value] = line.split(',');
      if (step === '1') series.push([]);
      series.at(-1).push(+value);
    }
    const meanGap = (first, second) =>
      first.reduce((sum, value, t) => sum + Math.abs(value - second[t]), 0) / first.length;
    const scores = series.map((all) => {
      const past = Float64Array.from(all.slice(0, -18));
      return meanGap(run(past, {}, [12], 18).mean, all.slice(-18)) / meanGap(past.slice(12), past);
    });
    expect(scores.reduce((sum, score) => sum + score) / scores.length).toBeLessThan(0.88);
  });
});
