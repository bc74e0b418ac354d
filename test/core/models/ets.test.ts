import { describe, expect, it } from 'vitest';
import { Likelihood } from '../../../shared/core/models/ets/likelihood.js';
import { addPenalty } from '../../../shared/core/models/ets/prior.js';
import { advanceEts, forecastEts } from '../../../shared/core/models/ets/recursion.js';
import { Random } from '../../../shared/core/numeric/random.js';
import { contextOf, generate, largestGap, largestRelativeGap, noise } from '../../support/fitting.js';
import { forecastWith, meanOf, modelOf, ordinary, wave } from '../../support/models.js';

const FORMS = ['additive', 'multiplicative'].flatMap((error) =>
  ['none', 'additive', 'multiplicative'].map((seasonal) => ({ error, trend: 'damped', seasonal })),
);
const WEIGHTS = { alpha: 0.3, beta: 0.05, gamma: 0.2, phi: 0.9 };
const INDICES = { none: [], additive: [10, -20, 15, -5], multiplicative: [1.1, 0.8, 1.15, 0.95] };

/** One period of Hyndman and others' equations, in their own states. `observe` turns the forecast into the value. */
function textbookStep(state, seasonal, observe) {
  const { alpha, beta, gamma, phi } = WEIGHTS;
  const trend = state.l + phi * state.b;
  const s = state.s.shift();
  const mean = seasonal === 'multiplicative' ? trend * s : trend + (s ?? 0);
  const y = observe(mean);
  const error = seasonal === 'multiplicative' ? (y - mean) / s : y - mean;
  state.l = trend + alpha * error;
  state.b = phi * state.b + beta * error;
  if (s !== undefined) state.s.push(s + (gamma * (y - mean)) / (seasonal === 'multiplicative' ? trend : 1));
  return { mean, y };
}

describe.each(FORMS)('$error errors and the season $seasonal', (form) => {
  const { error, seasonal } = form;
  const relative = error === 'multiplicative';
  const values = ordinary(1, 30, 4);
  const textbookStart = () => ({ l: 100, b: 2, s: [...INDICES[seasonal]] });
  const start = { ...WEIGHTS, level: 100 + 0.9 * 2, slope: 0.81 * 2 };
  const fit = { ...start, relative, scaling: seasonal === 'multiplicative', indices: INDICES[seasonal] };

  function evaluate(inputs, indices = INDICES[seasonal]) {
    const likelihood = Object.assign(new Likelihood(4), inputs);
    likelihood.indices.set(indices);
    likelihood.load(values);
    const deviance = likelihood.evaluate(form);
    return { likelihood, deviance, value: deviance + addPenalty(likelihood, true) };
  }

  it('has the textbook fitted values and likelihood', () => {
    const state = textbookStart();
    const means = values.map((y) => textbookStep(state, seasonal, () => y).mean);
    const fitted = new Float64Array(30);
    advanceEts(fit, values, fitted);
    expect(largestRelativeGap(fitted, means)).toBeLessThan(1e-12);
    const squares = 30 * meanOf(means.map((mean, t) => ((values[t] - mean) / (relative ? mean : 1)) ** 2));
    const logs = relative ? 30 * meanOf(means.map(Math.log)) : 0;
    expect(evaluate(start).deviance).toBeCloseTo(30 * Math.log(squares) + 2 * logs, 8);
  });

  it('has the gradient that differences give', () => {
    const { by, byIndices } = evaluate(start).likelihood;
    const slope = (valueAt) => (valueAt(1e-6) - valueAt(-1e-6)) / 2e-6;
    for (const name of Object.keys(start)) {
      expect(by[name], name).toBeCloseTo(
        slope((nudge) => evaluate({ ...start, [name]: start[name] + nudge }).value),
        4,
      );
    }
    for (const [at, index] of fit.indices.entries()) {
      expect(byIndices[at]).toBeCloseTo(
        slope((nudge) => evaluate(start, fit.indices.with(at, index + nudge)).value),
        4,
      );
    }
  });

  it('has the variance of simulated futures', () => {
    const random = new Random(2);
    const sigma = relative ? 0.06 : 6;
    const future = { mean: new Float64Array(14), sd: new Float64Array(14) };
    forecastEts({ ...fit, sigma }, future);
    const paths = Array.from({ length: 20_000 }, () => {
      const state = textbookStart();
      const observe = (mean) => mean + sigma * random.normal() * (relative ? mean : 1);
      return generate(14, () => textbookStep(state, seasonal, observe).y);
    });
    const spread = future.mean.map((mean, step) => Math.sqrt(meanOf(paths.map((path) => (path[step] - mean) ** 2))));
    expect(largestRelativeGap(future.sd, spread)).toBeLessThan(0.02);
  });
});

