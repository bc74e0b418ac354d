/** Inputs that break other tools, through the whole batch engine. */
import { describe, expect, it } from 'vitest';
import { forecast } from '../../shared/api/forecast/forecast.js';
import { Random } from '../../shared/core/numeric/random.js';
import { month, sales } from '../stream/harness.js';
import { expectCoherent } from '../support/coherence.js';

const LEAVES = ['a/x', 'a/y', 'b/x'];
const run = (rows, options = {}) => forecast(rows, { levels: 'shop/item', horizon: 3, threads: 1, ...options });
const of = (result, id, column = 'forecast') =>
  result.rows.filter((row) => row.unique_id === id).map((row) => row[column]);
const RECONCILERS = ['mint_shrink', 'wls_var', 'wls_struct', 'ols', 'bottom_up'];

describe('forecast', () => {
  it.each(RECONCILERS)('gives zeros for zeros under %s', async (reconcile) => {
    const result = await run(
      sales(LEAVES, 0, 30).map((row) => ({ ...row, y: 0 })),
      { reconcile },
    );
    expect(new Set([...result.column('forecast'), ...result.column('hi-95')])).toEqual(new Set([0]));
  });

  it.each(['mint_shrink', 'wls_var'])(
    'keeps a constant leaf at its constant under %s, and says so',
    async (reconcile) => {
      const result = await run(
        sales(LEAVES, 0, 36).map((row) => (row.item === 'y' ? { ...row, y: 7 } : row)),
        { reconcile },
      );
      expect(of(result, 'a/y')).toEqual(Array(3).fill(expect.closeTo(7, 8)));
      expect(result.summary).toMatchObject({ fallbacks: { constant: 1 }, diagnostics: { flooredVariances: 1 } });
    },
  );

  it('invents no zeros before a leaf begins, and gives a very short one a simple model', async () => {
    const result = await run([...sales(['a/x'], 0, 36), ...sales(['a/y'], 3, 36), ...sales(['b/x'], 34, 36)]);
    const alone = await run(sales(['a/y'], 3, 36));
    expect(of(result, 'a/y', 'base')).toEqual(of(alone, 'a/y', 'base'));
    expect(of(result, 'b/x', 'model')[0]).toBe('auto(level)');
    expect(result.summary.filled).toEqual({ missing: 0, unknown: 0 });
    expectCoherent(result.rows, ['shop', 'item']);
  });

  it.each([
    ['zero', 0],
    ['interpolate', 20],
  ])('fills a missing period by %s, but never takes an empty cell for zero', async (missing, filled) => {
    const rows = [
      [0, 10],
      [2, 30],
      [3, null],
      [4, 50],
    ].map(([t, y]) => ({ ds: month(t), y }));
    const result = await run(rows, { levels: undefined, missing, frequency: 'month', model: 'ets' });
    const complete = await run(
      [10, filled, 30, 40, 50].map((y, t) => ({ ds: month(t), y })),
      { levels: undefined, model: 'ets' },
    );
    expect(result.rows).toEqual(complete.rows);
    expect(result.summary.filled).toEqual({ missing: 1, unknown: 1 });
    expect(result.notes.join()).toContain('2 periods, from 2020-02-01 on, have no value in any series');
  });

  it('lets a leaf that has stopped decay to zero, or retires it and keeps its history in the total', async () => {
    const rows = [...sales(['a/x', 'b/x'], 0, 60), ...sales(['a/y'], 0, 30)];
    const [kept, retired] = [await run(rows), await run(rows, { retireAfter: 6 })];
    expect(of(kept, 'a/y')).toEqual(Array(3).fill(expect.closeTo(0, 6)));
    expect(of(retired, 'a/y')).toEqual([]);
    expect(of(retired, 'total', 'base')).toEqual(of(kept, 'total', 'base'));
    expectCoherent(retired.rows, ['shop', 'item']);
  });

  it('gives a parent and its only child the same forecast, and tells them apart when they share a name', async () => {
    const { rows } = await run(sales(['a/a', 'b/x', 'b/y'], 0, 30), { levels: 'shop, item' });
    const named = rows.filter((row) => row.ds === month(30) && /^a(\/a)?$/.test(row.unique_id));
    expect(named.map(({ level }) => level)).toEqual(['shop', 'item', 'shop/item']);
    expect(new Set(named.map((row) => row.forecast)).size).toBe(1);
  });

  it('does not depend on the order of rows or on threads, to the last bit', async () => {
    const rows = [1, 2, 3].flatMap((share) => sales(LEAVES, 0, 30).map((row) => ({ ...row, y: row.y / 7 ** share })));
    const shuffled = new Random(1).shuffle([...rows]);
    expect((await run(shuffled, { threads: 2 })).rows).toEqual((await run(rows)).rows);
  });

  it.each([1e-9, 1e12])('scales with the unit %d', async (unit) => {
    const rows = sales(LEAVES, 0, 40);
    const [plain, scaled] = [await run(rows), await run(rows.map((row) => ({ ...row, y: row.y * unit })))];
    for (const column of ['forecast', 'lo-80']) {
      expect([...scaled.column(column)].map((value) => value / unit)).toEqual(
        [...plain.column(column)].map((value) => expect.closeTo(value, 7)),
      );
    }
  });

  it('sees only the last `history` periods, and nothing after the origin', async () => {
    const result = await run(sales(LEAVES, 0, 60), { history: 30, origin: '2023' });
    expect(result.summary.origin).toBe('2023-12-01');
    expect(result.rows).toEqual((await run(sales(LEAVES, 18, 48))).rows);
  });

  it('stops at a mistyped last date, unless the origin is given', async () => {
    const rows = [...sales(LEAVES, 0, 30), { shop: 'a', item: 'x', ds: '2099-01-01', y: 1 }];
    await expect(run(rows)).rejects.toThrow(
      /values for 2099-01-01, 919 periods after the rest of the data end at 2022-06-01/,
    );
    expect((await run(rows, { origin: '2022-06' })).rows).toEqual((await run(rows.slice(0, -1))).rows);
  });

  it('says what it does not use: old rows, and inputs that the model ignores', async () => {
    const rows = sales(LEAVES, 0, 30).map((row) => ({ ...row, price: 1 }));
    const { notes } = await run(rows, { history: 20, regressors: ['price'], holidays: 'US', model: 'ets' });
    expect(notes.join(' ')).toMatch(
      /regressors have no effect on ets.*holidays have no effect on ets.*rows before 2020-11-01 are not used/,
    );
  });

  it('makes nodes of the observed keys only', async () => {
    const random = new Random(2);
    const rows = Array.from({ length: 5000 }, (_, at) => ({
      a: at % 1000,
      b: Math.floor(at / 5),
      c: random.below(1000),
      ds: 1,
      y: 1,
    }));
    const { summary } = await run(rows, {
      levels: 'a * b * c',
      frequency: 'step',
      reconcile: 'bottom_up',
      horizon: 1,
      intervals: [],
    });
    expect(summary.leaves).toBe(5000);
  });

  it.each([
    [{ duplicates: 'sum' }, 6],
    [{ duplicates: 'replace' }, 3],
    [{ duplicates: 'replace', revisionColumn: 'revision' }, 2],
    [{ idColumn: 'id' }, 3],
  ])('merges rows for one period under %j', async (options, value) => {
    const rows = [
      [1, 5, 'p'],
      [2, 5, 'q'],
      [3, 4, 'q'],
    ].map(([y, revision, id]) => ({ ds: 1, y, revision, id }));
    expect(of(await run(rows, { levels: undefined, frequency: 'step', ...options }), 'total')[0]).toBe(value);
  });

  it('names the node and period of a missing future regressor', async () => {
    const rows = sales(['a/x'], 0, 32).map((row, t) => ({ ...row, price: t % 5, y: t < 30 ? row.y : null }));
    await expect(run(rows, { levels: 'shop', model: 'regression', regressors: ['price'] })).rejects.toThrow(
      /"price" has no value for "\w+" \(level \w+\) at 2022-09-01/,
    );
  });

  it.each([
    [{ origin: '2010' }, /leaves nothing to forecast from: the data run from 2020-01-01/],
    [{ origin: 'soon' }, /^origin: .*"soon"/],
    [{ horizon: 0 }, /horizon 0: must be at least 1/],
    [{ horizn: 3 }, /unknown setting "horizn"/],
    [{ modelByNode: { shop: { q: 'ets' } } }, /"q", which is no unique_id of level shop/],
    [{ temporal: 'week' }, /not made of whole periods of month/],
  ])('refuses %j', async (options, message) => {
    await expect(run(sales(LEAVES, 0, 12), options)).rejects.toMatchObject({
      name: 'TreecastError',
      message: expect.stringMatching(message),
    });
  });

  it('reports progress, and stops when cancelled', async () => {
    const [stop, seen] = [new AbortController(), []];
    const onProgress = (done, total) => (seen.push([done, total]), stop.abort());
    await expect(run(sales(LEAVES, 0, 30), { signal: stop.signal, onProgress })).rejects.toMatchObject({
      code: 'CANCELLED',
    });
    expect(seen[0]).toEqual([1, 6]);
  });
});

