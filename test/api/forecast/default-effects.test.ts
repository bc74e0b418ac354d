import { describe, expect, it } from 'vitest';
import { easterOf } from '../../../shared/core/models/effects/holidays.js';
import { dateAt, drawing, expectWithin } from '../../support/series.js';

const SEEDS = Array.from({ length: Number(process.env.TREECAST_SEEDS ?? 3) }, (_, at) => at + 1);
const draws = (...frequencies) =>
  frequencies.flatMap((frequency) => SEEDS.map((seed) => ({ ...drawing(seed, frequency), seed })));
const NAME = '$frequency, seed $seed';
const DAY_MS = 86_400_000;

/** The forecast of each period from `n` on, as a multiple of the truth. */
const ratios = (values, truthAt, frequency, n) =>
  values.map((value, step) => value / truthAt(n + step, dateAt(frequency, n + step)));
const daysTo = (year, month, day) => (Date.UTC(year, month - 1, day) - Date.UTC(2018, 0, 1)) / DAY_MS;
const PROFILE = [70, 70, 80, 80, 90, 90, 90, 90, 100, 115, 180, 300];

describe('the calendar', () => {
  it.each(draws('day'))(`the run-up to Christmas: ${NAME}`, async ({ rows, forecast, seed }) => {
    const truthAt = (t, date) =>
      (t % 7 > 4 ? 130 : 100) * (date.getUTCMonth() === 11 && date.getUTCDate() <= 24 ? 1 + date.getUTCDate() / 12 : 1);
    const n = daysTo(2020 + (seed % 2), 12, 1);
    const { of } = await forecast(rows(0, n, truthAt), { horizon: 24 });
    expectWithin(ratios(of(), truthAt, 'day', n), 0.8, 1.2);
  });

  it.each(draws('day'))(`a product of the summer alone: ${NAME}`, async ({ rows, forecast, seed }) => {
    const truthAt = (_, date) => (date.getUTCMonth() >= 4 && date.getUTCMonth() <= 7 ? 100 : 0);
    const { of, findings } = await forecast(rows(0, daysTo(2020 + (seed % 2), 4, 28), truthAt), { horizon: 14 });
    expectWithin(of().slice(0, 3), 0, 10);
    expectWithin(of().slice(3), 80, 120);
    expect(findings).toEqual([]);
  });

  it.each(draws('day'))(`the first of the month: ${NAME}`, async ({ rows, forecast, seed }) => {
    const truthAt = (_, date) => (date.getUTCDate() === 1 ? 500 : 100);
    const n = daysTo(2018, 7 + 4 * (seed % 4), 25);
    const { of } = await forecast(rows(0, n, truthAt), { horizon: 14 });
    expectWithin(ratios(of(), truthAt, 'day', n), 0.88, 1.12);
  });

  it.each(draws('week'))(`a peak by date, as the weeks drift: ${NAME}`, async ({ rows, forecast, seed }) => {
    const truthAt = (_, date) =>
      date.getUTCMonth() === 11 && date.getUTCDate() >= 14 && date.getUTCDate() <= 20 ? 400 : 100;
    const n = Math.floor(daysTo(2023 + (seed % 3), 11, 10) / 7);
    const { of } = await forecast(rows(0, n, truthAt), { horizon: 8 });
    const peak = of().findIndex((_, step) => truthAt(0, dateAt('week', n + step)) === 400);
    // Where the years that began a week on nearly this date disagree, part of the peak goes to the week before.
    expectWithin(of()[peak], 260, 450);
    expectWithin(of().slice(0, peak - 1), 90, 110);
  });

  it.each(draws('month'))(`a leap year's February: ${NAME}`, async ({ rows, forecast, seed }) => {
    const truthAt = (t) => (dateAt('month', t + 1) - dateAt('month', t)) / DAY_MS;
    const { of } = await forecast(rows(36 + (seed % 9), 72, truthAt, { noise: 0.002 }), { horizon: 3 });
    expectWithin(ratios(of(), truthAt, 'month', 72), 0.99, 1.01);
  });

  it.each(draws('month'))(`Easter, in March or in April: ${NAME}`, async ({ rows, forecast, seed }) => {
    const truthAt = (_, date) =>
      new Date(easterOf(date.getUTCFullYear()) * DAY_MS).getUTCMonth() === date.getUTCMonth() ? 180 : 100;
    const { of } = await forecast(rows(-72 - (seed % 5), 72, truthAt), { horizon: 4, holidays: 'US' });
    expectWithin(ratios(of(), truthAt, 'month', 72), 0.88, 1.12);
  });

  it.each(draws('day'))(`holidays and their eves: ${NAME}`, async ({ rows, forecast }) => {
    const thanksgivings = [daysTo(2018, 11, 22), daysTo(2019, 11, 28), daysTo(2020, 11, 26), daysTo(2021, 11, 25)];
    const truthAt = (t) => (thanksgivings.includes(t) ? 20 : thanksgivings.includes(t + 1) ? 200 : 100);
    const n = daysTo(2021, 11, 15);
    const { of } = await forecast(rows(0, n, truthAt), { horizon: 14, holidays: 'US' });
    expectWithin(ratios(of(), truthAt, 'day', n), 0.8, 1.25);
  });

  it.each([
    ['Europe/Berlin', daysTo(2018, 3, 24)],
    ['America/New_York', daysTo(2018, 11, 3)],
  ])('the local clock, across its change in %s', async (timeZone, day) => {
    const { rows, forecast } = drawing(1, 'hour');
    const clock = new Intl.DateTimeFormat('en-GB', { timeZone, hour: 'numeric' });
    const truthAt = (_, date) => ({ 7: 100, 12: 600 })[Number(clock.format(date))] ?? 10;
    const { of } = await forecast(rows(24 * (day - 35), 24 * day, truthAt), { timeZone, horizon: 72 });
    expectWithin(ratios(of(), truthAt, 'hour', 24 * day), 0.8, 1.2);
  });
});

