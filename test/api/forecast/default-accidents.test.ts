import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { drawing, expectWithin, labelAt, mean, SEASONS, sum } from '../../support/series.js';

const SEEDS = Array.from({ length: Number(process.env.TREECAST_SEEDS ?? 3) }, (_, at) => at + 1);
const LENGTHS = { quarter: 24, month: 48, week: 120, day: 200 };

/** Each seed at each frequency, with a length that varies. `wave` is a mild season. */
const draws = (...frequencies) =>
  frequencies.flatMap((frequency) =>
    SEEDS.map((seed) => ({
      ...drawing(seed, frequency),
      seed,
      n: LENGTHS[frequency] + ((7 * seed) % 11),
      wave: (t) => 1 + 0.15 * Math.sin((2 * Math.PI * t) / SEASONS[frequency]),
    })),
  );
const NAME = '$frequency, seed $seed';
const ratios = (values, truthAt, from) => values.map((value, step) => value / truthAt(from + step));

describe('what is not demand', () => {
  it.each(draws('month', 'week', 'day'))(
    `a first fill of the shelves sets no trend: ${NAME}`,
    async ({ rows, forecast, seed }) => {
      const { of } = await forecast(
        rows(0, 14 + 3 * (seed % 4), (t) => (t === 0 ? 900 : 100)),
        { horizon: 12 },
      );
      expectWithin(of(), 85, 115);
    },
  );

  it.each(draws('quarter', 'month', 'week', 'day'))(
    `an old step down sets no trend: ${NAME}`,
    async ({ rows, forecast, n, wave }) => {
      const truthAt = (t) => (t < n / 2 ? 100 : 10) * wave(t);
      const { of } = await forecast(rows(0, n, truthAt), { horizon: 12 });
      expectWithin(ratios(of(), truthAt, n), 0.75, 1.3);
    },
  );

  it.each(draws('quarter', 'month', 'week', 'day'))(`a last period ten times too high: ${NAME}`, async (draw) => {
    const { rows, forecast, n, wave, frequency } = draw;
    const data = rows(0, n, (t) => (t === n - 1 ? 1000 : 100) * wave(t));
    const { of, findings } = await forecast(data, { horizon: 12 });
    expectWithin(ratios(of(), wave, n), 85, 115);
    expect(of('total', 'hi-95')[0]).toBeGreaterThan(1.5 * of()[0]);
    expect(findings).toMatchObject([{ unique_id: 'total', kind: 'spike', ds: labelAt(frequency, n - 1) }]);

    const kept = await forecast(data, { horizon: 12, outliers: 'keep' });
    expect([kept.findings, mean(kept.of()) > 1.05 * mean(of())]).toEqual([[], true]);
  });

  it.each(draws('month', 'day'))(
    `a leaf's spike does not live on above it: ${NAME}`,
    async ({ rows, forecast, n, wave }) => {
      const data = ['N/a', 'N/b', 'N/c', 'S/d', 'S/e'].flatMap((id) =>
        rows(0, n, (t) => (id === 'N/a' && t === n - 1 ? 1000 : 100) * wave(t), { region: id[0], item: id[2] }),
      );
      const { of, kinds } = await forecast(data, { levels: 'region/item', horizon: 6 });
      expectWithin(ratios(of('N/a'), wave, n), 85, 115);
      expectWithin(ratios(of(), wave, n), 460, 540);
      expect([kinds('N/a'), kinds('N/b')]).toEqual([['spike'], []]);
    },
  );

  it.each(draws('month', 'week'))(`a last period that is summed too early: ${NAME}`, async ({ rows, forecast, n }) => {
    const { of, kinds } = await forecast(rows(0, n, (t) => (t === n - 1 ? 16 : 100)));
    expectWithin(of(), 90, 110);
    expect(kinds()).toEqual(['dip']);
  });

  it.each(draws('month', 'week'))(`a lockdown, under a logarithm too: ${NAME}`, async ({ rows, forecast, n, wave }) => {
    const data = rows(0, n, (t) => (t >= n - 14 && t < n - 8 ? 3 : 100) * wave(t));
    for (const transform of [undefined, 'log']) {
      const { of, kinds } = await forecast(data, { transform, horizon: 12 });
      expectWithin(ratios(of(), wave, n), 80, 120);
      expect(kinds()).toContain('slump');
    }
  });

  it.each(draws('month', 'week'))(`one row with a date long ago: ${NAME}`, async ({ rows, forecast, n }) => {
    const data = ['a', 'b'].flatMap((store) =>
      rows(store === 'a' ? -400 : 0, n, (t) => (t === -400 || t >= 0 ? 100 : undefined), { store }),
    );
    const { of, kinds } = await forecast(data, { levels: 'store', horizon: 3 });
    expectWithin([...of('a'), ...of('b')], 90, 110);
    expect(kinds('a')).toContain('stray');
  });

  it.each(draws('month', 'day'))(
    `periods that the user says to ignore: ${NAME}`,
    async ({ rows, forecast, n, frequency }) => {
      const data = ['a', 'b'].flatMap((item) => rows(0, n, (t) => (item === 'a' && t >= n - 8 ? 300 : 100), { item }));
      const ignore = [{ unique_id: 'a', from: labelAt(frequency, n - 8), to: labelAt(frequency, n - 1) }];
      const [plain, { of }] = [
        await forecast(data, { levels: 'item' }),
        await forecast(data, { levels: 'item', ignore }),
      ];
      expectWithin(plain.of('a')[0], 250, 350);
      expectWithin(of('a'), 88, 112);
      expectWithin(of(), 180, 220);
    },
  );
});

