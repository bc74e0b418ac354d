/** Inputs that have broken other reconcilers. */
import { describe, expect, test } from 'vitest';
import { Random } from '../../../shared/core/numeric/random.js';
import { reconcile } from '../../../shared/api/reconcile/reconcile.js';
import {
  hierarchyOf,
  incoherence,
  matrixOf,
  randomBase,
  relativeError,
  rowsOf,
  run,
  times,
} from '../../support/reconcile.js';

const withRow = (matrix, node, change) =>
  matrixOf(rowsOf(matrix).map((row, at) => (at === node ? row.map(change) : row)));
const forecasts = (values, extra = {}) =>
  Object.entries(values).map(([id, M]) => ({ unique_id: id, ds: '2024-01-01', M, ...extra }));

describe.each(['wls_var', 'mint_shrink'])('%s', (method) => {
  describe.each(['a/b', 'a * b'])('on %s', (levels) => {
    const hierarchy = hierarchyOf(levels, ['A/x', 'A/y', 'B/x', 'B/y']);
    const base = randomBase(new Random(1), hierarchy, { periods: 156 });
    const leaf = hierarchy.size - 1;
    const options = { reconcile: method, intervals: [80] };

    test.each([0, 7.3])('a leaf that is always %d stays there, and its floored variance is reported', (constant) => {
      const residuals = withRow(base.residuals, leaf, (_, at) => (at === 0 ? NaN : 0));
      const flat = {
        ...base,
        mean: withRow(base.mean, leaf, () => constant),
        sd: withRow(base.sd, leaf, () => 0),
        residuals,
      };
      const { mean, bounds, diagnostics } = run(hierarchy, flat, options);
      expect([mean.values.at(-1), bounds.get('lo-80').at(-1), bounds.get('hi-80').at(-1)]).toEqual([
        constant,
        constant,
        constant,
      ]);
      expect(diagnostics.flooredVariances).toBe(1);
      expect(incoherence(base.summing, mean.values)).toBeLessThan(1e-14);
    });

    test('a leaf of one week among three years gets a cautious weight, even if it has never erred', () => {
      const residuals = withRow(base.residuals, leaf, (_, at) => (at < 155 ? NaN : 0));
      const raised = withRow(base.mean, leaf, (value) => value + 1);
      /** How much of a change in the leaf's base forecast survives. */
      const trust = (given) =>
        run(hierarchy, { ...given, mean: raised }, options).mean.values.at(-1) -
        run(hierarchy, given, options).mean.values.at(-1);
      expect(run(hierarchy, { ...base, residuals }, options).diagnostics).toMatchObject({
        shortSeries: 1,
        flooredVariances: 0,
      });
      expect(trust({ ...base, residuals })).toBeLessThan(trust(base));
    });

    test('periods in which no node has a residual change nothing', () => {
      const padded = matrixOf(rowsOf(base.residuals).map((row) => [NaN, NaN, ...row]));
      expect(run(hierarchy, { ...base, residuals: padded }, options)).toEqual(run(hierarchy, base, options));
    });

    test('with no residual at all, forecasts still add up', () => {
      const { mean, sd } = run(
        hierarchy,
        { ...base, residuals: { width: 156, values: base.residuals.values.map(() => NaN) } },
        options,
      );
      expect(incoherence(base.summing, mean.values)).toBeLessThan(1e-14);
      expect(sd).toEqual(base.sd);
    });
  });

  test('a parent with one child has the same forecast and interval', () => {
    const hierarchy = hierarchyOf('a/b', ['A/x', 'B/x', 'B/y']);
    const { mean, sd } = run(hierarchy, randomBase(new Random(2), hierarchy), { reconcile: method, intervals: [80] });
    for (const matrix of [mean, sd]) expect(rowsOf(matrix)[1]).toEqual(rowsOf(matrix)[3]);
  });
});

test('leaves of 24 and 21 months are weighed by their own residuals, with no invented zeros', async () => {
  const fitted = ['total', 'A', 'B'].flatMap((id) =>
    times(id === 'B' ? 21 : 24, (at) => ({ unique_id: id, ds: 24 - at, y: 5, M: at % 2 ? 4 : 6 })),
  );
  const result = await reconcile(forecasts({ total: 13, A: 5, B: 5 }, { ds: 25 }), {
    levels: 'a',
    fitted,
    reconcile: 'wls_var',
  });
  expect([...result.column('M')]).toEqual([12, 6, 6]);
});

test.each(['bootstrap', 'permbu', 'conformal', 'normality'])(
  'non-negative %s near zero has no negative sample or bound',
  (distribution) => {
    const hierarchy = hierarchyOf('a/b', ['A/x', 'A/y', 'B/x', 'B/y']);
    const base = randomBase(new Random(3), hierarchy);
    const low = { ...base, mean: { ...base.mean, values: base.mean.values.map((value) => value / 50) } };
    const columns = (nonNegative) => [
      ...run(hierarchy, low, { distribution, nonNegative, intervals: [95], samples: 40 }).bounds,
    ];
    expect(columns('off').filter(([, values]) => values.some((value) => value < 0)).length).toBeGreaterThan(30);
    for (const [name, values] of [...columns('auto'), ...columns('exact')]) {
      expect(Math.min(...values)).toBeGreaterThanOrEqual(0);
      if (name.startsWith('sample')) expect(incoherence(base.summing, values)).toBeLessThan(1e-14);
    }
  },
);

