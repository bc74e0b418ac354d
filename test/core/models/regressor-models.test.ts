// What the models that read regressors promise beyond the contract of every model.
import { describe, expect, it } from 'vitest';
import { arima } from '../../../shared/core/models/arima/arima.js';
import { sarimax } from '../../../shared/core/models/arima/sarimax.js';
import { prophet } from '../../../shared/core/models/prophet/prophet.js';
import { regression } from '../../../shared/core/models/regression/regression.js';
import { contextOf, fitAndForecast, generate, largestGap, largestRelativeGap, noise } from '../../support/fitting.js';

const [length, horizon] = [120, 12];
const price = noise(1, length + horizon).map((value) => 10 + value);
const truth = generate(length + horizon, (t) => 150 + 0.3 * t + 8 * Math.sin((Math.PI * t) / 6) - 5 * price[t]);
const values = noise(2, length, 0.5).map((shock, t) => shock + truth[t]);

describe.each([
  ['arima', arima, {}],
  ['sarimax', sarimax, { order: [1, 0, 1], seasonalOrder: [0, 1, 1], drift: true }],
  ['regression', regression, {}],
  ['linear regression with lags', regression, { fit: 'linear', lags: [1, 12] }],
  ['prophet', prophet, {}],
  ['multiplicative prophet', prophet, { seasonalityMode: 'multiplicative' }],
])('%s', (_, definition, options) => {
  const create = (count, unit = 'month') =>
    definition.create(options, contextOf(unit, { seasons: [12], regressors: ['a', 'b', 'c', 'd'].slice(0, count) }));
  const run = (regressors, data = values) => fitAndForecast(create(regressors.length), data, horizon, { regressors });
  const plain = run([price]);

  it('forecasts with the future values of a regressor', () => {
    expect(largestRelativeGap(plain.mean, truth.slice(length))).toBeLessThan(0.03);
  });

  it('gives the same on steps as on months', () => {
    const { mean } = fitAndForecast(create(1, 'step'), values, horizon, { regressors: [price] });
    expect(largestRelativeGap(mean, plain.mean)).toBeLessThan(1e-9);
  });

  it.each([1e-9, 1e12])('does not depend on the unit of the data or of a regressor: %d', (unit) => {
    const { fit, mean, sd } = run(
      [price.map((value) => value / unit)],
      values.map((value) => value * unit),
    );
    expect(fit.label).toBe(plain.fit.label);
    expect(
      largestRelativeGap(
        mean.map((value) => value / unit),
        plain.mean,
      ),
    ).toBeLessThan(1e-9);
    expect(
      largestRelativeGap(
        sd.map((value) => value / unit),
        plain.sd,
      ),
    ).toBeLessThan(1e-9);
  });

  it('ignores a regressor that was constant or unknown, whatever it does next', () => {
    const idle = [0.1, NaN].map((past) => generate(length + horizon, (t) => (t < length ? past : 1000)));
    expect(largestRelativeGap(run([idle[0], price, idle[1]]).mean, plain.mean)).toBeLessThan(1e-9);
  });

  it('is not harmed by a collinear regressor', () => {
    expect(largestRelativeGap(run([price, price.map((value) => 3 * value)]).mean, plain.mean)).toBeLessThan(1e-3);
  });

  it('learns from a regressor with unknown values', () => {
    const { mean } = run([price.map((value, t) => (t < length && t % 17 === 3 ? NaN : value))]);
    expect(largestRelativeGap(mean, truth.slice(length))).toBeLessThan(0.05);
  });

  it('advances to where its forecast and its one-step forecasts say, in one go or period by period', () => {
    const model = create(1);
    const part = (from, to) => ({ start: from, values: values.slice(from, to), regressors: [price.slice(from, to)] });
    const first = model.fit(part(0, 100), new Float64Array(100));
    const stored = structuredClone(first);
    const fitted = new Float64Array(20);
    const whole = model.advance(first, part(100, 120), fitted);
    let stepped = stored;
    for (let t = 100; t < 120; t++) {
      const next = { ...part(t, t + 1), mean: new Float64Array(1), sd: new Float64Array(1) };
      create(1).forecast(stepped, next);
      expect(next.mean[0]).toBeCloseTo(fitted[t - 100], 9);
      stepped = model.advance(stepped, next, new Float64Array(1));
    }
    expect(stepped).toEqual(whole);
    expect(first).toEqual(stored);
  });

  it('gives a series the same result whatever it fitted before', () => {
    const model = create(1);
    for (const start of [0, 7]) fitAndForecast(model, noise(3, length), horizon, { start, regressors: [truth] });
    expect(fitAndForecast(model, values, horizon, { regressors: [price] })).toEqual(plain);
  });

  it('declines, or forecasts finitely, at every short length', () => {
    expect(run([], new Float64Array(60).fill(0.1)).fit).toBeUndefined();
    expect(run([], values.slice(0, 3)).fit).toBeUndefined();
    for (let count = 0; count < 40; count++) {
      const { fit, mean, sd } = run([price], values.slice(0, count));
      if (!fit) continue;
      expect(largestGap(mean, truth.slice(count, count + horizon))).toBeLessThan(150);
      expect(sd.every((value) => value > 0 && value < Infinity)).toBe(true);
    }
  });

  it('continues a straight line', () => {
    const line = generate(72, (t) => 5 + 0.1 * t);
    expect(largestGap(run([], line.slice(0, 60)).mean, line.slice(60))).toBeLessThan(1e-6);
  });

  it('sees small movements about a large level', () => {
    const { mean } = run(
      [price],
      values.map((value) => value + 1e9),
    );
    expect(
      largestGap(
        mean.map((value) => value - 1e9),
        truth.slice(length),
      ),
    ).toBeLessThan(1.5);
  });
});
