import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fit } from '../../../shared/api/forecast/fitted-hierarchy.js';
import { forecast } from '../../../shared/api/forecast/forecast.js';
import { Random } from '../../../shared/core/numeric/random.js';
import { aggregate } from '../../../shared/api/aggregate/aggregate.js';
import { reconcile } from '../../../shared/api/reconcile/reconcile.js';
import { scratch, treecast } from '../../support/cli.js';
import { relativeError, times } from '../../support/reconcile.js';

const Z80 = 1.2815515655446004;
const IDS = ['total', 'A', 'B'];
const rounded = (values) => [...values].map((value) => +value.toFixed(6));
const rowsWith = (cellsOf) =>
  IDS.map((id, at) => ({ unique_id: id, ds: '2024-01-01', ...cellsOf([16, 5, 5][at], id) }));
const ols = { levels: 'Store', reconcile: 'ols' };

/** The total errs twice as much as a store, so wls_var gives 12, 6, 6 where ols gives 14, 7, 7. */
const pastWith = (cellsOf) =>
  times(24, (at) => at).flatMap((at) =>
    IDS.map((id) => {
      const y = id === 'total' ? 10 : 5;
      return {
        unique_id: id,
        ds: new Date(Date.UTC(2022, at)),
        ...cellsOf(y, y + (at % 2 ? 1 : -1) * (id === 'total' ? 2 : 1)),
      };
    }),
  );
const fitted = pastWith((y, M) => ({ y, M }));
const base = rowsWith((M) => ({ M }));
const byVariance = { levels: 'Store', reconcile: 'wls_var' };

