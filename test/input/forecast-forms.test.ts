/** Every form of forecast table, through all that read one. */
import { describe, expect, it } from 'vitest';
import { aggregate, evaluate, isStrictlyHierarchical, plot, reconcile, report } from '../../shared/index.js';
import { scratch } from '../support/cli.js';

const levels = 'State/Store';
const month = (at) => new Date(Date.UTC(2022, at)).toISOString().slice(0, 10);
const LEAVES = { 'N/1': 10, 'N/2': 30, 'S/3': 60 };
const SIZES = { total: 100, N: 40, S: 60, ...LEAVES };
const actual = (id, at) => SIZES[id] * (at < 12 ? 9 : 10 + (at % 3));
const data = Object.keys(LEAVES).flatMap((id) =>
  Array.from({ length: 27 }, (_, at) => ({ State: id[0], Store: id[2], ds: month(at), y: actual(id, at) })),
);
const Z80 = 1.2815515655446004;

/** Three months for every node, 10% high; `extra` puts the total higher still. The 80% interval is ± 20%. */
const cells = (extra = 1) =>
  Object.keys(SIZES).flatMap((id) =>
    [24, 25, 26].map((at) => {
      const mean = 1.1 * actual(id, at) * (id === 'total' ? extra : 1);
      const [State = '', Store = ''] = id === 'total' ? [] : id.split('/');
      const level = Store ? levels : State ? 'State' : 'total';
      return { id, level, State, Store, ds: month(at), mean, lo: 0.8 * mean, hi: 1.2 * mean };
    }),
  );
const each = (rowOf) => (given) => given.map(rowOf);
const wide = (columnsOf) => (given) =>
  [24, 25, 26].map((at) =>
    Object.assign({ Month: month(at) }, ...given.filter(({ ds }) => ds === month(at)).map(columnsOf)),
  );
const tsibble = ({ State, Store, ds }) => ({
  State: State || '<aggregated>',
  Store: Store || '<aggregated>',
  '.model': 'ets',
  Month: ds,
});

// Each form: the model's name in scores, its column, whether it has intervals, and the table.
const FORMS = {
  statsforecast: [
    'ETS',
    'ETS',
    true,
    each((c) => ({ unique_id: c.id, ds: c.ds, ETS: c.mean, 'ETS-lo-80': c.lo, 'ETS-hi-80': c.hi })),
  ],
  'bare bounds': [
    'ETS',
    'ETS',
    true,
    each((c) => ({ unique_id: c.id, ds: c.ds, ETS: c.mean, 'lo-80': c.lo, 'hi-80': c.hi })),
  ],
  Treecast: [
    'forecast',
    'forecast',
    true,
    each(({ level, id, State, Store, ds, mean, lo, hi }) => ({
      level,
      unique_id: id,
      State,
      Store,
      ds,
      forecast: mean,
      model: 'ets',
      'lo-80': lo,
      'hi-80': hi,
    })),
  ],
  'key columns': [
    'mine',
    'mine',
    false,
    each(({ State, Store, ds, mean }) => ({ State, Store, Date: ds, mine: mean })),
  ],
  wide: ['forecast', null, false, wide((c) => ({ [c.id]: c.mean }))],
  'wide with bounds': [
    'forecast',
    null,
    true,
    wide((c) => ({ [c.id]: c.mean, [`${c.id}-lo-80`]: c.lo, [`${c.id}-hi-80`]: c.hi })),
  ],
  Prophet: [
    'yhat',
    'yhat',
    true,
    each((c) => ({
      unique_id: c.id,
      ds: c.ds,
      trend: 1,
      yhat_lower: c.lo,
      yhat_upper: c.hi,
      trend_lower: 1,
      yearly: 0,
      yhat: c.mean,
    })),
  ],
  fable: [
    'ets',
    '.mean',
    true,
    each((c) => ({ ...tsibble(c), y: `N(${c.mean}, ${((c.hi - c.mean) / Z80) ** 2})`, '.mean': c.mean })),
  ],
  'fable with hilo': [
    'ets',
    '.mean',
    true,
    each((c) => ({ ...tsibble(c), '.mean': c.mean, '80%_lower': c.lo, '80%_upper': c.hi })),
  ],
  'Chronos-2': [
    'predictions',
    'predictions',
    true,
    each((c) => ({
      series: c.id,
      Date: c.ds,
      target_name: 'target',
      predictions: c.mean,
      0.1: c.lo,
      0.5: c.mean,
      0.9: c.hi,
    })),
  ],
  AutoGluon: [
    'mean',
    'mean',
    true,
    each((c) => ({ item_id: c.id, timestamp: c.ds, mean: c.mean, 0.1: c.lo, 0.5: c.mean, 0.9: c.hi })),
  ],
};

