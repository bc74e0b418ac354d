import { describe, expect, it } from 'vitest';
import { backtest } from '../../shared/api/backtest/backtest.js';
import { aggregate, fit, forecast, plot } from '../../shared/index.js';
import { ACCENT, CONTRAST, INK } from '../../shared/render/plot/draw/palette.js';
import { fileOf } from '../support/reading.js';
import { OPTIONS, parse, PEER_SUMMING, peerForecasts, readLine, sales, textsOf, wordsOf } from './examples.js';

const data = sales();
const made = await forecast(data, OPTIONS);
const near = (values) => values.map((value) => expect.closeTo(value, 1));
const columnOf = (rows, id, name) => rows.filter((row) => row.unique_id === id).map((row) => row[name]);

const TREE = { All: ['Deep', 'Shallow'], Deep: ['Ash', 'Birch'] };
const treeData = data.map(({ City, ds, y }) => ({ node: City === 'Cedar' ? 'Shallow' : City, ds, y }));
const treeOptions = { ...OPTIONS, levels: undefined, tree: TREE, nodeColumn: 'node' };

it('says what was assumed in reading a tree, with no data too', async () => {
  const tree = fileOf('Our stores\nchild,parent\nA,All\nB,All\n');
  const forecasts = ['All', 'A', 'B'].map((unique_id) => ({ unique_id, ds: 1, M: 1 }));
  for (const options of [{ tree }, { tree, forecasts }])
    expect((await plot('summing', undefined, options)).notes).toEqual([expect.stringMatching(/taken as the header/)]);
});

describe('series', () => {
  it("draws the node's own history, forecast and base forecast, to scale", async () => {
    const picture = await plot('series', data, { ...OPTIONS, node: 'North', past: 10 });
    const history = columnOf((await aggregate(data, { levels: OPTIONS.levels })).rows, 'North', 'y');
    expect(readLine(picture, INK)).toEqual(near(history.slice(-10)));
    expect(readLine(picture, ACCENT)).toEqual(near(columnOf(made.rows, 'North', 'forecast')));
    expect(readLine(picture, CONTRAST)).toEqual(near(columnOf(made.rows, 'North', 'base')));
    expect(wordsOf(picture)).toMatch(/2021 Q1 to 2021 Q4.*80% interval 95% interval/);
  });

  it.each(['series', 'ancestors', 'gap', 'summing'])(
    '%s is the same from an earlier table, with no settings',
    async (kind) => {
      expect((await plot(kind, data, { forecasts: made.rows })).svg).toBe((await plot(kind, data, OPTIONS)).svg);
    },
  );

  it('takes a table of forecasts in place of data, even a few rows of one or one with coarser windows', async () => {
    const expected = near(columnOf(made.rows, 'South', 'forecast'));
    const states = made.rows.filter((row) => row.level === 'State');
    expect(readLine(await plot('series', states, { node: 'South' }), ACCENT)).toEqual(expected);
    await expect(plot('ancestors', states)).rejects.toThrow(/lacks the leaves/);
    const yearly = await forecast(data, { ...OPTIONS, temporal: 'year' });
    expect(readLine(await plot('series', yearly), ACCENT)).toHaveLength(4);
    expect(readLine(await plot('series', yearly.rows.toReversed()), ACCENT)).toHaveLength(4);
  });

  it("does not read a table of forecasts by the names of the data's columns", async () => {
    const renamed = data.map(({ ds, y, ...keys }) => ({ ...keys, Quarter: ds, Units: y }));
    const picture = await plot('series', renamed, { forecasts: made, time: 'Quarter', value: 'Units' });
    expect(picture.svg).toBe((await plot('series', data, { forecasts: made })).svg);
  });

  it('shows the actuals after an earlier origin, and models side by side', async () => {
    const picture = await plot('series', data, { ...OPTIONS, origin: '2020-04-01', past: 5, models: 'naive,theta' });
    expect(readLine(picture, INK)).toHaveLength(7);
    expect(textsOf(picture)).toEqual(expect.arrayContaining(['naive', 'theta', '80% interval of theta']));
  });

  it("reads another tool's models, intervals and actuals", async () => {
    const picture = await plot('series', undefined, { forecasts: peerForecasts(), node: 'All' });
    expect(readLine(picture, INK)).toEqual(near([31, 32]));
    expect(textsOf(picture)).toEqual(expect.arrayContaining(['Base', 'Base/BottomUp', '90% interval of Base']));
    const picked = await plot('series', undefined, { forecasts: peerForecasts(), models: 'Base/BottomUp' });
    expect(readLine(picked, ACCENT)).toEqual(near([30, 30]));
  });

  it("draws the latest of a backtest's origins, and says so", async () => {
    const { forecasts } = await backtest(data, {
      ...OPTIONS,
      keepForecasts: true,
      grid: { model: ['naive', 'theta'] },
    });
    expect(wordsOf(await plot('series', forecasts))).toMatch(/2020 Q1 to 2020 Q4.*naive.*3 origins.*2019-10-01/);
  });

  it('keeps a spike among 20,000 periods, in a small file', async () => {
    const long = Array.from({ length: 20_000 }, (_, ds) => ({ ds, y: ds === 13_337 ? 900 : ds % 7 }));
    const picture = await plot('series', long, { model: 'naive', history: 20_000, past: 20_000, threads: 1 });
    expect(Math.max(...readLine(picture, INK))).toBeCloseTo(900, 0);
    expect(picture.svg.length).toBeLessThan(50_000);
  });

  it.each([0, 1e-9, 1e18, -5])('draws a constant of %d, one period ahead', async (y) => {
    const picture = await plot(
      'series',
      [1, 2, 3].map((ds) => ({ ds, y })),
      { horizon: 1, threads: 1 },
    );
    expect(picture.svg).not.toMatch(/NaN|Infinity|undefined/);
    const labels = textsOf(picture, '[aria-label="y-axis tick label"] text');
    expect(new Set(labels).size).toBe(Math.max(labels.length, 2));
  });
});