describe('adapters', () => {
  test('statsforecast: each model keeps its name and its intervals, and other columns stay', async () => {
    const table = rowsWith((mean, id) => ({
      note: `on ${id}`,
      y: 1,
      ETS: mean,
      'ETS-lo-80': mean - Z80,
      'ETS-hi-80': mean + Z80,
      'ETS-median': mean,
      Naive: 2 * mean,
    }));
    const result = await reconcile(table, ols);
    expect(result.columnNames).toEqual(['unique_id', 'ds', 'note', 'y', 'ETS', 'ETS-lo-80', 'ETS-hi-80', 'Naive']);
    expect(result.rows[0]).toMatchObject({
      note: 'on total',
      y: 1,
      ETS: 14,
      'ETS-hi-80': expect.closeTo(14 + Z80, 9),
      Naive: 28,
    });
    expect((await reconcile(table, { ...ols, columns: 'Naive' })).rows[0]).toMatchObject({ ETS: 16, Naive: 28 });
  });

  test('bounds are known in any case, and ids however their accents are composed', async () => {
    const table = ['é', 'é1'].map((id) => ({
      UNIQUE_ID: id.normalize('NFD'),
      DS: 1,
      M: id === 'é' ? 4 : 2,
      'M-LO-80': 1,
      'M-HI-80': 5,
    }));
    const result = await reconcile(table, {
      summing: ['é', 'é1'].map((id) => ({ unique_id: id, é1: 1 })),
      reconcile: 'ols',
    });
    expect(result.rows[0]).toMatchObject({ M: 3, 'M-lo-80': expect.closeTo(1, 9), 'M-hi-80': expect.closeTo(5, 9) });
  });

  test('Prophet: yhat alone, with actuals from a table of their own', async () => {
    const table = rowsWith((yhat) => ({ trend: 3, yhat_lower: yhat - 1, yhat_upper: yhat + 1, yhat }));
    const past = { fitted: pastWith((_, yhat) => ({ trend: 3, yhat })), observed: pastWith((y) => ({ y })) };
    const { rows, columnNames } = await reconcile(table, { ...byVariance, ...past });
    expect(columnNames).toEqual(Object.keys(table[0]));
    expect(rows[0]).toMatchObject({ trend: 3, yhat: 12, yhat_lower: expect.closeTo(11, 9) });
  });

  test('fable: aggregated keys, a row a model, normal distributions and augment', async () => {
    const quarters = times(12, (at) => `${2021 + (at >> 2)} Q${(at % 4) + 1}`);
    const keyed = (line) => ['<aggregated>', 'A', 'B'].flatMap((store, at) => line(store, at)).join('\n');
    const path = scratch({
      'fc.csv': `Store,.model,Quarter,Sales,.mean\n${keyed((store, at) => ['ets', 'arima'].map((model) => `${store},${model},2024 Q1,"N(${at ? 5 : 16}, 4)",${at ? 5 : 16}`))}`,
      'augment.csv': `Store,.model,Quarter,Sales,.fitted,.resid,.innov\n${keyed((store, at) =>
        quarters.flatMap((quarter) => [
          `${store},ets,${quarter},9,${at ? 8 : 7},${at ? 1 : 2},0`,
          `${store},arima,${quarter},9,8,1,0`,
        ]),
      )}`,
    });
    const result = await reconcile(path('fc.csv'), { ...byVariance, fitted: path('augment.csv') });
    expect(rounded(result.column('.mean'))).toEqual([12, 14, 6, 7, 6, 7]);
    expect(result.columnNames).toEqual([
      'Store',
      '.model',
      'Quarter',
      '.mean',
      '80%_lower',
      '80%_upper',
      '95%_lower',
      '95%_upper',
    ]);
    expect(result.rows[0]['80%_upper']).toBeCloseTo(12 + 2 * Z80, 9);
  });

  test('a wide table comes back wide', async () => {
    const wide = (rows, column) =>
      times(rows.length / 3, (at) => ({
        ds: rows[3 * at].ds,
        ...Object.fromEntries(IDS.map((id, node) => [id, rows[3 * at + node][column]])),
      }));
    const { rows } = await reconcile(wide(base, 'M'), {
      ...byVariance,
      fitted: wide(fitted, 'M'),
      observed: wide(fitted, 'y'),
    });
    expect(rows).toEqual([{ ds: '2024-01-01', total: 12, A: 6, B: 6 }]);
  });

  test('our own table needs no levels, and gives what forecast itself would', async () => {
    const random = new Random(1);
    const data = times(4 * 30, (at) => ({
      a: 'AB'[at % 2],
      b: 'xy'[(at >> 1) % 2],
      ds: at >> 2,
      y: 50 + 5 * random.normal(),
    }));
    const options = { levels: 'a * b', model: 'ets', horizon: 2, threads: 1 };
    const unreconciled = await forecast(data, { ...options, reconcile: 'none' });
    const result = await reconcile(unreconciled, { reconcile: 'wls_struct' });
    expect(result.columnNames).toEqual(unreconciled.columnNames);
    expect(result.column('base')).toEqual(unreconciled.column('base'));
    const expected = await forecast(data, { ...options, reconcile: 'wls_struct' });
    expect(relativeError(result.column('forecast'), expected.column('forecast'))).toBeLessThan(1e-12);
  }, 30_000);
});