describe('a table of periods to ignore', () => {
  const { rows, forecast } = drawing(1);
  const data = ['a', 'b'].flatMap((item) => rows(0, 48, (t) => (t >= 40 ? 300 : 100), { item }));
  const ignoring = (text) => forecast(data, { levels: 'item', ignore: scratch({ 'ignore.csv': text })('ignore.csv') });

  it('covers the node that it names, to the end if it gives none', async () => {
    const { of } = await ignoring('unique_id,from,reason\na,2021-05,A strike\n');
    expectWithin([of('a')[0], of('b')[0] / 3], 85, 115);
  });

  it.each([
    ['Unique Id,from,to\na,2021-05,\n', /"Unique Id", and none called unique_id/],
    ['unique_id,from,until\na,2021-05,2021-06\n', /"until", and none called to/],
    ['unique_id,from\nc,2021-05\n', /"c", which is no unique_id/],
  ])('is refused as %j', (text, message) => expect(ignoring(text)).rejects.toThrow(message));
});

describe('reconciling', () => {
  it.each(draws('day'))(
    `wipes out no leaf that has shrunk, and opens no closed day: ${NAME}`,
    async ({ rows, forecast, n }) => {
      const data = [
        ...rows(0, n, (t) => (t < n - 30 ? 5000 : 50), { item: 'shrunk', noise: 0.3 }),
        ...rows(0, n, (t) => (t % 7 === 6 ? 0 : 1000 + 5 * t), { item: 'shut', noise: 0.1 }),
        ...rows(0, n, () => 3000, { item: 'open', noise: 0.1 }),
      ];
      const { of } = await forecast(data, { levels: 'item', horizon: 7 });
      expectWithin(of('shrunk'), 20, 100);
      expect(of('shut')[6 - (n % 7)]).toBe(0);
    },
  );
});

