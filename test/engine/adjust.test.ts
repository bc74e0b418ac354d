import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fit, forecast } from '../../shared/index.js';
import { executor, month, sales } from '../stream/harness.js';
import { scratch, treecast } from '../support/cli.js';
import { expectCoherent } from '../support/coherence.js';

/** Each store sells the same every month, so that its forecast is that figure. */
const flat = (stores, periods = 12, ds = month) =>
  Object.entries(stores).flatMap(([Store, y]) => Array.from({ length: periods }, (_, t) => ({ Store, ds: ds(t), y })));

const OPTIONS = { levels: 'Store', model: 'naive', reconcile: 'bottom_up', horizon: 2, executor };

async function adjusted(stores, adjustments, more = {}) {
  const { rows, notes } = await forecast(flat(stores), { ...OPTIONS, adjustments, ...more });
  const first = rows.filter(({ ds }) => ds === month(12));
  return { rows, notes, first: Object.fromEntries(first.map((row) => [row.unique_id, row.forecast])) };
}

describe('an adjustment', () => {
  const THREE = { A: 104, B: 104, C: 104 };

  it('leaves the other stores alone, where a pin would lift them', async () => {
    const { first, rows } = await adjusted(THREE, [{ unique_id: 'A', ds: '2021-01', value: 200 }], {
      reconcile: 'ols',
    });
    expect(first).toEqual({ total: expect.closeTo(408), A: 200, B: expect.closeTo(104), C: expect.closeTo(104) });
    expect(Object.keys(rows[0]).at(-1)).toBe('unadjusted');
    expect(rows.filter((row) => row.forecast !== row.unadjusted).map((row) => row.unique_id)).toEqual(['total', 'A']);
  });

  it.each([
    ['is shared in proportion', { A: 30, B: 10 }, { value: 80 }, { A: 60, B: 20 }],
    ['is shared equally among zeros', { A: 0, B: 0 }, { change: 8 }, { A: 4, B: 4 }],
    ['is shared by size among both signs', { A: 30, B: -10 }, { change: '+4' }, { A: 33, B: -9 }],
    ['scales both signs', { A: 30, B: -10 }, { change: '-50%' }, { A: 15, B: -5 }],
    ['stops at zero', { A: 30, B: 10 }, { change: -100 }, { A: 0, B: 0 }],
    ['reads a decimal comma', { A: 30, B: 10 }, { change: '+ 12,5 %' }, { A: 33.75, B: 11.25 }],
  ])('%s', async (_, stores, change, leaves) => {
    const { first } = await adjusted(stores, [{ unique_id: 'total', ...change }]);
    expect(first).toEqual({ ...leaves, total: leaves.A + leaves.B });
  });

  it('applies to the forecast as the earlier ones left it, and says when it moves a value that was set', async () => {
    const pair = [
      { unique_id: 'A', value: 100 },
      { unique_id: 'total', change: '+50%' },
    ];
    const { first, notes } = await adjusted({ A: 30, B: 10 }, pair);
    expect(first).toEqual({ total: 165, A: 150, B: 15 });
    expect(notes).toContain('The adjustment A = 100 was changed again by a later one.');
    expect((await adjusted({ A: 30, B: 10 }, pair.toReversed())).first).toEqual({ total: 115, A: 100, B: 15 });
  });

  it('adds no column when it misses the horizon, and says so', async () => {
    const { rows, notes } = await adjusted(THREE, [{ unique_id: 'A', ds: '2020-01', value: 1 }]);
    expect(rows[0]).not.toHaveProperty('unadjusted');
    expect(notes.join()).toMatch(/A = 1 in 2020-01-01 was left out/);
  });

  it('takes a month of days as a range, but not as one value', async () => {
    const days = flat({ A: 10 }, 30, (t) => new Date(Date.UTC(2020, 0, t + 1)).toISOString().slice(0, 10));
    const run = (change) => forecast(days, { ...OPTIONS, horizon: 32, adjustments: [{ unique_id: 'A', ...change }] });
    const { rows } = await run({ ds: '2020-02', change: '+100%' });
    expect(rows.filter((row) => row.unique_id === 'A' && row.forecast === 20)).toHaveLength(29);
    await expect(run({ ds: '2020-02', value: 300 })).rejects.toThrow(
      /is 29 periods.*from 2020-02-01 and to 2020-02-29/,
    );
  });

  it.each([
    [{ unique_id: 'D', value: 1 }, /No node is called "D"/],
    [{ unique_id: 'A' }, /row 1: .*either a value, or a change/],
    [{ unique_id: 'A', value: 1, change: 1 }, /either a value, or a change/],
    [{ id: 'A', value: 1 }, /needs a unique_id/],
    [{ unique_id: 'A', date: '2021-01', value: 1 }, /"date" is not one of/],
    [{ unique_id: 'A', value: '1,250' }, /thousands or decimals/],
    [{ unique_id: 'A', value: '10%' }, /column "value": "10%" is not a number/],
    [{ unique_id: 'A', change: '-120%' }, /more than all of it/],
    [{ unique_id: 'A', ds: 'soon', value: 1 }, /its period: .*soon/],
    [{ unique_id: 'A', from: '2021-02', to: '2021-01', value: 1 }, /ends in 2021-01-01, before/],
  ])('refuses %j', (row, message) => expect(adjusted(THREE, [row])).rejects.toThrow(message));

  it('comes from a file, which may be the forecast table with one more column', async () => {
    const data = flat(THREE).map((row) => Object.values(row).join());
    const file = scratch({
      'sales.csv': ['Store,ds,y', ...data].join('\n'),
      'plan.csv': 'level,unique_id,ds,forecast,Change\nStore,A,2021-01-01,104,\nStore,B,2021-01-01,104,-4',
    });
    const flags = ['--levels', 'Store', '--horizon', '1', '--model', 'naive', '--reconcile', 'bottom_up'];
    const { stdout } = await treecast(['forecast', file('sales.csv'), ...flags, '--adjustments', file('plan.csv')]);
    expect(stdout).toMatch(/total,,2021-01-01,308,.*,312\n.*A,2021-01-01,104,.*\n.*B,2021-01-01,100,/);
  });

  it('refuses 1.250 in a file with semicolons, where it may be thousands', async () => {
    const file = scratch({ 'plan.csv': 'unique_id;value\nA;1.250' });
    await expect(adjusted(THREE, file('plan.csv'))).rejects.toThrow(/line 2.*thousands or decimals/);
  });

  it('can differ from one prediction to the next', async () => {
    const fitted = await fit(flat(THREE), OPTIONS);
    const { rows } = await fitted.predict({ executor, adjustments: [{ unique_id: 'A', change: 6 }] });
    expect(rows[0]).toMatchObject({ forecast: 318, unadjusted: 312 });
  });
});

