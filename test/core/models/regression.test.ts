import { describe, expect, it } from 'vitest';
import { loadEvents } from '../../../shared/engine/events.js';
import { regression } from '../../../shared/core/models/regression/regression.js';
import { hasData } from '../../support/data.js';
import { contextOf, dayOf, fitAndForecast, generate, largestGap, noise, peytonManning } from '../../support/fitting.js';

const run = (options, context, values, horizon, start = 0) =>
  fitAndForecast(regression.create(options, context), values, horizon, { start });

describe('regression', () => {
  const steps = contextOf('step');
  const bent = generate(330, (t) => 0.1 * t - 0.25 * Math.max(t - 180, 0));
  const noisyBent = noise(1, 300).map((shock, t) => shock + bent[t]);

  it.each([
    ['flat', () => 3],
    ['linear', (t) => 3 + t],
    ['sqrt', (t) => 3 + Math.sqrt(t)],
    ['quadratic', (t) => 3 + t - 0.1 * t * t],
  ])('continues %s growth', (growth, shape) => {
    const values = noise(2, 40, 1e-6).map((shock, t) => shock + shape(t));
    expect(
      largestGap(
        run({ growth }, steps, values, 5).mean,
        generate(5, (h) => shape(40 + h)),
      ),
    ).toBeLessThan(1e-4);
  });

  it('has the textbook prediction interval of a line, to within 2%', () => {
    const { fitted, sd } = run({ changepoints: 'off' }, steps, noise(3, 50), 50);
    const variance = noise(3, 50).reduce((sum, value, t) => sum + (value - fitted[t]) ** 2 / 48, 0);
    const expected = generate(50, (h) => Math.sqrt(variance * (1 + 1 / 50 + (25.5 + h) ** 2 / 10_412.5)));
    expect(largestGap(sd, expected)).toBeLessThan(0.02);
  });

  it('finds a changepoint, takes a given one, or leaves it', () => {
    const found = run({}, steps, noisyBent, 30);
    expect(found.fit.changepoints).toHaveLength(1);
    expect(Math.abs(found.fit.changepoints[0] - 180)).toBeLessThan(7);
    expect(largestGap(found.mean, bent.slice(300))).toBeLessThan(1);
    expect(run({ changepoints: [-5, 180, 400] }, steps, noisyBent, 30).fit.changepoints).toEqual([180]);
    expect(largestGap(run({ changepoints: 'off' }, steps, noisyBent, 30).mean, bent.slice(300))).toBeGreaterThan(10);
  });

  it('seldom takes persistent errors for changepoints', () => {
    const counts = Array.from({ length: 40 }, (_, seed) => {
      let last = 0;
      return run(
        {},
        steps,
        noise(seed, 1000).map((shock) => (last = 0.7 * last + shock)),
        1,
      ).fit.changepoints.length;
    });
    expect(counts.filter(Boolean).length).toBeLessThan(5);
  });

  it('carries the last error forward through its lags', () => {
    let last = 0;
    const values = noise(4, 2000).map((shock) => (last = 0.8 * last + shock));
    const { fitted, mean, sd } = run({ growth: 'flat', lags: 1 }, steps, values.fill(10, -1), 40);
    expect([...fitted.slice(0, 2)].map(Number.isNaN)).toEqual([true, false]);
    expect(
      largestGap(
        mean,
        generate(40, (h) => 10 * 0.8 ** (h + 1)),
      ),
    ).toBeLessThan(0.5);
    expect(sd[39] / sd[0]).toBeCloseTo(1 / 0.6, 0);
  });

  it('damps lags that would explode', () => {
    const values = generate(60, (t) => 1.1 ** t);
    expect(Math.max(...run({ growth: 'flat', lags: 1 }, steps, values, 500).mean)).toBeLessThan(values[59]);
  });

  it('shrinks effects that are only noise under ridge, and not under linear', () => {
    const spread = (options) => {
      const { mean } = run({ growth: 'flat', ...options }, contextOf('step', { seasons: [20] }), noise(5, 60), 20);
      return Math.max(...mean) - Math.min(...mean);
    };
    expect(spread({})).toBeLessThan(spread({ fit: 'linear' }) / 2);
    expect(spread({ penalty: 1e-9 })).toBeCloseTo(spread({ fit: 'linear' }), 6);
  });

  it("follows the calendar's own months and quarters", () => {
    const shape = (day) => {
      const date = new Date(day * 86_400_000);
      const last = new Date(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1, 0)).getUTCDate();
      return Math.cos((2 * Math.PI * (date.getUTCDate() - 1)) / last);
    };
    const { mean } = run({ monthly: 2, quarterly: 1, fit: 'linear' }, contextOf('day'), generate(400, shape), 90);
    expect(
      largestGap(
        mean,
        generate(90, (h) => shape(400 + h)),
      ),
    ).toBeLessThan(1e-6);
  });

  it("follows the local clock across a change of time, and a weekend's own shape", () => {
    const context = contextOf('hour', {}, 'Europe/Berlin');
    const start = context.calendar.periodOf(Date.parse('2021-02-22'));
    const shape = (t) => {
      const wall = new Date(context.calendar.wallStartOf(start + t));
      return (wall.getUTCDay() % 6 === 0 ? 1 : 4) * Math.sin((Math.PI * wall.getUTCHours()) / 12);
    };
    const { mean } = run({}, context, generate(720, shape), 240, start);
    expect(
      largestGap(
        mean,
        generate(240, (h) => shape(720 + h)),
      ),
    ).toBeLessThan(0.01);
  });

  it('leaves out a cycle that a young series has not been through', () => {
    const meanOf = (yearly, length) => run({ yearly, fit: 'linear' }, contextOf('day'), noise(6, length), 90).mean;
    expect(meanOf(10, 364)).toEqual(meanOf('off', 364));
    expect(meanOf(10, 365)).not.toEqual(meanOf('off', 365));
  });

  it('refuses a changepoint that is no date', () => {
    const create = () => regression.create({ changepoints: ['soon'] }, contextOf('day'));
    expect(create).toThrow(/regression: changepoints: "soon" is not a date/);
  });

  it.skipIf(!hasData)('has a MAPE of at most 7.4 over three folds of the page views', async () => {
    const { start, values } = peytonManning();
    const context = contextOf('day', {
      events: await loadEvents({ holidays: ['US'] }, dayOf(start), dayOf('2016-12-31')),
    });
    for (const options of [{ fit: 'linear', changepoints: 'off' }, {}]) {
      let sum = 0;
      for (const end of [4, 3, 2].map((years) => values.length - 365 * years)) {
        const { mean } = run({ yearly: 10, ...options }, context, values.slice(0, end), 365, dayOf(start));
        mean.forEach((value, h) => (sum += Math.abs(value / values[end + h] - 1)));
      }
      expect((100 * sum) / (3 * 365)).toBeLessThan(7.4);
    }
  });
});
