import { describe, expect, it } from 'vitest';
import { createCalendar } from '../../../shared/core/calendar/create-calendar.js';
import { Random } from '../../../shared/core/numeric/random.js';
import { contextOf, fitAndForecast, generate, largestGap, noise } from '../../support/fitting.js';
import { forecastWith, meanOf, modelOf, ordinary, wave } from '../../support/models.js';

const twoSeasons = (t) => 100 + 20 * wave(t, 24) + 10 * wave(t, 168);
const rootMeanSquare = (values) => Math.sqrt(meanOf(values.map((value) => value * value)));

describe('naive models', () => {
  it('repeat the last value or season, with errors that add up', async () => {
    const values = [1, 2, 3, 4, 3, 4, 5, 6];
    const plain = await forecastWith('naive', values, 4);
    expect([...plain.mean, plain.sd[0], plain.sd[3]]).toEqual([6, 6, 6, 6, 1, 2]);
    const seasonal = await forecastWith('seasonal_naive', values, 5, contextOf('quarter'));
    expect([...seasonal.mean]).toEqual([3, 4, 5, 6, 3]);
    expect([...seasonal.sd]).toEqual([2, 2, 2, 2, Math.sqrt(8)]);
    expect([...seasonal.fitted]).toEqual([NaN, NaN, NaN, NaN, 1, 2, 3, 4]);
  });
});

describe('theta', () => {
  it('continues half of a line', async () => {
    const { mean } = await forecastWith(
      'theta',
      generate(40, (t) => 10 + 2 * t),
      3,
      contextOf('year'),
    );
    expect(largestGap(mean, [89, 90, 91])).toBeLessThan(0.01);
  });

  it('shrinks a season that is mostly noise, and keeps a plain one', async () => {
    const indicesOf = async (values) =>
      (await forecastWith({ name: 'theta', shrink: true }, values, 1)).fit.state.indices;
    const errors = noise(1, 60);
    expect(rootMeanSquare(await indicesOf(errors))).toBeLessThan(0.2);
    expect(
      largestGap(
        await indicesOf(errors.map((error, t) => error + 20 * wave(t, 12))),
        generate(12, (t) => 20 * wave(t, 12)),
      ),
    ).toBeLessThan(1.5);
  });
});

describe('intermittent demand', () => {
  // Sizes 4 and 8 smooth to 6; the intervals 2 and 4 to 3; the probability goes 1/2, 1/4, 1/8, 1/16, 17/32, 17/64.
  it.each([
    [{ name: 'croston', alpha: 0.5 }, 2],
    [{ name: 'sba', alpha: 0.5 }, 1.5],
    [{ name: 'tsb', alpha: 0.5, beta: 0.5 }, (6 * 17) / 64],
  ])('%j', async (model, expected) => {
    expect([...(await forecastWith(model, [0, 4, 0, 0, 0, 8, 0], 2)).mean]).toEqual([expected, expected]);
  });
});

describe.each(['mstl', 'multistep', 'auto'])('%s with two seasons', (name) => {
  const values = noise(2, 1200).map((error, t) => twoSeasons(t) + error);

  it('follows both, and its residuals are no smaller than the noise', async () => {
    const { mean, fitted } = fitAndForecast(await modelOf(name, contextOf('hour')), values, 168, { start: -77 });
    expect(rootMeanSquare(mean.map((value, step) => value - twoSeasons(1200 + step)))).toBeLessThan(0.9);
    expect(rootMeanSquare(fitted.map((value, t) => values[t] - value))).toBeGreaterThan(0.9);
  });
});

describe('mstl', () => {
  it('has components that add up to its forecast, and follow the history', async () => {
    const model = await modelOf('mstl', contextOf('hour'));
    const values = noise(3, 1000, 0.3).map((error, t) => twoSeasons(t) + t / 100 + error);
    const { fit, mean } = fitAndForecast(model, values, 24, { start: 5 });
    const { trend, season_24: daily, season_168: weekly } = model.components(fit, { start: 5, regressors: [] }, 1024);
    expect(largestGap(mean, trend.map((value, t) => value + daily[t] + weekly[t]).slice(1000))).toBeLessThan(1e-9);
    expect(
      largestGap(
        trend,
        generate(1024, (t) => 100 + t / 100),
      ),
    ).toBeLessThan(1);
    expect(
      largestGap(
        daily,
        generate(1024, (t) => 20 * wave(t, 24)),
      ),
    ).toBeLessThan(1);
  });
});

describe('auto', () => {
  it('chooses its members by the kind of series', async () => {
    const labelOf = async (values, context) => (await forecastWith('auto', values, 1, context)).fit.label;
    const sparse = noise(4, 200).map((value) => Math.max(0, Math.round(value)));
    const [weather, errors] = [noise(9, 700), noise(10, 700)];
    for (let t = 1; t < 700; t++) weather[t] += 0.99 * weather[t - 1];
    const drifting = weather.map((value, t) => 100 + 20 * wave(t, 24) + value + errors[t] / 10);
    const level = noise(5, 700).map((error, t) => 100 + 20 * wave(t, 24) + error);
    expect(await labelOf(noise(6, 60))).toBe('auto(ets(A,N,N)+theta+multistep)');
    expect(await labelOf(sparse, contextOf('day'))).toBe('auto(theta+multistep)');
    expect(await labelOf(level, contextOf('hour'))).toBe('auto(mstl(24,168)+multistep)');
    expect(await labelOf(drifting, contextOf('hour'))).toBe('auto(mstl(24,168)+multistep+seasonal_naive)');
    expect(await labelOf([4, 6, 5])).toBe('naive');
  });

  it('fits a product from its launch', async () => {
    const values = ordinary(7, 48);
    const late = await forecastWith('auto', [...Array(36).fill(0), ...values], 6);
    expect(late.mean).toEqual((await forecastWith('auto', values, 6)).mean);
    expect(late.fitted.slice(0, 36).every(Number.isNaN)).toBe(true);
  });
});

describe.each(['ets', 'theta', 'mstl', 'multistep', 'auto'])('the 80%% intervals of %s', (name) => {
  it('hold about that share of a wandering seasonal series', async () => {
    const model = await modelOf(name, contextOf('quarter'));
    const random = new Random(8);
    const hits = Array.from({ length: 300 }).flatMap(() => {
      let level = 0;
      const values = generate(88, (t) => (level += 0.4 * random.normal()) + 3 * wave(t, 4) + random.normal());
      const { mean, sd } = fitAndForecast(model, values.slice(0, 80), 8);
      return [...mean.map((value, step) => Number(Math.abs(values[80 + step] - value) < 1.2816 * sd[step]))];
    });
    expect(Math.abs(meanOf(hits) - 0.8)).toBeLessThan(0.05);
  });
});

it.each(['ets', 'mstl', 'auto'])('%s takes periods of 24 hours for days', async (name) => {
  const values = ordinary(9, 70, 7);
  const calendar = createCalendar({ unit: 'hour', multiple: 24, timeZone: 'UTC', anchor: 0 });
  const inHours = await forecastWith(name, values, 14, contextOf('day', { calendar }));
  expect(inHours.mean).toEqual((await forecastWith(name, values, 14, contextOf('day'))).mean);
});