describe('ancestors', () => {
  const headings = (picture) => textsOf(picture, 'text[font-size="13"]');

  it('has a panel for each crossed level, and defaults to the largest leaf', async () => {
    expect(headings(await plot('ancestors', data, { ...OPTIONS, levels: 'State * City' }))).toEqual([
      'Total',
      'South',
      'Cedar',
      'South / Cedar',
    ]);
  });

  it("follows a tree by its table's parents", async () => {
    expect(headings(await plot('ancestors', await forecast(treeData, treeOptions), { node: 'birch' }))).toEqual([
      'All',
      'Deep',
      'Birch',
    ]);
  });
});

describe('gap', () => {
  it('measures each model against the top', async () => {
    const picture = await plot('gap', peerForecasts(), { summing: PEER_SUMMING });
    expect(wordsOf(picture)).toMatch(/Base Largest gap: 9.09%.*Base\/BottomUp No gap/);
  });

  it('counts the leaves of shallow branches in the levels below them', async () => {
    expect(wordsOf(await plot('gap', treeData, treeOptions))).toMatch(
      /Before reconciling Largest gap.*After reconciling No gap/,
    );
  });
});

describe('summing', () => {
  it('fills exactly the cells of the matrix', async () => {
    const strips = [...parse(await plot('summing', data, OPTIONS)).querySelectorAll('svg svg path:last-child')];
    expect(strips.map((path) => path.getAttribute('d'))).toEqual([
      'M0 0.5H3',
      'M0 0.5H2M2 1.5H3',
      'M0 0.5H1M1 1.5H2M2 2.5H3',
    ]);
  });

  it('needs no data for a tree', async () => {
    expect(wordsOf(await plot('summing', undefined, { tree: TREE }))).toMatch(/5 nodes.*3 leaves/);
  });

  it('merges the cells of 5,000 leaves, and says so', async () => {
    const rows = Array.from({ length: 5000 }, (_, at) => ({
      Store: `s${at % 100}`,
      Item: `i${Math.floor(at / 100)}`,
      ds: 1,
      y: 1,
    }));
    const picture = await plot('summing', rows, { levels: 'Store * Item' });
    expect(wordsOf(picture)).toMatch(/5,151 nodes.*Neighbours share a cell/);
    expect(picture.svg.length).toBeLessThan(400_000);
  });
});

describe('components', () => {
  it("are the default model's own", async () => {
    expect(wordsOf(await plot('components', data, { levels: OPTIONS.levels, node: 'Ash' }))).toMatch(
      /2015 Q1 to.*Level.*Yearly.*Remainder/,
    );
  });

  it("draws a fitted model's table as it draws the data", async () => {
    const options = { ...OPTIONS, model: 'regression' };
    const components = await (await fit(data, options)).components('South');
    const picture = await plot('components', undefined, { components, title: 'Components of South' });
    expect(picture.svg).toBe((await plot('components', data, { ...options, node: 'South' })).svg);
  });
});

it.each([
  ['pie', data, {}, /no plot "pie"/],
  ['series', undefined, {}, /nothing to show/],
  ['series', data, { ...OPTIONS, node: 'Cedars' }, /Did you mean "South\/Cedar"/],
  [
    'series',
    sales([
      ['A', 'X', 1],
      ['B', 'X', 1],
    ]),
    { ...OPTIONS, node: 'X' },
    /any of 2 nodes/,
  ],
  ['series', data, { ...OPTIONS, level: 'Town' }, /no level "Town"/],
  ['series', [...made.rows, made.rows[0]], {}, /row 25.*second forecast/],
  ['series', made, { models: 'ets' }, /no model "ets"/],
  [
    'series',
    data,
    { forecasts: [{ unique_id: 'Oak', ds: '2021-01-01', ETS: 1 }], levels: 'State' },
    /none of the forecasts' nodes/,
  ],
  ['gap', data, { ...OPTIONS, node: 'Ash' }, /does not take node/],
  ['gap', data, { threads: 1 }, /only one level/],
  ['components', data, OPTIONS, /has no components/],
])('refuses a %s that makes no sense (%#)', async (kind, given, options, message) => {
  await expect(plot(kind, given, options)).rejects.toMatchObject({
    name: 'TreecastError',
    message: expect.stringMatching(message),
  });
});

it('refuses history of another frequency than the forecasts', async () => {
  const days = ['2020-12-29', '2020-12-30', '2020-12-31'].map((ds) => ({ State: 'North', City: 'Ash', ds, y: 1 }));
  await expect(plot('series', days, { forecasts: made })).rejects.toThrow(/Set frequency/);
  const years = ['2019', '2020'].map((year) => ({ ...days[0], ds: `${year}-01-01` }));
  await expect(plot('series', years, { forecasts: made, frequency: 'year' })).rejects.toThrow(/Set frequency/);
});
