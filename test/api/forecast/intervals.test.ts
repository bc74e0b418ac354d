import { describe, expect, it } from 'vitest';
import { evaluate, forecast as forecastRows, reconcile } from '../../../shared/index.js';
import { quantileOf } from '../../../shared/core/numeric/order-statistics.js';
import { expectCoherent } from '../../support/coherence.js';
import { drawing, expectWithin, labelAt, mean, sum } from '../../support/series.js';
import { coverageIn, WORLDS } from '../../support/worlds.js';

const draws = (...frequencies) =>
  frequencies.flatMap((frequency) => [1, 2, 3].map((seed) => ({ ...drawing(seed, frequency), seed })));
const NAME = '$frequency, seed $seed';
const ORDER = ['lo-95', 'lo-80', 'forecast', 'hi-80', 'hi-95'];

/** Steady, noisy, sparse, new, paused and ended leaves, in whole numbers. */
function shop(seed = 3) {
  const { rows, random } = drawing(3 * seed, 'day');
  const leaves = {
    'a/steady': () => 100,
    'a/noisy': () => 30 * Math.exp(0.7 * random.normal()),
    'a/slow': () => (random.uniform() < 0.03 ? 2 : 0),
    'b/new': (t) => (t < 197 ? undefined : 50),
    'b/paused': (t) => (t < 190 ? 40 : 0),
    'b/ended': (t) => (t < 100 ? 40 : 0),
  };
  return Object.entries(leaves)
    .flatMap(([id, meanAt]) => rows(0, 200, meanAt, { shop: id[0], item: id.slice(2) }))
    .map((row) => ({ ...row, y: Math.round(row.y) }));
}
const SHOP = { levels: 'shop/item', horizon: 10, threads: 1 };

describe('distribution: auto', () => {
  // 3 points are allowed. `npm run bench -- coverage` draws enough worlds to hold the upper levels to that too.
  it.each(Object.keys(WORLDS))('holds what it promises, for periods and sums, under %s', async (world) => {
    const misses = (await coverageIn(world, 200)).filter(
      ({ name, miss }) => miss > (name.startsWith('group/item') ? 3 : 7),
    );
    expect(misses).toEqual([]);
  });

  it.each([1, 2, 3].flatMap((seed) => ['auto', 'ets', 'arima', 'naive', 'croston'].map((model) => [model, seed])))(
    'gives ordered, finite bounds, and nothing but zero only to what has ended: %s, seed %d',
    async (model, seed) => {
      for (const row of await forecastRows(shop(seed), { ...SHOP, model })) {
        const bounds = ORDER.map((name) => row[name]);
        expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
        expectWithin(bounds, 0, 2000);
        if (model === 'auto') expect(row['hi-80'] === 0).toBe(row.item === 'ended');
        if (row.item === 'slow') expect(bounds.toSpliced(2, 1).every(Number.isInteger)).toBe(true);
      }
    },
  );

  it('leans toward the side on which a positive series has room', async () => {
    const [row] = [...(await forecastRows(shop(), SHOP))].filter(({ item }) => item === 'noisy');
    expect(row['hi-95'] - row.forecast).toBeGreaterThan(1.5 * (row.forecast - row['lo-95']));
  });

  it.each(draws('month'))(`is wide at a peak and narrow in a trough: ${NAME}`, async ({ rows, forecast }) => {
    const { of } = await forecast(
      rows(0, 94, (t) => [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 150, 700][t % 12], { noise: 0.15 }),
    );
    expectWithin(of('total', 'hi-80')[1] - of('total', 'lo-80')[1], 150, 500);
    expectWithin(of('total', 'hi-80').slice(2), 0, 5);
  });

  it.each(draws('week', 'month'))(
    `does not blow up after a last value far out: ${NAME}`,
    async ({ rows, forecast }) => {
      const { of } = await forecast(
        rows(0, 30, (t) => (t === 29 ? 200 : 20), { noise: 0.1 }),
        { horizon: 13 },
      );
      expectWithin(of('total', 'hi-95'), 30, 400);
      // The doubt is whether the level has risen, which gives no reason to expect less.
      expectWithin(of('total', 'lo-80'), 12, 22);
    },
  );

  it('stays within reason after a few wild periods', async () => {
    const rows = [3, 40, 9, 2, 1, 1, 2, 30, 200].map((y, t) => ({ ds: labelAt('day', t), y: y + 0.5 }));
    expectWithin([...(await forecastRows(rows, { horizon: 28, threads: 1 })).column('hi-95')], 200, 1200);
  });

  it('keeps accidents that recur in the tails', async () => {
    const { rows, forecast } = drawing(1, 'day');
    const tailOf = async (spikes) => {
      const { of } = await forecast(
        rows(0, 200, (t) => (spikes.includes(t) ? 600 : 100)),
        { quantiles: [0.999], horizon: 1 },
      );
      expectWithin(of(), 95, 105);
      return of('total', 'q-0.999')[0];
    };
    expect(await tailOf([50, 131])).toBeGreaterThan(1.3 * (await tailOf([50])));
  });

  it('does not depend on the horizon', async () => {
    const [short, long] = await Promise.all([3, 40].map((horizon) => forecastRows(shop(), { ...SHOP, horizon })));
    const first = (result) => [...result].filter(({ ds }) => ds <= labelAt('day', 202)).map((row) => row['hi-80']);
    expect(first(short)).toEqual(first(long).map((bound) => expect.closeTo(bound, 6)));
  });

  it('draws paths that add up, and agree with the quantiles of settled nodes', async () => {
    const options = { ...SHOP, horizon: 4, samples: 2000, cumulative: true };
    const rows = [
      ...(await forecastRows(
        shop().filter(({ item }) => item !== 'new' && item !== 'paused'),
        options,
      )),
    ];
    expectCoherent(rows, ['shop', 'item'], 'sample-7');
    const paths = (row) => Float64Array.from({ length: 2000 }, (_, at) => row[`sample-${at}`]);
    for (const row of rows.filter(({ shop, item }) => item !== 'slow' && shop !== 'b')) {
      const width = row['hi-80'] - row['lo-80'];
      const gaps = [quantileOf(paths(row), 0.1) - row['lo-80'], quantileOf(paths(row), 0.9) - row['hi-80']];
      expectWithin(
        gaps.map((gap) => gap / width),
        -0.12,
        0.12,
      );
    }
  });
});

