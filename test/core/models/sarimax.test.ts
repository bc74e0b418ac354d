import { beforeAll, describe, expect, it } from 'vitest';
import { createFilter, runFilter, startFilter } from '../../../shared/core/models/arima/filter.js';
import { sarimax } from '../../../shared/core/models/arima/sarimax.js';
import { factorGram, solveLower } from '../../../shared/core/numeric/normal-equations.js';
import { contextOf, fitAndForecast, generate, largestGap, largestRelativeGap, noise } from '../../support/fitting.js';
import { hasPython, python } from '../../support/python.js';

/** ar(B)·y = ma(B)·shocks, with the polynomials as {lag: coefficient}. */
function simulate(shocks, ar, ma = {}) {
  const values = shocks.slice();
  values.forEach((_, t) => {
    for (const [lag, weight] of Object.entries(ar)) values[t] += weight * (values[t - +lag] ?? 0);
    for (const [lag, weight] of Object.entries(ma)) values[t] += weight * (shocks[t - +lag] ?? 0);
  });
  return values;
}

describe('the filter', () => {
  it.each([
    [{ 1: 0.6 }, {}],
    [{}, { 1: -0.95 }],
    [{ 1: 0.5, 2: -0.3, 3: 0.2 }, { 1: 0.4 }],
    [{ 1: 0.7 }, { 1: 0.3, 4: -0.8, 5: -0.24 }],
  ])('gives the innovations of the full covariance matrix: %o %o', (ar, ma) => {
    const values = noise(1, 60);
    const psi = simulate(new Float64Array(600).fill(1, 0, 1), ar, ma);
    const covariances = generate(60, (lag) => psi.reduce((sum, weight, t) => sum + weight * (psi[t + lag] ?? 0), 0));
    const matrix = generate(3600, (at) => covariances[Math.abs((at % 60) - Math.floor(at / 60))]);
    const expected = solveLower(factorGram(matrix, 60), values.slice());

    const filter = createFilter(+(Object.keys(ar).at(-1) ?? 0), +(Object.keys(ma).at(-1) ?? 0));
    filter.ar.set(filter.ar.map((_, lag) => (lag === 0 ? 1 : -(ar[lag] ?? 0))));
    filter.ma.set(filter.ma.map((_, lag) => (lag === 0 ? 1 : (ma[lag] ?? 0))));
    const [innovations, variances] = [new Float64Array(60), new Float64Array(60)];
    startFilter(filter);
    runFilter(filter, values, innovations, variances);
    const standardized = innovations.map((value, t) => value / Math.sqrt(variances[t]));
    expect(largestGap(standardized, expected)).toBeLessThan(1e-9);
  });
});

describe('sarimax', () => {
  it('forecasts a random walk with drift by the textbook formulas', () => {
    const values = simulate(
      noise(2, 50).map((shock) => shock + 0.5),
      { 1: 1 },
    );
    const model = sarimax.create({ order: [0, 1, 0], drift: true }, contextOf('step'));
    const { fit, fitted, mean, sd } = fitAndForecast(model, values, 5);
    const slope = (values[49] - values[0]) / 49;
    const variance = values.slice(1).reduce((sum, value, t) => sum + (value - values[t] - slope) ** 2 / 49, 0);
    expect(fit.label).toBe('sarimax(0,1,0)+drift');
    expect(fitted[0]).toBeNaN();
    expect(
      largestGap(
        mean,
        generate(5, (h) => values[49] + (h + 1) * slope),
      ),
    ).toBeLessThan(1e-6);
    expect(
      largestGap(
        sd,
        generate(5, (h) => Math.sqrt((h + 1) * variance)),
      ),
    ).toBeLessThan(1e-6);
  });

  it('declines a series that its order would use up', () => {
    const model = sarimax.create({ order: [0, 1, 1], seasonalOrder: [0, 1, 1] }, contextOf('month'));
    for (const length of [1, 12, 14, 25]) expect(fitAndForecast(model, noise(3, length), 1).fit).toBeUndefined();
  });

  it.each([
    [{ order: [1, 1] }, /order/],
    [{ seasonalOrder: [0, 1, 1] }, /needs a season/],
    [{ order: [0, 2, 1], drift: true }, /removes a drift/],
    [{ trend: 'c' }, /unknown setting "trend"/],
  ])('refuses %o', (options, message) => {
    expect(() => sarimax.create(options, contextOf('step'))).toThrow(message);
  });
});

describe.skipIf(!hasPython)('sarimax beside statsmodels', () => {
  const [length, horizon] = [144, 18];
  const price = noise(4, length + horizon).map((value) => value + 5);
  const cases = [
    { order: [2, 0, 1], ar: { 1: 0.9, 2: -0.4 }, ma: { 1: 0.5 } },
    { order: [1, 1, 1], drift: true, ar: { 1: 1.6, 2: -0.6 }, ma: { 1: 0.3 } },
    {
      order: [0, 1, 1],
      seasonalOrder: [0, 1, 1, 12],
      ar: { 1: 1, 12: 1, 13: -1 },
      ma: { 1: -0.4, 12: -0.8, 13: 0.32 },
    },
    {
      order: [1, 0, 0],
      seasonalOrder: [1, 1, 1, 4],
      regressors: [price],
      ar: { 1: 0.5, 4: 1, 5: -0.5 },
      ma: { 4: -0.5 },
    },
    {
      order: [1, 0, 1],
      seasonalOrder: [1, 0, 0, 12],
      regressors: [price],
      ar: { 1: 0.5, 12: 0.6, 13: -0.3 },
      ma: { 1: 0.4 },
    },
    { order: [0, 2, 2], ar: { 1: 2, 2: -1 }, ma: { 1: -1, 2: 0.3 } },
  ].map(({ ar, ma, order, seasonalOrder = [0, 0, 0, 0], drift = false, regressors = [] }, seed) => {
    const values = simulate(noise(10 + seed, length), ar, ma).map(
      (value, t) => 60 + value + 2 * (regressors[0]?.[t] ?? 0),
    );
    const columns = regressors.map((column) => [...column]);
    if (order[1] + seasonalOrder[1] === 0) columns.push([...price].fill(1));
    if (drift) columns.push([...price.keys()]);
    return { order, seasonalOrder, drift, regressors, values: [...values], columns, horizon };
  });
  let peer;
  beforeAll(() => void (peer = python('test/peers/sarimax_fits.py', cases)), 120_000);

  it.each(cases.map((item, at) => [item.order, item.seasonalOrder, at]))('%j %j', (order, seasonalOrder, at) => {
    const { values, drift, regressors } = cases[at];
    const context = contextOf('month', { regressors: regressors.map(() => 'price') });
    const model = sarimax.create({ order, seasonalOrder, drift }, context);
    const { fit, mean, sd } = fitAndForecast(model, Float64Array.from(values), horizon, { regressors });
    expect(Math.abs(fit.logLikelihood / peer[at].logLikelihood - 1)).toBeLessThan(1e-3);
    expect(largestRelativeGap(mean, peer[at].mean)).toBeLessThan(1e-3);
    expect(largestRelativeGap(sd, peer[at].sd)).toBeLessThan(1e-3);
  });
});