describe('any adjustments', () => {
  const data = sales(['a/x', 'a/y', 'b/x', 'b/y', 'b/z', 'c/z'], 0, 26);
  const change = fc.oneof(
    fc.record({ value: fc.integer({ min: 0, max: 900 }) }),
    fc.record({ change: fc.integer({ min: -300, max: 300 }) }),
    fc.record({ change: fc.integer({ min: -100, max: 200 }).map((percent) => `${percent}%`) }),
  );
  const edits = fc.array(fc.record({ node: fc.nat(), from: fc.nat(3), length: fc.nat(2), change }), { minLength: 1 });

  it.each([
    { levels: 'shop/item' },
    { levels: 'shop * item' },
    { levels: 'shop * item', temporal: 'quarter', nonNegative: 'off' },
  ])('keep %j coherent, move the bounds, and leave other leaves alone', async (shape) => {
    const options = { ...shape, model: 'seasonal_naive', horizon: 4, samples: 2, executor };
    const plain = (await forecast(data, options)).rows;
    const holds = (node, row) => ['shop', 'item'].every((key) => node[key] === null || node[key] === row[key]);
    const property = fc.asyncProperty(edits, async (drawn) => {
      const adjustments = drawn.map(({ node, from, length, change }) => ({
        ...{ level: plain[node % plain.length].level, unique_id: plain[node % plain.length].unique_id },
        ...{ from: month(26 + from), to: month(26 + from + length), ...change },
      }));
      const { rows } = await forecast(data, { ...options, adjustments });
      // Rounding can leave a trace where a window is taken to zero.
      const tidy = rows.map((row) => ({ ...row, forecast: Math.abs(row.forecast) < 1e-9 ? 0 : row.forecast }));
      for (const column of ['forecast', 'sample-0']) expectCoherent(tidy, ['shop', 'item'], column);
      rows.forEach(({ unadjusted, ...row }, at) => {
        expect(unadjusted).toBe(plain[at].forecast);
        expect(row['hi-80'] - row.forecast).toBeCloseTo(plain[at]['hi-80'] - unadjusted, 8);
        if (row.frequency === 'quarter') {
          const months = rows.filter((each) => each.unique_id === row.unique_id && each.frequency === 'month');
          const own = months.filter(({ ds }) => ds >= row.ds && ds < (row.ds === month(24) ? month(27) : month(30)));
          expect(row.forecast - unadjusted).toBeCloseTo(
            own.reduce((sum, each) => sum + each.forecast - each.unadjusted, 0),
            8,
          );
          return;
        }
        const reaches = ({ from, to }, which) =>
          holds(plain[drawn[which].node % plain.length], row) && row.ds >= from && row.ds <= to;
        if (row.level === 'shop/item' && !adjustments.some(reaches)) expect(row).toEqual(plain[at]);
        const last = adjustments.at(-1);
        if (last.value !== undefined && last.unique_id === row.unique_id && row.ds >= last.from && row.ds <= last.to)
          expect(row.forecast).toBe(last.value);
      });
    });
    await fc.assert(property, { seed: 18, numRuns: 40 });
  });

  it('move the ancestors of an unreconciled node by just as much', async () => {
    const adjustments = [{ unique_id: 'b', value: 500 }];
    const { rows } = await forecast(data, {
      levels: 'shop/item',
      reconcile: 'none',
      horizon: 1,
      executor,
      adjustments,
    });
    const moved = (id) => rows.flatMap((row) => (row.unique_id === id ? row.forecast - row.unadjusted : []))[0];
    expect(rows.find(({ unique_id }) => unique_id === 'b').forecast).toBe(500);
    expect(moved('total')).toBeCloseTo(moved('b'), 9);
    expect(moved('b/x') + moved('b/y') + moved('b/z')).toBeCloseTo(moved('b'), 9);
  });

  it('add up on a tree whose branches differ in depth', async () => {
    const rows = flat({ Oslo: 10, Bergen: 30, Iceland: 5 });
    const tree = { World: ['Norway', 'Iceland'], Norway: ['Oslo', 'Bergen'] };
    const options = { ...OPTIONS, levels: undefined, horizon: 1, tree, nodeColumn: 'Store' };
    const result = await forecast(rows, { ...options, adjustments: [{ unique_id: 'Norway', value: 80 }] });
    const byName = Object.fromEntries(result.rows.map((row) => [row.unique_id.split('/').at(-1), row.forecast]));
    expect(byName).toMatchObject({ World: 85, Norway: 80, Oslo: 20, Bergen: 60, Iceland: 5 });
  });
});