describe('cumulative', () => {
  const options = { ...SHOP, cumulative: true, quantiles: [0.95] };
  const steady = (result) => [...result].filter(({ item }) => item === 'steady');

  it("gives the demand over a lead time, whose bound lies well below the sum of the periods' bounds", async () => {
    const rows = steady(await forecastRows(shop(), options));
    const [total, ofBounds] = ['forecast', 'q-0.95'].map((name) => sum(rows.map((row) => row[name])));
    expect([rows[9].cumulative, rows[0]['cumulative-q-0.95']]).toEqual([
      expect.closeTo(total, 9),
      expect.closeTo(rows[0]['q-0.95'], 9),
    ]);
    expectWithin((rows[9]['cumulative-q-0.95'] - total) / (ofBounds - total), 0.25, 0.8);
  });

  it('moves with an adjustment', async () => {
    const adjustments = [{ unique_id: 'a/steady', ds: labelAt('day', 201), change: '+40' }];
    const [plain, adjusted] = [
      steady(await forecastRows(shop(), options)),
      steady(await forecastRows(shop(), { ...options, adjustments })),
    ];
    const changes = adjusted.map((row, at) => row['cumulative-hi-80'] - plain[at]['cumulative-hi-80']);
    expect(changes).toEqual(changes.map((_, at) => expect.closeTo(at > 0 ? 40 : 0, 9)));
  });

  it('is no model of its own to those who read the table', async () => {
    const table = [...(await forecastRows(shop(), { ...options, origin: labelAt('day', 189) }))];
    const scores = await evaluate(table, { data: shop(), levels: SHOP.levels, metrics: ['mae'] });
    expect(JSON.stringify([...scores])).not.toMatch(/cumulative/);
    expect(mean([...scores].map(({ mae }) => mae))).toBeGreaterThan(0);
    await expect(reconcile(table, { levels: SHOP.levels, cumulative: true })).rejects.toThrow(/ask for samples/);
  });

  it.each([
    [{ distribution: 'normality' }, /cumulative needs distribution auto/],
    [{ temporal: ['week'] }, /Choose one of them/],
  ])('is refused with %j', (others, message) =>
    expect(forecastRows(shop(), { ...options, ...others })).rejects.toThrow(message),
  );
});