describe('the young', () => {
  it.each(draws('month'))(`under two years still give a season: ${NAME}`, async ({ rows, forecast, seed }) => {
    const { of } = await forecast(rows(1 + ((seed - 1) % 4), 24, (t) => PROFILE[t % 12]));
    expectWithin(of().slice(0, 8), 55, 115);
    expectWithin(of()[11], 220, 380);
  });

  it.each(draws('month'))(
    `a new item takes its siblings' season, and is not pulled down: ${NAME}`,
    async ({ rows, forecast, seed }) => {
      const age = [12, 3, 7, 1][seed % 4];
      const data = ['N/new', 'N/a', 'N/b', 'S/c', 'S/d'].flatMap((id) =>
        rows(id === 'N/new' ? 48 - age : 0, 48, (t) => PROFILE[t % 12], { region: id[0], item: id.slice(2) }),
      );
      const { of, kinds } = await forecast(data, { levels: 'region/item' });
      expectWithin(
        ratios(of('N/new'), (t) => PROFILE[t % 12], 'month', 48),
        0.75,
        1.25,
      );
      expectWithin(
        ratios(of('N/a'), (t) => PROFILE[t % 12], 'month', 48),
        0.85,
        1.15,
      );
      expect([kinds('N/new'), kinds('N/a')]).toEqual([['borrowed'], []]);
    },
  );

  it.each(['average_proportions', 'proportion_averages'])(
    'a replacement keeps its share under %s',
    async (reconcile) => {
      const { rows, forecast } = drawing(1);
      const data = [
        ...rows(0, 36, () => 200, { cat: 'A', item: 'a', noise: 0 }),
        ...rows(0, 18, () => 100, { cat: 'B', item: 'old', noise: 0 }),
        ...rows(18, 36, () => 100, { cat: 'B', item: 'new', noise: 0 }),
      ];
      const { of } = await forecast(data, { levels: 'cat/item', reconcile, horizon: 1 });
      expect([of('A')[0], of('B')[0]]).toEqual([expect.closeTo(200, 6), expect.closeTo(100, 6)]);
    },
  );
});

describe('regressors', () => {
  const FORMS = {
    'true and false': (isOn) => (isOn ? 'True' : 'False'),
    'one and blank': (isOn) => (isOn ? 1 : null),
    categories: (isOn, t) => (isOn ? 'leaflet' : ['none', 'shelf'][t % 2]),
  };

  it.each(draws('week', 'day').flatMap((draw) => Object.keys(FORMS).map((form) => ({ ...draw, form }))))(
    `a promotion given as $form: ${NAME}`,
    async ({ rows, forecast, random, form }) => {
      const isOn = Array.from({ length: 98 }, (_, t) => t === 93 || (t < 90 && random.uniform() < 0.15));
      const data = rows(0, 98, (t) => (t >= 90 ? null : isOn[t] ? 300 : 100), {
        promo: (t) => FORMS[form](isOn[t], t),
      });
      const { of } = await forecast(data, { regressors: 'promo', horizon: 8 });
      expectWithin(
        of().map((value, step) => value / (step === 3 ? 300 : 100)),
        0.9,
        1.1,
      );
    },
  );

  it.each(draws('week'))(`a price acts, but not without bound: ${NAME}`, async ({ rows, forecast, random }) => {
    const prices = [...Array.from({ length: 90 }, () => 4 + 2 * random.uniform()), 4, 6, 0.01];
    const data = rows(0, 93, (t) => (t >= 90 ? null : 100 * (prices[t] / 5) ** -2), { price: (t) => prices[t] });
    const { of, kinds } = await forecast(data, { regressors: 'price', horizon: 3 });
    expectWithin([of()[0] / 156, of()[1] / 69.4], 0.9, 1.1);
    expectWithin(of()[2], 156, 400);
    expect(kinds()).toEqual(['regressor']);
  });

  it.each(draws('week'))(`a price that hardly moved says nothing: ${NAME}`, async ({ rows, forecast }) => {
    const data = rows(0, 64, (t) => (t >= 60 ? null : 100), { price: (t) => (t === 30 ? 5.01 : t < 60 ? 5 : 6) });
    for (const model of ['auto', 'regression']) {
      const { of, kinds } = await forecast(data, { regressors: 'price', horizon: 4, model });
      expectWithin(of(), 70, 130);
      expect(kinds()).toEqual(['regressor']);
    }
  });

  it('forecasts without their future, and says so', async () => {
    const { rows, forecast } = drawing(1, 'week');
    const { of, kinds } = await forecast(
      rows(0, 60, (t) => (t % 9 === 0 ? 200 : 100), { promo: (t) => Number(t % 9 === 0) }),
      { regressors: 'promo' },
    );
    expectWithin(of(), 95, 130);
    expect(kinds()).toEqual(['regressor']);
  });
});