describe('ets', () => {
  const errors = noise(3, 120);

  it.each([
    [/^ets\(A,N,N\)/, (t) => errors[t]],
    [/^ets\(A,A,N\)/, (t) => t - 50 + errors[t]],
    [/^ets\(A,N,A\)/, (t) => 5 * wave(t, 12) + errors[t]],
    [/^ets\(M,A,M\)/, (t) => (20 + t) * (1 + 0.4 * wave(t, 12)) * (1 + 0.02 * errors[t])],
  ])('recognises %s', async (label, valueAt) => {
    expect((await forecastWith('ets', generate(120, valueAt), 1)).fit.label).toMatch(label);
  });

  it.each(['ets', 'holt_winters', 'auto'])('as %s, continues an exact line and season', async (model) => {
    for (const valueAt of [(t) => 10 + 2 * t, (t) => 10 + (t % 12), (t) => 50 + 2 * t + 10 * wave(t, 12)]) {
      const { mean } = await forecastWith(model, generate(60, valueAt), 12);
      expect(
        largestRelativeGap(
          mean,
          generate(12, (step) => valueAt(60 + step)),
        ),
      ).toBeLessThan(1e-5);
    }
  });

  it('sees small movements on a large level', async () => {
    const { mean } = await forecastWith(
      'ets',
      errors.map((error, t) => 1e11 + 20 * wave(t, 12) + error),
      12,
    );
    expect(
      largestGap(
        mean,
        generate(12, (t) => 1e11 + 20 * wave(t, 12)),
      ),
    ).toBeLessThan(1.5);
  });

  it.each([24, 52, 168])('follows a season of %d', async (season) => {
    const values = noise(4, 6 * season).map((error, t) => 100 + 30 * wave(t, season) + error);
    const { mean } = await forecastWith('ets', values, season, contextOf('step', { seasons: [season] }));
    expect(
      largestGap(
        mean,
        generate(season, (t) => 100 + 30 * wave(t, season)),
      ),
    ).toBeLessThan(2.5);
  });
});

describe('holt_winters', () => {
  it('is additive unless told otherwise, and drops a season that the run lacks', async () => {
    const labelOf = async (model, context) => (await forecastWith(model, ordinary(1, 60), 1, context)).fit.label;
    expect(await labelOf('holt_winters')).toBe('holt_winters(A,A,A)');
    expect(await labelOf('holt_winters', contextOf('year'))).toBe('holt_winters(A,A,N)');
    expect(await labelOf({ name: 'holt_winters', seasonal: 'multiplicative', trend: 'damped' })).toBe(
      'holt_winters(A,Ad,M)',
    );
  });

  it('keeps the parameters that it is given', async () => {
    expect((await forecastWith({ name: 'holt_winters', ...WEIGHTS }, ordinary(1, 60), 1)).fit.state).toMatchObject(
      WEIGHTS,
    );
    const { state } = (await forecastWith({ name: 'ets', beta: 0.2, gamma: 0.5 }, ordinary(1, 60), 1)).fit;
    expect(state).toMatchObject({ beta: 0.2, gamma: 0.5 });
    expect(state.alpha).toBeGreaterThanOrEqual(0.2);
    expect(state.alpha).toBeLessThanOrEqual(0.5);
  });

  it.each([
    [{ alpha: 2 }, /alpha 2/],
    [{ alpha: 0.1, beta: 0.3 }, /beta 0.3 is above alpha 0.1/],
    [{ alpha: 0.8, gamma: 0.3 }, /gamma 0.3 is above/],
    [{ phi: 0.9, trend: 'linear' }, /phi needs a damped trend/],
    [{ gamma: 0.1, seasonal: 'none' }, /gamma needs a season/],
    [{ seasonal: 'additive', season: 1 }, /needs a season/],
    [{ damped: true }, /unknown setting "damped"/],
  ])('refuses %j', async (options, message) => {
    await expect(modelOf({ name: 'holt_winters', ...options })).rejects.toThrow(message);
  });
});