describe('forecast with temporal', () => {
  it('adds months to quarters and years, counting the months already past', async () => {
    const rows = sales(LEAVES, 0, 52);
    const result = await run(rows, { temporal: ['quarter', 'year'] });
    const total = (frequency) => result.rows.filter((row) => row.level === 'total' && row.frequency === frequency);
    const sum = (list, name) => list.reduce((sum, row) => sum + row[name], 0);
    expect(total('month').map(({ ds }) => ds)).toEqual([52, 53, 54, 55, 56, 57, 58, 59].map(month));
    expect(total('quarter').map(({ ds }) => ds)).toEqual([51, 54, 57].map(month));
    expect(total('quarter')[1].forecast).toBeCloseTo(sum(total('month').slice(2, 5), 'forecast'), 9);
    const past = sum(
      rows.filter(({ ds }) => ds >= month(48)),
      'y',
    );
    expect(total('year')).toMatchObject([
      { ds: month(48), forecast: expect.closeTo(past + sum(total('month'), 'forecast'), 9) },
    ]);
    expect(total('year')[0]['lo-95']).toBeGreaterThan(past);
    expectCoherent(result.rows, ['shop', 'item']);
  });

  it('makes no short, low year out of 30 months', async () => {
    const rows = Array.from({ length: 30 }, (_, t) => ({ ds: month(t), y: 10 }));
    const result = await run(rows, { levels: undefined, temporal: [12], horizon: 12 });
    expect(result.rows.filter(({ frequency }) => frequency === 'year').map((row) => row.forecast)).toEqual([120, 120]);
  });

  it('sums days into months of their own lengths, and counts other factors from the origin', async () => {
    const rows = Array.from({ length: 366 }, (_, day) => ({ ds: new Date(Date.UTC(2020, 0, 1 + day)), y: 1 }));
    const result = await run(rows, { levels: undefined, temporal: ['month', 10], horizon: 40 });
    const coarse = result.rows
      .filter(({ frequency }) => frequency !== 'day')
      .map(({ frequency, ds, forecast }) => [frequency, ds, Math.round(forecast)]);
    expect(coarse.slice(0, 2)).toEqual([
      ['k10', '2021-01-01', 10],
      ['k10', '2021-01-11', 10],
    ]);
    expect(coarse.slice(-2)).toEqual([
      ['month', '2021-01-01', 31],
      ['month', '2021-02-01', 28],
    ]);
  });
});

