import { describe, expect, it } from 'vitest';
import { DesignCache } from '../../../shared/core/models/design/cache.js';
import { prophet } from '../../../shared/core/models/prophet/prophet.js';
import { regression } from '../../../shared/core/models/regression/regression.js';
import { Lasso } from '../../../shared/core/numeric/lasso.js';
import { gramOf, innerProduct } from '../../../shared/core/numeric/normal-equations.js';
import { contextOf, dayOf, fitAndForecast, generate, largestGap, noise } from '../../support/fitting.js';

const EASTERS = ['2015-04-05', '2016-03-27', '2017-04-16', '2018-04-01', '2019-04-21', '2020-04-12', '2021-04-04'];
const easters = EASTERS.map((date) => ({ name: '__proto__', day: dayOf(date) }));

describe.each([regression, prophet])('$name', (definition) => {
  it.each([
    ['hour', '2020-03-20', '2020-05-01', [dayOf('2020-03-25'), dayOf('2020-04-12'), dayOf('2020-05-05')], 240],
    ['day', '2017-01-01', '2021-01-01', undefined, 150],
    ['week', '2015-01-05', '2021-01-04', undefined, 20],
    ['month', '2015-01-01', '2021-01-01', undefined, 6],
  ])('learns a moving event on data by the %s', (unit, from, to, days, horizon) => {
    const events = days?.map((day) => ({ name: 'sale', day })) ?? easters;
    const context = contextOf(unit, { events });
    const [start, end] = [from, to].map((date) => context.calendar.periodOf(Date.parse(date)));
    const hit = (period) =>
      events.some(({ day }) =>
        unit === 'hour' ? Math.floor(period / 24) === day : context.calendar.periodOf(day * 86_400_000) === period,
      );
    const truth = generate(end - start + horizon, (t) => 100 + 30 * +hit(start + t));
    const values = noise(1, end - start, 0.1).map((shock, t) => shock + truth[t]);
    const { mean } = fitAndForecast(definition.create({}, context), values, horizon, { start });
    expect(Math.max(...truth.slice(end - start))).toBe(130);
    expect(largestGap(mean, truth.slice(end - start))).toBeLessThan(1);
  });

  const start = dayOf('2017-01-01');
  const near = (t, offset) => +easters.some(({ day }) => day + offset === start + t);
  const truth = generate(1300, (t) => 50 + t / 100 + 3 * Math.sin((2 * Math.PI * t) / 7) + 20 * near(t, -3));
  const values = noise(2, 1100, 0.1).map((shock, t) => shock + truth[t]);
  const run = (options, events) =>
    fitAndForecast(definition.create(options, contextOf('day', { events })), values, 200, { start });

  it("reaches as far as the model's window, unless the event has its own", () => {
    const gap = (options, window) =>
      largestGap(
        run(
          options,
          easters.map((event) => ({ ...event, window })),
        ).mean,
        truth.slice(1100),
      );
    expect(gap({ holidayWindow: [3, 0] })).toBeLessThan(1);
    expect(gap({ holidayWindow: 0 }, [3, 0])).toBeLessThan(1);
    expect(gap({ holidayWindow: 3 }, [0, 3])).toBeGreaterThan(15);
  });

  it('does not depend on the order of events, on repeats, or on events far from its periods', () => {
    const near = [...easters.slice(2, 6), { name: 'fair', day: start + 500 }];
    const more = [
      { name: 'eclipse', day: start - 400 },
      { name: 'fair', day: start + 2000 },
      ...near.toReversed(),
      ...easters,
    ];
    expect(run({}, more)).toEqual(run({}, near));
  });

  it('has components that add up to its fitted values and its forecasts', () => {
    const price = noise(3, 1300);
    const own = definition === prophet ? { seasonalityMode: 'multiplicative' } : { lags: 2 };
    for (const options of [{}, own]) {
      const model = definition.create(options, contextOf('day', { events: easters, regressors: ['price'] }));
      const { fit, fitted, mean } = fitAndForecast(model, values, 200, { start, regressors: [price] });
      const parts = model.components(fit, { start, regressors: [price] }, 1300);
      const sum = generate(1300, (t) => Object.values(parts).reduce((total, part) => total + part[t], 0));
      expect(Object.keys(parts).slice(0, 5)).toEqual(['trend', 'yearly', 'weekly', 'holidays', 'regressors']);
      expect(largestGap(sum.slice(1100), mean)).toBeLessThan(1e-9);
      if (!options.lags) expect(largestGap(sum.slice(0, 1100), fitted)).toBeLessThan(1e-9);
    }
  });

  it('adds a cycle only when the series holds two, or when told to', () => {
    const partsOf = (options, length, more) => {
      const model = definition.create(options, contextOf('day', more));
      return Object.keys(
        model.components(fitAndForecast(model, values.slice(0, length), 1).fit, { start: 0, regressors: [] }, 1),
      );
    };
    expect(partsOf({}, 729)).toEqual(['trend', 'weekly']);
    expect(partsOf({ weekly: 'off' }, 730)).toEqual(['trend', 'yearly']);
    expect(partsOf({ yearly: 2, daily: 4 }, 400)).toEqual(['trend', 'yearly', 'weekly']);
    expect(partsOf({}, 400, { seasons: [7, 28] })).toEqual(['trend', 'season_28', 'weekly']);
    expect(partsOf({}, 800, { seasons: [] })).toEqual(['trend']);
  });
});