function csvOf(rows) {
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)];
  const text = lines.map((line) => line.map((cell) => (String(cell).includes(',') ? `"${cell}"` : cell)).join());
  return scratch({ 'forecasts.csv': text.join('\n') })('forecasts.csv');
}

describe.each(Object.entries(FORMS))('%s', (_, [model, column, hasIntervals, tableOf]) => {
  it('scores a MAPE of 10 at every level, from rows and from a file', async () => {
    for (const table of [tableOf(cells()), csvOf(tableOf(cells()))]) {
      const scored = await evaluate(table, { data, levels });
      expect(scored.rows).toMatchObject(
        ['total', 'State', levels, 'overall'].map((level) => ({
          model,
          level,
          mape: expect.closeTo(10, 9),
          ...(hasIntervals && { coverage_80: 100 }),
        })),
      );
      expect(scored.notes).toEqual([]);
    }
  });

  it('is reconciled in its own form, which can be read again', async () => {
    const table = tableOf(cells(1.5));
    const result = await reconcile(csvOf(table), { levels, reconcile: 'bottom_up' });
    const own = Object.keys(table[0]).filter((name) => name !== 'y');
    expect(result.columnNames.filter((name) => own.includes(name))).toEqual(own);
    expect(result.rows[0][column ?? 'total']).toBeCloseTo(1100, 9);
    const [total] = (await evaluate(result, { data, levels })).rows;
    expect(total).toMatchObject({ mape: expect.closeTo(10, 9), ...(hasIntervals && { coverage_80: 100 }) });
  });

  it('is drawn as the same numbers in a plain table are', async () => {
    const plain = FORMS[hasIntervals ? 'statsforecast' : 'key columns'][3](cells());
    const marksOf = async (forecasts) => {
      const { svg } = await plot('series', data, { forecasts, levels, node: 'N/2', intervals: [80] });
      return svg.match(/<path [^>]*d="M[^"]{30,}"/g);
    };
    expect(await marksOf(tableOf(cells()))).toEqual(await marksOf(plain));
  });
});

it.each(['statsforecast', 'wide', 'Chronos-2', 'AutoGluon'])('scores and reconciles %s under a tree', async (form) => {
  const tree = { total: ['N', 'S'], N: ['1', '2'], S: ['3'] };
  const tableOf = (extra) => FORMS[form][3](cells(extra).map((cell) => ({ ...cell, id: cell.Store || cell.id })));
  const coherent = await reconcile(tableOf(1.5), { tree, reconcile: 'bottom_up' });
  for (const table of [tableOf(), coherent]) {
    const { rows } = await evaluate(table, { data, tree, nodeColumn: 'Store' });
    expect(rows.map(({ level, mape }) => `${level} ${mape.toFixed(6)}`)).toEqual(
      ['total', 'depth_1', 'depth_2', 'overall'].map((level) => `${level} 10.000000`),
    );
  }
});

describe('quantiles', () => {
  const table = FORMS.AutoGluon[3](cells());

  it('come back from reconcile, around the coherent forecast', async () => {
    const result = await reconcile(table, { levels, reconcile: 'bottom_up' });
    expect(result.columnNames).toEqual(Object.keys(table[0]));
    const { mean, 0.1: low, 0.5: median, 0.9: high } = result.rows.at(-1);
    expect([low, median, high]).toEqual([0.8, 1, 1.2].map((share) => expect.closeTo(share * mean, 6)));
  });

  it('are scored by pinball loss, and give a report its interval', async () => {
    const [total] = (await evaluate(table, { data, levels })).rows;
    expect(total.pinball).toBeCloseTo((1100 * (0.1 * 0.12 + 0.5 * 0.1 + 0.1 * 0.32)) / 3, 9);
    const finer = table.map((row) => ({ ...row, 0.4: 0.99 * row.mean, 0.6: 1.01 * row.mean }));
    expect((await report(data, { forecasts: finer, levels })).html).toContain('80% interval: 880 to 1,320');
  });

  it.each(['item_id', 'unique_id'])('need no levels beside data whose series are named by %s', async (key) => {
    const flat = data.map(({ State, Store, ds, y }) => ({ [key]: `${State}/${Store}`, timestamp: ds, target: y }));
    const leaves = table.filter(({ item_id }) => item_id in LEAVES);
    expect((await evaluate(leaves, { data: flat })).rows[0].mape).toBeCloseTo(10, 9);
  });
});