describe('what a forecast says of its data', () => {
  const days = (count) => Array.from({ length: count }, (_, at) => ({ ds: new Date(Date.UTC(2021, 0, 1 + at)), y: 1 }));
  const notesOf = async (rows, options) =>
    (await forecast(rows, { model: 'naive', threads: 1, ...options })).notes.join(' ');

  it('warns of a last period that is short of rows, and of no whole one', async () => {
    expect(await notesOf(days(375), { frequency: 'month' })).toMatch(
      /2022-01-01, has data only up to 2022-01-10, and was left out/,
    );
    expect(await notesOf(days(375), { frequency: 'month', origin: '2021' })).toMatch(
      /too low if the origin takes it in/,
    );
    expect(await notesOf(days(365 + 59), { frequency: 'month' })).not.toMatch(/last period/);
    expect(await notesOf(sales(LEAVES, 0, 12).slice(0, -1), { levels: 'shop/item' })).toMatch(/has 2 of the 3/);
  });

  it('names a series with no value, and says when several may have been added up', async () => {
    const rows = sales(LEAVES, 0, 12).map((row) => (row.item === 'y' ? { ...row, y: null } : row));
    expect(await notesOf(rows, { levels: 'shop/item' })).toBe('These series have no value, and so no forecast: "a/y".');
    expect(await notesOf(sales(LEAVES, 0, 12))).toMatch(/one series.*set levels/);
  });

  it.each([
    ['2021', {}, '2021-12-31'],
    ['2021 Q2', {}, '2021-06-30'],
    ['2022 Q1', { fiscalYearStart: 'april' }, '2021-06-30'],
    ['Feb 2021', { timeZone: 'Asia/Tokyo' }, '2021-02-28'],
    ['2021-W05', {}, '2021-02-07'],
    ['14/03/2021', { timeZone: 'America/Chicago' }, '2021-03-14'],
  ])('takes the origin %s up to its end', async (origin, options, last) => {
    const { summary } = await forecast(days(400), { frequency: 'day', model: 'naive', threads: 1, origin, ...options });
    expect(summary.origin).toBe(last);
  });

  it("takes a model's name in any case, and refuses an interval given as a fraction", async () => {
    expect((await run(sales(LEAVES, 0, 12), { model: 'Naive' })).summary.models).toEqual({ naive: 6 });
    await expect(run(sales(LEAVES, 0, 12), { intervals: 0.8 })).rejects.toThrow(/must be a percentage, such as 80/);
  });
});