test.each(['ols', 'bottom_up', 'top_down'])(
  'a total pinned at 10 over children at 3 and 4 is a named conflict under %s',
  async (method) => {
    const pins = [
      { id: 'total', value: 10 },
      { id: 'A', value: 3 },
      { id: 'B', value: 4 },
    ];
    await expect(
      reconcile(forecasts({ total: 9, A: 4, B: 4 }), { levels: 'a', reconcile: method, pins }),
    ).rejects.toMatchObject({
      code: 'BAD_SETTING',
      message: expect.stringMatching(/"total" at 10, but with "A" at 3, "B" at 4 it comes to 7/),
    });
  },
);

test('two cutoffs in one table are reconciled apart', async () => {
  const base = [
    ...forecasts({ total: 13, A: 5, B: 5 }, { cutoff: '2023-12-01' }),
    ...forecasts({ total: 7, A: 5, B: 5 }, { cutoff: '2023-11-01' }),
  ];
  const result = await reconcile(base, { levels: 'a', reconcile: 'ols' });
  expect([...result.column('M')]).toEqual([12, 6, 6, 8, 4, 4]);
  expect(result.diagnostics.map(({ cutoff }) => cutoff)).toEqual(['2023-11-01', '2023-12-01']);
});

test('a state and a city that share a name are two nodes', async () => {
  const base = [
    ['total', 'total'],
    ['State', 'York'],
    ['City', 'York'],
    ['State/City', 'York/York'],
    ['City', 'Hull'],
    ['State/City', 'York/Hull'],
  ].map(([level, id], at) => ({ level, unique_id: id, ds: 1, M: at }));
  const options = { levels: 'State * City', reconcile: 'bottom_up' };
  expect([...(await reconcile(base, options)).column('M')]).toEqual([8, 8, 3, 3, 5, 5]);
  await expect(
    reconcile(
      base.map((row) => ({ ...row, level: undefined })),
      options,
    ),
  ).rejects.toThrow(/"York" is a node of both State and City/);
});

test('keys that hold marks, or look like something else, stay distinct', async () => {
  const keys = ['a/b', 'a%2Fb', 'x,y', 'total', 'NA', '007', '7', '__proto__'];
  const base = ['', ...keys].map((Key, at) => ({ Key, ds: 1, M: at }));
  const { rows } = await reconcile(base, { levels: 'Key', reconcile: 'bottom_up' });
  expect(rows.map(({ Key, M }) => [Key, M])).toEqual([[null, 36], ...keys.map((key, at) => [key, at + 1])]);
});

test("leaves at different depths and an inner node's own values count once", async () => {
  const tree = [
    ['All', ''],
    ['East', 'All'],
    ['Web', 'All'],
    ['Boston', 'East'],
  ].map(([child, parent]) => ({ child, parent }));
  const base = forecasts({ All: 40, East: 10, Web: 10, Boston: 1, 'East/(own)': 3 });
  expect([...(await reconcile(base, { tree, reconcile: 'bottom_up' })).column('M')]).toEqual([14, 4, 10, 1, 3]);
  expect([...(await reconcile(base, { tree, reconcile: 'top_down' })).column('M')]).toEqual([40, 20, 20, 5, 15]);
});

test('shuffled rows, and a summing matrix listed bottom first, give the same bits and the same samples', async () => {
  const random = new Random(4);
  const holds = { total: [1, 1, 1], P: [1, 1, 0], a: [1, 0, 0], b: [0, 1, 0], c: [0, 0, 1] };
  const summing = Object.entries(holds).map(([id, [a, b, c]]) => ({ unique_id: id, a, b, c }));
  const rows = (from, count) =>
    Object.keys(holds).flatMap((id) =>
      times(count, (at) => ({ unique_id: id, ds: from + at, y: 9, M: 9 + random.normal() })),
    );
  const [base, fitted] = [rows(31, 2), rows(1, 30)];
  const options = { distribution: 'bootstrap', samples: 3, intervals: 80 };
  const expected = await reconcile(base, { ...options, fitted, summing });
  const upsideDown = summing.toReversed().map(({ unique_id, a, b, c }) => ({ c, b, a, unique_id }));
  const result = await reconcile(base.toReversed(), {
    ...options,
    fitted: random.shuffle([...fitted]),
    summing: upsideDown,
  });
  expect(result.rows.toReversed()).toEqual(expected.rows);
  expect(
    relativeError(
      expected.column('M'),
      base.map(({ M }) => M),
    ),
  ).toBeGreaterThan(0.01);
});
