import { describe, expect, it } from 'vitest';
import { MODELS } from '../../../shared/core/models/registry.js';
import { contextOf, fitAndForecast, generate, largestGap, noise } from '../../support/fitting.js';
import { modelOf, ordinary, wave } from '../../support/models.js';

const CHOICES = [
  ...[...MODELS.keys()].map((name) => [name, name]),
  ['ets with box_cox', { name: 'ets', transform: 'box_cox' }],
  ['theta with log', { name: 'theta', transform: 'log' }],
];

const AWKWARD = {
  'one value': [7],
  'two values': [7, 9],
  'five values': [3, 0, 4, 1, 5],
  'eight values': [3, 0, 4, 1, 5, 9, 2, 6],
  'just over a season': ordinary(1, 13),
  'exactly two seasons': ordinary(1, 24),
  'one spike': generate(40, (t) => (t === 31 ? 1e6 : 0)),
  'one step': generate(40, (t) => (t < 20 ? 1 : 1000)),
  'only the last differs': generate(40, (t) => (t === 39 ? 6 : 5)),
  'a line': generate(40, (t) => 3 * t),
  'a pure season': generate(48, (t) => 10 + (t % 12)),
  alternating: generate(40, (t) => t % 2),
  negative: noise(2, 40).map((value) => value - 5),
  'about zero': noise(3, 40),
  doubling: generate(60, (t) => 2 ** t),
  halving: generate(60, (t) => 2 ** -t),
  tiny: ordinary(4, 40).map((value) => value * 1e-200),
  huge: ordinary(4, 40).map((value) => value * 1e200),
  'small moves on a large level': noise(5, 40).map((value) => 1e12 + value),
};

const hourly = noise(6, 420).map((error, t) => 50 + 20 * wave(t, 24) + 5 * wave(t, 168) + 6 * wave(t, 301) + error / 4);
const sparse = noise(7, 150).map((value) => Math.max(0, Math.round(2 * value - 1)));
const TYPICAL = [
  ['month', ordinary(8, 84)],
  ['quarter', noise(9, 50).map((value, t) => value + wave(t, 4) - t / 20)],
  ['day', sparse],
  ['hour', hourly],
];

const spanOf = (values, from, to) => ({ start: from, values: values.slice(from, to), regressors: [] });

function forecastFrom(model, fit, start) {
  const future = { start, regressors: [], mean: new Float64Array(30), sd: new Float64Array(30) };
  model.forecast(fit, future);
  return [...future.mean, ...future.sd];
}

describe.each(CHOICES)('%s', (_, choice) => {
  it('gives finite forecasts for awkward series, without throwing inside', async () => {
    const model = await modelOf(choice);
    for (const [name, values] of Object.entries(AWKWARD)) {
      const { fit, fitted, mean, sd } = fitAndForecast(model, Float64Array.from(values), 15);
      expect(fit.problem, name).toBeUndefined();
      expect(mean.every(Number.isFinite), name).toBe(true);
      expect(
        sd.every((value) => value >= 0 && value < Infinity),
        name,
      ).toBe(true);
      expect(
        fitted.every((value) => Math.abs(value) !== Infinity),
        name,
      ).toBe(true);
    }
  });

  it.each([0, 0.1, -3e9])('forecasts a constant %d exactly', async (constant) => {
    const { fitted, mean, sd } = fitAndForecast(
      await modelOf(choice),
      generate(40, () => constant),
      5,
    );
    expect([...mean, ...fitted.slice(12)]).toEqual(Array(33).fill(constant));
    expect([...sd]).toEqual([0, 0, 0, 0, 0]);
  });

  it('does not take a short series for a precise one', async () => {
    for (const values of [[10], [10, 10], [10, 10.1, 10]]) {
      expect(fitAndForecast(await modelOf(choice), Float64Array.from(values), 1).sd[0]).toBeGreaterThan(5);
    }
  });

  it('forecasts zero for a series that has stopped', async () => {
    const { mean } = fitAndForecast(await modelOf(choice), ordinary(1, 80).fill(0, 60), 12);
    expect([...mean]).toEqual(Array(12).fill(0));
  });

  describe.each(TYPICAL)('by the %s', (unit, values) => {
    const { length } = values;
    const load = () => modelOf(choice, contextOf(unit));

    it('advances in steps as it does at once, from a stored fit as from a live one', async () => {
      const [model, other] = [await load(), await load()];
      const split = length - 15;
      const fit = model.fit(spanOf(values, 0, split), new Float64Array(split));
      expect(fit.fallback).toBeUndefined();
      const stored = structuredClone(fit);
      const atOnce = new Float64Array(15);
      const whole = model.advance(fit, spanOf(values, split, length), atOnce);
      expect(fit).toEqual(stored);

      let stepped = stored;
      for (let t = split; t < length; t++) {
        const [next] = forecastFrom(other, stepped, t);
        const fitted = new Float64Array(1);
        stepped = structuredClone(other.advance(stepped, spanOf(values, t, t + 1), fitted));
        expect(fitted[0]).toBeCloseTo(atOnce[t - split], 9);
        // A fitted value is the forecast made a period before; a transform's bias adjustment differs a little.
        if (!choice.transform) expect(fitted[0]).toBeCloseTo(next, 9);
      }
      expect(stepped.fallback).toBeUndefined();
      expect(largestGap(forecastFrom(other, stepped, length), forecastFrom(model, whole, length))).toBeLessThan(1e-9);
    });

    it('leaves its input alone, and does not depend on the series fitted before', async () => {
      const copy = values.slice();
      const fresh = fitAndForecast(await load(), copy, 10);
      expect(copy).toEqual(values);
      const used = await load();
      for (const before of [ordinary(2, length + 30), AWKWARD['one step']]) fitAndForecast(used, before, 20);
      expect(fitAndForecast(used, values, 10)).toEqual(fresh);
    });

    it('does not depend on the unit', async () => {
      const model = await load();
      const plain = fitAndForecast(model, values, 10);
      for (const factor of [1e-9, 1e12]) {
        const { fit, mean, sd } = fitAndForecast(
          model,
          values.map((value) => value * factor),
          10,
        );
        expect(fit.label).toBe(plain.fit.label);
        const back = [...mean, ...sd].map((value) => value / factor);
        expect(largestGap(back, [...plain.mean, ...plain.sd], (value) => 1 + Math.abs(value))).toBeLessThan(1e-9);
      }
    });
  });
});