describe('zeros and silence', () => {
  it.each(draws('day'))(`a stock-out is not the end, but two months are: ${NAME}`, async ({ rows, forecast, n }) => {
    const paused = await forecast(
      rows(0, n, (t) => (t < n - 12 ? 100 : 0)),
      { horizon: 14 },
    );
    expect([paused.kinds(), paused.of('total', 'hi-95')[13] >= 90]).toEqual([['paused'], true]);
    const ended = await forecast(
      rows(0, n, (t) => (t < n - 60 ? 100 : 0)),
      { horizon: 14 },
    );
    expect([ended.kinds(), sum(ended.of())]).toEqual([['ended'], 0]);
  });

  it.each(draws('day', 'hour'))(
    `a meter that sends no rows for a while: ${NAME}`,
    async ({ rows, forecast, seed, wave, frequency }) => {
      const [n, gap] = [400 + seed, frequency === 'hour' ? 24 : 3];
      const data = ['a', 'b'].flatMap((meter) => rows(0, meter === 'a' ? n - gap : n, (t) => 100 * wave(t), { meter }));
      const { of, kinds } = await forecast(data, { levels: 'meter', horizon: 14 });
      expectWithin(ratios(of('a'), wave, n), 88, 112);
      expectWithin(ratios(of(), wave, n), 180, 220);
      expect(kinds('a')).toEqual(['silent']);
    },
  );

  it.each(draws('day'))(
    `empty values at the end are filled with their season: ${NAME}`,
    async ({ rows, forecast, n }) => {
      const truthAt = (t) => (t % 7 === (n - 9) % 7 ? 180 : 100);
      const data = ['a', 'b'].flatMap((item) =>
        rows(0, n, (t) => (item === 'a' && t >= n - 8 ? null : truthAt(t)), { item }),
      );
      const { of } = await forecast(data, { levels: 'item', horizon: 14 });
      expectWithin(sum(of('a')) / sum(of('b')), 0.93, 1.07);
    },
  );

  it.each(draws('month', 'week'))(`a store that moves to another region: ${NAME}`, async ({ rows, forecast, n }) => {
    const data = ['s0', 's1', 's2', 's3'].flatMap((item, at) =>
      rows(0, n, () => 100, { item, region: (t) => (at > 1 || (at === 0 && t >= n - 3) ? 'S' : 'N') }),
    );
    const { of, kinds } = await forecast(data, { levels: 'region/item', horizon: 12 });
    expectWithin(of('N/s0'), 0, 5);
    expectWithin(of('S/s0'), 80, 120);
    expectWithin(of(), 365, 435);
    expect(kinds('N/s0')).toContain('moved');
  });

  it.each(draws('month', 'week'))(
    `one return lets no other node go negative: ${NAME}`,
    async ({ rows, forecast, n }) => {
      const data = [
        ...rows(0, n, (t) => 4 + 5 * (n - 1 - t), { item: 'fading' }),
        ...rows(0, n, (t) => (t === 9 ? -4 : 100), { item: 'returned' }),
      ];
      const { of } = await forecast(data, { levels: 'item', horizon: 12 });
      expectWithin([...of('fading'), ...of('fading', 'lo-95')], 0, 12);
    },
  );

  it.each([
    ['day', 400, 0.05],
    ['week', 104, 0.08],
    ['week', 40, 0.1],
    ['month', 36, 0.15],
  ])('slow movers add up to what they sell: %s, %d periods', async (frequency, n, chance) => {
    const { rows, forecast, random } = drawing(3, frequency);
    const data = Array.from({ length: 200 }, (_, item) =>
      rows(0, n, () => (random.uniform() < chance ? 1 + random.below(6) : 0), { item: `i${item}`, noise: 0 }),
    ).flat();
    const sold = sum(data.map(({ y }) => y)) / n;
    for (const model of n === 104 ? ['auto', 'multistep'] : ['auto']) {
      const leaves = (await forecast(data, { levels: 'item', horizon: 7, model })).rows.filter(
        ({ level }) => level === 'item',
      );
      const shares = ['base', 'forecast'].map((column) => sum(leaves.map((row) => row[column])) / 7 / sold);
      expectWithin(shares, ...(model === 'auto' ? [0.94, 1.06] : [0.85, 1.15]));
    }
  });
});

describe('what a robust fit must not lose', () => {
  it.each(draws('month'))(
    `a steady recovery is followed, after an old decline: ${NAME}`,
    async ({ rows, forecast }) => {
      const { of } = await forecast(
        rows(0, 120, (t) => 100 + Math.abs(t - 55) / 5, { noise: 0.001 }),
        { horizon: 13 },
      );
      expectWithin((of()[12] - of()[0]) / (12 / 5), 0.6, 1.1);
    },
  );

  it.each(draws('quarter', 'month', 'week'))(`real growth is followed: ${NAME}`, async ({ rows, forecast, n }) => {
    const truthAt = (t) => 100 * 4 ** (t / n);
    const { of, findings } = await forecast(rows(0, n, truthAt, { noise: 0.02 }), { horizon: 4 });
    expectWithin(ratios(of(), truthAt, n), 0.8, 1.1);
    expect([findings, of()[3] > of()[0]]).toEqual([[], true]);
  });

  it.each(draws('month', 'week', 'day'))(
    `five periods at a new level are believed: ${NAME}`,
    async ({ rows, forecast, n }) => {
      for (const level of [30, 250]) {
        const { of } = await forecast(
          rows(0, n, (t) => (t < n - 5 ? 100 : level)),
          { horizon: 4 },
        );
        expectWithin(of(), 0.8 * level, 1.2 * level);
      }
    },
  );

  it.each(draws('month', 'week'))(
    `a peak that comes every year is no outlier: ${NAME}`,
    async ({ rows, forecast, frequency }) => {
      const year = SEASONS[frequency];
      const { of, findings } = await forecast(
        rows(0, 3 * year, (t) => (t % year === year - 1 ? 500 : 100)),
        { horizon: year },
      );
      expectWithin(of().at(-1), 380, 600);
      expect(findings).toEqual([]);
    },
  );

  it.each(draws('day'))(`a spiky series keeps its mean: ${NAME}`, async ({ rows, forecast, random }) => {
    const data = Array.from({ length: 12 }, (_, item) =>
      rows(0, 400, () => (random.uniform() < 0.06 ? 900 : 100), { item: `i${item}` }),
    ).flat();
    const { rows: all, of } = await forecast(data, { levels: 'item', horizon: 28 });
    const bases = all.filter(({ level }) => level === 'item').map(({ base }) => base);
    expectWithin([mean(of()) / 12, (mean(of()) * mean(bases)) / all[0].forecast], 125, 175);
  });
});
