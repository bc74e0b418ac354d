import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { aggregate } from '../../../shared/api/aggregate/aggregate.js';
import { isStrictlyHierarchical } from '../../../shared/api/aggregate/strict-hierarchy.js';
import { fileOf } from '../../support/reading.js';
import { cells, CROSSED, failure, months } from './examples.js';

const ds = '2020-01-01';
const sums = async (rows, options) =>
  cells(await aggregate(rows, { frequency: 'month', ...options }), 'unique_id', 'y');

describe('aggregate', () => {
  it.each([
    ['the other columns', 'ds\ty\tp\n1\t0,5\t1.234\n', 1234, []],
    ['the delimiter', 'ds;y;p\n1;5;1,234\n', 1.234, [expect.stringMatching(/^Read the comma/)]],
  ])('reads the numbers of first and last by %s', async (_, content, p_first, notes) => {
    const result = await aggregate(fileOf(content), { stats: { p: 'first' } });
    expect([result.rows[0].p_first, result.notes]).toEqual([p_first, notes]);
  });

  it('gives the crossed example, with its summing matrix and tags', async () => {
    const result = await aggregate(CROSSED, { levels: 'lev1, lev2' });
    expect(result.columnNames).toEqual(['level', 'unique_id', 'lev1', 'lev2', 'ds', 'y']);
    const upper = (month) =>
      result.rows
        .filter((row) => row.ds === month)
        .slice(0, 6)
        .map(({ y }) => y);
    expect(upper('2020-01-01')).toEqual([25, 9, 16, 8, 12, 5]);
    expect(upper('2020-02-01')).toEqual([30, 12, 18, 10, 14, 6]);
    expect(result.tags.get('lev2')).toEqual(['X', 'Y', 'Z']);
    expect(result.summing.toDense()[3]).toEqual([1, 0, 0, 1, 0]);
    expect(result.summing.toTable().rows[1]).toEqual({
      unique_id: 'A',
      'A/X': 1,
      'A/Y': 1,
      'A/Z': 1,
      'B/X': 0,
      'B/Y': 0,
    });
    expect([...result.seriesOf('B').column('y')]).toEqual([16, 18]);
    expect(isStrictlyHierarchical(result.summing)).toBe(false);
    expect(isStrictlyHierarchical((await aggregate(CROSSED, { levels: 'lev1/lev2' })).summing)).toBe(true);
  });

  it('takes and gives Arrow', async () => {
    const first = await aggregate(CROSSED, { levels: 'lev1/lev2' });
    const leaves = (await first.toArrow()).slice(6);
    expect((await aggregate(leaves, { levels: 'lev1/lev2' })).rows).toEqual(first.rows);
  });

  it('does not depend on the order of rows, levels or columns, to the last bit', async () => {
    const row = fc.record({
      a: fc.constantFrom('p', 'q'),
      b: fc.constantFrom('r', 's', 't'),
      ds: fc.constantFrom(ds, '2020-02-01'),
      y: fc.integer().map((value) => value / 7),
    });
    const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 60 }), async (rows) => {
      const turned = rows.toReversed().map((given) => Object.fromEntries(Object.entries(given).reverse()));
      expect(await sums(turned, { levels: [['a', 'b'], ['a'], []] })).toEqual(await sums(rows, { levels: 'a/b' }));
    });
    await fc.assert(property, { seed: 3, numRuns: 40 });
    expect(
      await sums(
        [1e16, 1, -1e16, 1].map((y) => ({ ds, y })),
        {},
      ),
    ).toEqual([['total', 2]]);
  });

  it.each([2 ** -30, 2 ** 40])('scales with the data, by %d', async (scale) => {
    const scaled = await sums(
      CROSSED.map((row) => ({ ...row, y: row.y * scale })),
      { levels: 'lev1' },
    );
    expect(scaled.map(([, y]) => y / scale)).toEqual([25, 30, 9, 12, 16, 18]);
  });

  it('aligns series by time, invents no period, and keeps an empty cell unknown', async () => {
    const rows = [...months(24, 0, { key: 'long' }), ...months(21, 3, { key: 'short' })].filter(
      ({ ds }) => ds !== '2020-06-01',
    );
    rows[0].y = null;
    const result = await aggregate(rows, { levels: 'key' });
    expect(['total', 'long', 'short'].map((id) => result.seriesOf(id).rowCount)).toEqual([23, 23, 20]);
    expect(cells(result.seriesOf('total'), 'y').slice(0, 4).flat()).toEqual([null, 2, 3, 5]);
    expect(result.notes.join()).toMatch(/Empty values: 1/);
  });

  it('takes month ends and month starts alike', async () => {
    const ends = ['2020-01-31', '2020-02-29', '2020-03-31'].map((ds, at) => ({ ds, y: at + 1 }));
    expect((await aggregate(ends)).rows).toEqual((await aggregate(months(3))).rows);
  });

  it('keeps awkward keys as typed and distinct, and an empty one as a member', async () => {
    const keys = ['a/b', 'a%2Fb', 'a,b', 'total', 'NA', '007', '7', '', '__proto__'];
    const result = await aggregate(
      keys.map((key) => ({ key, ds, y: 1 })),
      { levels: 'key', frequency: 'day' },
    );
    expect(result.column('key').slice(1).sort()).toEqual(keys.map((key) => key || '(blank)').sort());
    expect(result.seriesOf('total', 'total').rows[0].y).toBe(9);
    expect(() => result.seriesOf('total')).toThrow(/Give the level/);
    expect(new Set(result.summing.nodes).size).toBe(10);
  });

  it('keeps a state and a city of one name apart, and a parent of one child', async () => {
    const rows = [
      { state: 'NY', city: 'NY', ds, y: 1 },
      { state: 'NJ', city: 'Newark', ds, y: 2 },
    ];
    const [wide] = (await aggregate(rows, { levels: 'state, city', frequency: 'day', wide: true })).rows;
    expect(wide).toEqual({ ds, total: 3, NJ: 2, 'state:NY': 1, 'city:NY': 1, Newark: 2, 'NJ/Newark': 2, 'NY/NY': 1 });
  });

  it('repeats no column name', async () => {
    const rows = [{ unique_id: 'u', level: 'l', key_level: 'k', y: 'v', when: ds, sales: 1 }];
    const options = { levels: 'unique_id/level/key_level/y', time: 'when', value: 'sales', frequency: 'day' };
    expect((await aggregate(rows, options)).columnNames.join()).toBe(
      'level,unique_id,key_unique_id,key_key_level,key_level,y,ds,sales',
    );
    expect((await aggregate([{ level: 3 }], { value: 'level' })).rows).toEqual([
      { level: 'total', unique_id: 'total', value_level: 3 },
    ]);
  });

  it('makes leaves of observed keys only', async () => {
    const rows = Array.from({ length: 5000 }, (_, at) => ({
      a: at % 1000,
      b: (at * 7) % 999,
      c: (at * 13) % 997,
      y: 1,
    }));
    const { summing } = await aggregate(rows, { levels: 'a * b * c' });
    expect([summing.leaves.length, summing.sparse.members.length]).toEqual([5000, 40_000]);
  });

  it('sums several columns, and reduces others in source order, skipping empty cells', async () => {
    const rows = [
      { key: 'b', units: 1, cost: 10, price: 4, tag: 'first' },
      { key: 'a', units: 2, cost: 20, price: null, tag: 'second' },
      { key: 'a', units: 3, cost: 30, price: 1, tag: null },
      { key: 'a', units: 4, cost: 40, price: 10, tag: null },
    ];
    const stats = {
      price: ['sum', 'mean', 'median', 'min', 'max', 'count', 'last'],
      tag: ['first', 'last'],
      units: 'max',
    };
    const [top] = await aggregate(rows, { levels: 'key', values: ['units', 'cost'], stats });
    expect(Object.values(top).slice(3)).toEqual([10, 100, 15, 5, 4, 1, 10, 3, 10, 'first', 'second', 4]);
    await expect(aggregate(rows, { stats: { price: 'mode' } })).rejects.toMatchObject(
      failure('BAD_SETTING', /price.*mode/),
    );
  });

  it('drops a repeated id within its series only, keeping the first', async () => {
    const rows = [
      ['a', 'x', 1],
      ['a', 'x', 10],
      ['b', 'x', 100],
      ['b', '', 1000],
      ['b', '', 1000],
    ];
    const data = rows.map(([key, id, y]) => ({ key, id, ds, y }));
    expect(await sums(data, { levels: 'key', idColumn: 'id' })).toEqual([
      ['total', 2101],
      ['a', 1],
      ['b', 2100],
    ]);
  });

  it('replaces by the later row, or by the highest revision and then the larger value', async () => {
    const data = [
      [2, 5],
      [2, 7],
      [2, 6],
      [1, 9],
      [null, 8],
    ].map(([revision, y]) => ({ revision, ds, y }));
    expect(await sums(data, { duplicates: 'replace' })).toEqual([['total', 8]]);
    expect(await sums(data, { duplicates: 'replace', revisionColumn: 'revision' })).toEqual([['total', 7]]);
    await expect(sums(data, { revisionColumn: 'revision' })).rejects.toThrow(/needs duplicates: replace/);
  });
});
