import { beforeAll, describe, expect, it } from 'vitest';
import { prophet } from '../../../shared/core/models/prophet/prophet.js';
import { hasData } from '../../support/data.js';
import {
  contextOf,
  dayOf,
  fitAndForecast,
  generate,
  largestRelativeGap,
  noise,
  peytonManning,
} from '../../support/fitting.js';
import { hasPython, python } from '../../support/python.js';

const [length, horizon] = [900, 120];
const shocks = noise(1, length);
const price = noise(2, length + horizon).map((value) => 3 + value);
const cap = generate(length + horizon, (t) => 150 + t / 50);
const season = (t) => 0.1 * Math.sin((2 * Math.PI * t) / 365.25) + 0.05 * Math.cos((2 * Math.PI * t) / 7);
const bent = (t) => 100 + 0.05 * t - 0.08 * Math.max(t - 400, 0);
const sales = ['2018-03-10', '2019-03-16', '2020-03-14', '2020-07-04'];
const onSale = (t) => sales.some((date) => [0, 1].includes(dayOf('2018-01-01') + t - dayOf(date)));

const cases = [
  {
    name: 'holidays and a regressor',
    values: generate(length, (t) => bent(t) + 100 * season(t) + 20 * +onSale(t) - 4 * price[t] + shocks[t]),
    columns: { price },
    holidays: sales.map((ds) => ({ holiday: 'sale', ds, lower_window: 0, upper_window: 1 })),
  },
  {
    name: 'multiplicative seasons',
    values: generate(length, (t) => bent(t) * (1 + season(t)) + shocks[t]),
    ours: { seasonalityMode: 'multiplicative' },
    options: { seasonality_mode: 'multiplicative' },
  },
  {
    name: 'logistic growth between a floor and a moving cap',
    values: generate(length, (t) => 40 + (cap[t] - 40) / (1 + Math.exp(2 - t / 200)) + 50 * season(t) + shocks[t]),
    columns: { cap, floor: cap.map(() => 40) },
    ours: { growth: 'logistic', cap: 'cap', floor: 'floor' },
    options: { growth: 'logistic' },
  },
  {
    name: 'flat growth',
    values: generate(length, (t) => 100 * (1 + season(t)) + shocks[t]),
    ours: { growth: 'flat' },
    options: { growth: 'flat' },
  },
  {
    name: 'given changepoints and priors',
    values: generate(length, (t) => bent(t) + 100 * season(t) + shocks[t]),
    ours: { changepoints: ['2019-02-05', '2019-10-01'], changepointPriorScale: 0.001, seasonalityPriorScale: 0.001 },
    options: {
      changepoints: ['2019-02-05', '2019-10-01'],
      changepoint_prior_scale: 0.001,
      seasonality_prior_scale: 0.001,
    },
  },
  ...(hasData ? [{ name: 'page views', ...peytonManning(), horizon: 365 }] : []),
].map((item) => ({ start: '2018-01-01', horizon, columns: {}, holidays: [], ours: {}, options: {}, ...item }));

describe.skipIf(!hasPython)("prophet beside Python's", () => {
  let peer;
  beforeAll(() => {
    const plain = JSON.stringify(cases, (_, value) => (value instanceof Float64Array ? [...value] : value));
    peer = python('test/peers/prophet_fits.py', JSON.parse(plain));
  }, 180_000);

  it.each(cases.map((item, at) => [item.name, at]))('%s', (_, at) => {
    const { values, start, horizon, columns, holidays, ours } = cases[at];
    const events = holidays.map(({ holiday, ds }) => ({ name: holiday, day: dayOf(ds), window: [0, 1] }));
    const model = prophet.create(ours, contextOf('day', { regressors: Object.keys(columns), events }));
    const span = { start: dayOf(start), regressors: Object.values(columns) };
    const { fitted, mean, sd } = fitAndForecast(model, values, horizon, span);
    const sum = (values) => values.reduce((total, value) => total + value);
    expect(largestRelativeGap(fitted, peer[at].fitted)).toBeLessThan(0.01);
    expect(largestRelativeGap(mean, peer[at].mean)).toBeLessThan(0.01);
    // Prophet's interval is simulated, with heavier tails than a normal one of the same variance.
    expect(Math.abs((2 * 1.2816 * sum(sd)) / sum(peer[at].width) - 1)).toBeLessThan(0.05);
  });
});