describe('what is known of the errors', () => {
  test('mean squared errors alone give wls_var, under that name', async () => {
    const result = await reconcile(base, {
      levels: 'Store',
      mse: IDS.map((id) => ({ unique_id: id, mse: id === 'total' ? 4 : 1 })),
    });
    expect(rounded(result.column('M'))).toEqual([12, 6, 6]);
    expect(result.diagnostics[0].method).toBe('wls_var');
  });

  test('a backtest lends each cutoff the errors before it, and no others', async () => {
    const backtest = [10, 11, 12].flatMap((ds) =>
      IDS.map((id) => ({
        unique_id: id,
        ds,
        cutoff: ds - 1,
        y: id === 'total' ? 14 : ds === 12 ? 1000 : 4,
        M: id === 'total' ? 16 : 5,
      })),
    );
    const result = await reconcile(backtest, { ...byVariance, fitted: backtest });
    expect(rounded(result.column('M'))).toEqual([13, 6.5, 6.5, 12, 6, 6, 12, 6, 6]);
    expect(result.diagnostics.map(({ method }) => method)).toEqual(['wls_struct', 'wls_var', 'wls_var']);
  });

  test("our own backtest's base forecasts serve as the errors", async () => {
    const backtest = fitted.flatMap(({ unique_id, ds, y, M }) =>
      ['2021-11-01', '2021-12-01'].map((origin) => ({
        candidate: 'ets',
        unique_id,
        origin,
        ds,
        y,
        forecast: y,
        base: M,
      })),
    );
    expect(rounded((await reconcile(base, { ...byVariance, fitted: backtest })).column('M'))).toEqual([12, 6, 6]);
  });

  test('residuals limits how much of the past is used', async () => {
    const spoiled = fitted.map((row, at) => (at === 0 ? { ...row, M: 1e6 } : row));
    expect(rounded((await reconcile(base, { ...byVariance, fitted: spoiled, residuals: 20 })).column('M'))).toEqual([
      12, 6, 6,
    ]);
  });

  test('in-sample values are reconciled too, in the periods that every node has', async () => {
    const past = fitted.slice(1).map((row) => (row.unique_id === 'total' ? { ...row, M: 16 } : { ...row, M: 5 }));
    const result = await reconcile(base, { ...ols, fitted: past, inSample: true });
    expect(result.fitted.rows.slice(0, 5).map(({ M }) => M)).toEqual([null, null, 14, 7, 7]);
  });

  test.each([
    ['log', Math.log],
    ['box_cox:0.5', (value) => 2 * (Math.sqrt(value) - 1)],
    [Math.sinh, Math.asinh],
  ])('the inverse %s comes first', async (inverse, forward) => {
    const past = pastWith((y, M) => ({ y: forward(y), M: forward(M) }));
    const result = await reconcile(
      rowsWith((M) => ({ M: forward(M) })),
      { ...byVariance, fitted: past, inverse },
    );
    expect(rounded(result.column('M'))).toEqual([12, 6, 6]);
  });
});

describe('an id that repeats across levels', () => {
  const sold = (keys) => keys.flatMap((key, at) => [1, 2].map((ds) => ({ ...key, ds, y: ds + at })));
  const pairs = (...lists) => sold(lists.map(([a, b]) => ({ a, b })));
  test.each([
    ['crossed', pairs(['Other', 'Other'], ['Other', 'x'], ['p', 'Other']), { levels: 'a * b' }],
    ['a key named total', pairs(['total', 'x'], ['total', 'y'], ['p', 'x']), { levels: 'a/b' }],
    ['a tree', sold(['x', 'y', 'z'].map((node) => ({ node }))), { tree: { total: ['x', 'y'], other: ['z'] } }],
  ])('%s: our own matrix and wide table are read back', async (_, data, shape) => {
    const [long, wide] = await Promise.all([false, true].map((wide) => aggregate(data, { ...shape, wide })));
    expect(long.summing.nodes.some((label) => label.includes(':'))).toBe(true);
    const incoherent = long.rows.map(({ y, ...row }, at) => ({ ...row, M: y + (at % 3) }));
    const expected = rounded((await reconcile(incoherent, { ...shape, reconcile: 'ols' })).column('M'));
    const result = await reconcile(incoherent, { summing: long.summing.toTable(), reconcile: 'ols' });
    expect(rounded(result.column('M'))).toEqual(expected);
    expect((await reconcile(wide, { ...shape, reconcile: 'bottom_up' })).rows).toEqual(wide.rows);
  });

  test('an id that only looks like a label stays as it is', async () => {
    const table = Object.entries({ 'a:1': 16, 'a:1/x': 5, 'a:1/y': 5 }).map(([id, M]) => ({ unique_id: id, ds: 1, M }));
    expect(rounded((await reconcile(table, { levels: 'a/b', reconcile: 'ols' })).column('M'))).toEqual([14, 7, 7]);
  });
});

test('of several columns that may be the time, none is taken for it or for a model', async () => {
  const table = base.map(({ unique_id, M }) => ({ unique_id, month: 1, year: 2020, M }));
  await expect(reconcile(table, ols)).rejects.toThrow(/Set time to one of "month", "year", or .* join them/);
});