describe('several sets of forecasts in one table', () => {
  it("are fable's models, of which one may be the benchmark", async () => {
    const ets = FORMS.fable[3](cells());
    const naive = ets.map((row) => ({ ...row, '.model': 'naive', '.mean': (row['.mean'] * 1.2) / 1.1 }));
    const { rows } = await evaluate([...ets, ...naive], { data, levels, benchmark: 'naive' });
    expect(rows[0]).toMatchObject({ model: 'ets', relative_mae: expect.closeTo(0.5, 9) });
  });

  it("are Chronos-2's targets, of which the data's is scored", async () => {
    const as = (target_name, extra) => FORMS['Chronos-2'][3](cells(extra)).map((row) => ({ ...row, target_name }));
    const scored = await evaluate([...as('price', 9), ...as('y', 1)], { data, levels });
    expect(scored.rows[0].mape).toBeCloseTo(10, 9);
    await expect(evaluate([...as('a'), ...as('b')], { data, levels })).rejects.toThrow(/"a", "b". Set value/);
  });
});

describe('a table with no column of nodes', () => {
  it('holds models of the total unless its columns are nodes, and a note says so', async () => {
    const scored = await evaluate([{ ds: month(24), ets: 1100, arima: 1200 }], { data, levels });
    expect(scored.rows.filter(({ level }) => level === 'total').map(({ mape }) => mape)).toEqual([10, 20]);
    expect(scored.notes.join()).toMatch(/each was scored as a forecast of the total/);
  });

  it('is refused if only some of them are', () =>
    expect(evaluate([{ ds: month(24), N: 1, Q: 1 }], { data, levels })).rejects.toThrow(/no node "Q"/));
});

describe('a series whose rows stop before the others', () => {
  const forecasts = FORMS.statsforecast[3](cells());
  const late = data.filter(({ Store, ds }) => Store !== '3' || ds <= month(24));

  it('has unknown actuals, as have the nodes above it', async () => {
    const scored = await evaluate(forecasts, { data: late, levels });
    expect(scored.rows.map(({ points }) => points)).toEqual([1, 4, 7, 12]);
    for (const { mape } of scored.rows) expect(mape).toBeCloseTo(10, 9);
    expect(scored.notes.join()).toMatch(/"S\/3" after 2024-01-01.*not in yet/);
  });

  it('has zeros if the user says so, or with a note if it has skipped periods before', async () => {
    const zero = await evaluate(forecasts, { data: late, levels, missing: 'zero' });
    const sparse = late.filter(({ Store, ds }) => Store !== '3' || ds !== month(5));
    const gappy = await evaluate(forecasts, { data: sparse, levels });
    expect([zero, gappy].map(({ rows }) => rows.at(-1).points)).toEqual([18, 18]);
    expect(gappy.notes.join()).toMatch(/"S\/3".*taken as zero/);
  });
});

it('takes a summing matrix as an object, inside its result, and as any table', async () => {
  const nodes = await aggregate(data, { levels });
  const table = nodes.summing.toTable();
  const forecasts = FORMS.statsforecast[3](cells(1.5));
  const expected = (await reconcile(forecasts, { summing: table })).rows;
  const { svg } = await plot('summing', undefined, { summing: table });
  for (const summing of [nodes.summing, nodes, table, table.rows, await table.toArrow()]) {
    expect((await reconcile(forecasts, { summing })).rows).toEqual(expected);
    expect((await plot('summing', undefined, { summing })).svg).toBe(svg);
    expect(isStrictlyHierarchical(summing)).toBe(true);
  }
  const crossed = await aggregate(
    [0, 1, 2, 3].map((at) => ({ a: at % 2, b: at >> 1, y: 1 })),
    { levels: 'a * b' },
  );
  expect(isStrictlyHierarchical(crossed.summing.toTable())).toBe(false);
});

it('labels the axes of a plot, as text', async () => {
  const options = { forecasts: FORMS.wide[3](cells()), levels, xLabel: 'Month', yLabel: 'Units <sold>' };
  const picture = await plot('series', data, options);
  expect(picture.svg).toMatch(/rotate\(-90\)"><text[^>]*>Units &#60;sold&#62;<\/text>.*>Month<\/text>/s);
});