describe("prophet's limits", () => {
  it('keep a logistic trend between them', () => {
    const curve = generate(200, (t) => 20 + 80 / (1 + Math.exp(3 - t / 20)));
    const values = noise(4, 100, 0.1).map((shock, t) => shock + curve[t]);
    const model = prophet.create({ growth: 'logistic', cap: 100, floor: 20 }, contextOf('step'));
    expect(largestGap(fitAndForecast(model, values, 100).mean, curve.slice(100))).toBeLessThan(0.5);
  });

  it.each([0.001, 0.1, 1])('find the whole of an S-curve under noise of %d', (sd) => {
    const curve = generate(72, (t) => 100 / (1 + Math.exp(2 - t / 12)));
    const values = noise(7, 60, sd).map((shock, t) => shock + curve[t]);
    const model = prophet.create({ growth: 'logistic', cap: 100 }, contextOf('month'));
    expect(largestGap(fitAndForecast(model, values, 12).mean, curve.slice(60))).toBeLessThan(3 * sd);
  });

  it('decline a series whose cap is not above its floor', () => {
    const model = prophet.create({ growth: 'logistic', cap: 'seats' }, contextOf('step', { regressors: ['seats'] }));
    expect(fitAndForecast(model, noise(5, 30), 1, { regressors: [generate(31, (t) => 10 - t)] }).fit).toBeUndefined();
  });

  it.each([
    [{ growth: 'logistic' }, /needs cap/],
    [{ growth: 'logistic', cap: 'seats' }, /cap "seats" is not in regressors/],
    [{ growth: 'logistic', cap: 1, floor: 2 }, /cap 1 must be above floor 2/],
  ])('are checked: %o', (options, message) => {
    expect(() => prophet.create(options, contextOf('day'))).toThrow(message);
  });
});

describe('DesignCache', () => {
  it('builds a design once, and forgets the one longest unused when it is full', () => {
    const cache = new DesignCache();
    const built = [];
    const build = (start) => (built.push(start), [{ part: 'trend', values: new Float64Array(1_500_000) }]);
    for (const start of [1, 2, 1, 3, 1, 2]) cache.get('layout', start, 1, () => build(start));
    expect(built).toEqual([1, 2, 3, 2]);
  });
});

describe('Lasso', () => {
  it.each([30, 1, 0.01])('meets the conditions of an optimum at penalty %d, with repeated columns', (penalty) => {
    const hinges = [5, 10, 11, 12, 12, 30, 31, 45, 0].map((knot) => generate(60, (t) => Math.max(t - knot, 0) / 10));
    const columns = [generate(60, () => 1), generate(60, (t) => t / 10), ...hinges];
    const values = noise(6, 60).map((shock, t) => shock + 4 * hinges[2][t] - 6 * hinges[5][t]);
    const lasso = new Lasso(
      gramOf(columns),
      Float64Array.from(columns, (column) => innerProduct(column, values)),
      2,
    );
    const changes = new Float64Array(hinges.length);
    lasso.solve(penalty, changes);
    const weights = lasso.complete(changes);
    const residuals = values.map((value, t) =>
      columns.reduce((rest, column, at) => rest - weights[at] * column[t], value),
    );
    expect(changes.some(Boolean)).toBe(true);
    columns.forEach((column, at) => {
      const pull = innerProduct(column, residuals);
      if (at >= 2 && weights[at] === 0) expect(Math.abs(pull)).toBeLessThan(penalty + 1e-7);
      else expect(pull).toBeCloseTo(at < 2 ? 0 : penalty * Math.sign(weights[at]), 7);
    });
  });
});