test("the inverse applies to fable's residuals and distributions too", async () => {
  const { log, exp } = Math;
  const table = rowsWith((mean) => ({ Sales: `N(${log(mean)}, 0.01)`, '.mean': log(mean) }));
  const past = pastWith((y, M) => ({ '.fitted': log(M), '.resid': log(y) - log(M) }));
  const result = await reconcile(table, { ...byVariance, fitted: past, inverse: 'log' });
  expect(rounded(result.column('.mean'))).toEqual([12, 6, 6]);
  const { rows } = await reconcile(table, { levels: 'Store', reconcile: 'none', inverse: 'log' });
  expect(rows[0]['80%_upper'] - rows[0]['80%_lower']).toBeCloseTo(16 * (exp(0.1 * Z80) - exp(-0.1 * Z80)), 9);
});

test('local times meet the same instants with offsets', async () => {
  const hours = (spell, cellsOf) =>
    times(20, (hour) => hour).flatMap((hour) =>
      IDS.map((id) => ({
        unique_id: id,
        ds: spell(`2023-01-01T${String(hour).padStart(2, '0')}:00:00`),
        ...cellsOf((id === 'total' ? 2 : 1) * hour, (hour % 2 ? 1 : -1) * (id === 'total' ? 4 : 1)),
      })),
    );
  const result = await reconcile(base, {
    ...byVariance,
    timeZone: 'America/Chicago',
    fitted: hours(
      (local) => `${local}-06:00`,
      (y, error) => ({ M: y + error }),
    ),
    observed: hours(String, (y) => ({ y })),
  });
  // Variances of 16, 1 and 1 share the gap of 6.
  expect(rounded(result.column('M'))).toEqual(rounded([16 - 16 / 3, 5 + 1 / 3, 5 + 1 / 3]));
});

test('what was assumed in reading the tree is said', async () => {
  const tree = scratch({ 'tree.csv': 'Our stores\nchild,parent\nA,total\nB,total\n' })('tree.csv');
  expect((await reconcile(base, { tree, reconcile: 'ols' })).notes).toEqual([
    expect.stringMatching(/taken as the header/),
  ]);
});

test('a level with no forecasts is left out, with a note', async () => {
  const table = Object.entries({ A: 16, 'A/x': 5, 'A/y': 5 }).map(([id, M]) => ({ unique_id: id, ds: 1, M }));
  const result = await reconcile(table, { levels: 'a/b', reconcile: 'ols' });
  expect([[...result.column('M')], result.notes]).toEqual([
    [14, 7, 7],
    [expect.stringContaining('no forecasts for "total"')],
  ]);
});

const summing = [
  [1, 1],
  [1, 0],
  [0, 1],
].map(([A, B], at) => ({ unique_id: IDS[at], A, B }));

test.each([
  ['no hierarchy', base, { reconcile: 'ols' }, /Give summing, levels or tree/],
  ['two hierarchies', base, { ...ols, summing }, /Both summing and levels/],
  ['no residuals', base, { summing, reconcile: 'mint_shrink' }, /mint_shrink learns from the past. Give fitted/],
  ['intervals from nothing', base, { ...ols, intervals: 80 }, /Nothing is known about the errors of "M"/],
  ['a missing node', base.slice(0, 2), { summing, reconcile: 'ols' }, /"B" .* has no forecast for 2024-01-01/],
  [
    'a missing period',
    [...base, { ...base[0], ds: '2024-02-01' }],
    ols,
    /"A" .* no forecast for 2024-02-01, which the base forecasts, row 4 has/,
  ],
  ['a repeated row', [...base, base[1]], ols, /row 4: its node and time are those of the base forecasts, row 2/],
  [
    'a stranger',
    [...base, { ...base[0], unique_id: 'C' }],
    { summing, reconcile: 'ols' },
    /row 4: "C" is not in the hierarchy/,
  ],
  ['an empty forecast', base.with(1, { ...base[1], M: null }), ols, /row 2, column "M": the forecast is empty/],
  ['a forecast that is text', base.with(1, { ...base[1], M: 'lots' }), ols, /row 2, column "M".*"lots"/],
  [
    'a weight in the summing matrix',
    base,
    { summing: summing.with(0, { ...summing[0], A: 0.5 }) },
    /column "A": 0.5 is neither 0 nor 1/,
  ],
  ['a model that fitted lacks', rowsWith((M) => ({ M, N: M })), { ...byVariance, fitted }, /there is no column "N"/],
  [
    'fitted values without actuals',
    base,
    { ...byVariance, fitted: pastWith((_, M) => ({ M })) },
    /no column y of actuals/,
  ],
  ['a pin on no node', base, { ...ols, pins: [{ id: 'C' }] }, /No node is called "C"/],
])('%s is an error that says so', async (_, table, options, message) => {
  await expect(reconcile(table, options)).rejects.toThrow(message);
});

test('the command writes its tables, and its summary to standard error', async () => {
  const path = scratch({
    'S.csv': 'unique_id,A,B\ntotal,1,1\nA,1,0\nB,0,1\n',
    'fitted.csv': `unique_id,ds,y,M\n${fitted.map((row) => [row.unique_id, row.ds.toISOString().slice(0, 10), row.y, row.M]).join('\n')}`,
  });
  const input = 'unique_id,ds,M\ntotal,2024-01-01,16\nA,2024-01-01,5\nB,2024-01-01,5\n';
  const files = [
    '--summing',
    'S.csv',
    '--fitted',
    'fitted.csv',
    '--fitted-out',
    'past.csv',
    '--diagnostics-out',
    'how.csv',
  ];
  const pins = ['--pins', '[{id: total, ds: 2024-01-01, value: 20}]'];
  const { code, stdout, stderr } = await treecast(['reconcile', '-', '--reconcile', 'WLSV', ...files, ...pins], {
    input,
    cwd: path(),
  });
  expect([code, stdout]).toEqual([0, 'unique_id,ds,M\ntotal,2024-01-01,20\nA,2024-01-01,10\nB,2024-01-01,10\n']);
  expect(stderr).toMatch(
    /M: 3 nodes × 1 period by wls_var\n +largest gap +6 before, 0 after\n +adjustment +total 25%, depth_1 100%/,
  );
  expect(readFileSync(path('past.csv'), 'utf8')).toContain('total,2022-01-01,10,8\n');
  expect(readFileSync(path('how.csv'), 'utf8')).toContain('M,wls_var,total,25,6,0');
  expect(
    (await treecast(['reconcile', '-', '--summing', 'S.csv', '--reconcile', 'wls_var'], { input, cwd: path() })).code,
  ).toBe(2);
}, 30_000);

test("reconciling the base column of our own table leaves the forecast's bounds alone", async () => {
  const rows = rowsWith((base) => ({ forecast: base, base, 'lo-80': base - 1, 'hi-80': base + 1 }));
  const result = await reconcile(rows, { levels: 'Store', reconcile: 'ols', columns: 'base' });
  expect(result.rows.map((row) => ({ ...row, base: 0 }))).toEqual(rows.map((row) => ({ ...row, base: 0 })));
  expect(result.rows[0].base).not.toBe(rows[0].base);
});

test('a backtest of several candidates cannot be the fitted values of one', async () => {
  const rows = rowsWith((forecast) => ({ forecast, base: forecast }));
  const fitted = ['a', 'b'].flatMap((candidate) => rows.map((row) => ({ ...row, candidate, y: 1 })));
  await expect(reconcile(rows, { levels: 'Store', fitted })).rejects.toThrow(/Keep the rows of one candidate/);
});

test('with no method set and nothing to learn from, it weights by structure and says so', async () => {
  const result = await reconcile(base, { summing });
  expect(result.rows).toEqual((await reconcile(base, { summing, reconcile: 'wls_struct' })).rows);
  expect(result.notes).toEqual([expect.stringMatching(/so wls_struct was used/)]);
});

test("a fitted hierarchy's residuals serve as the fitted values of its base forecasts", async () => {
  const random = new Random(3);
  const data = ['A', 'B'].flatMap((Store) =>
    Array.from({ length: 40 }, (_, ds) => ({ Store, ds, y: 50 + random.normal() })),
  );
  const model = await fit(data, { levels: 'Store', model: 'ets', threads: 1 });
  const result = await reconcile(await model.predict({ reconcile: 'none' }), { fitted: await model.residuals() });
  expect(rounded(result.column('forecast'))).toEqual(rounded((await model.predict()).column('forecast')));
});
