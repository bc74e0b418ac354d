import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { aggregate } from '../../../shared/api/aggregate/aggregate.js';
import { expand, planExpand } from '../../../shared/api/aggregate/expand.js';
import { rollup } from '../../../shared/api/aggregate/rollup.js';
import { fileOf } from '../../support/reading.js';
import { cells, DEPARTMENTS as tree, failure, STAFF } from './examples.js';

describe('rollup', () => {
  it("reads attributes by the decimal mark of the tree's file", async () => {
    const tree = fileOf('child;parent;rate\nW;;1,250\nA;W;2,500\n');
    const result = await rollup([{ child: 'A', y: 1 }], { tree, attributes: ['rate'] });
    expect([[...result.column('rate')], result.notes]).toEqual([
      [1.25, 2.5],
      [expect.stringMatching(/^Read the comma/)],
    ]);
  });

  it('gives the worked example', async () => {
    const result = await rollup(STAFF, { tree });
    expect([...result.column('depth')]).toEqual([1, 2, 3, 3, 3, 2, 3, 4, 1, 2]);
    expect([...result.column('count')]).toEqual([5, 3, 0, 2, 0, 1, 1, 0, 0, 0]);
    expect(result.rows[1]).toEqual({
      level: 'depth_2',
      unique_id: '12',
      node: '12',
      parent: '1',
      depth: 2,
      count: 3,
      salary_sum: 915,
    });
  });

  it('gives the statistics and attributes asked for', async () => {
    const stats = { salary: ['mean', 'min', 'max'], department: 'distinct' };
    const { rows } = await rollup(STAFF, { tree, stats, attributes: ['label'] });
    const names = ['label', 'salary_mean', 'salary_min', 'salary_max', 'department_distinct'];
    expect(cells(rows.slice(1, 3), ...names)).toEqual([
      ['Department 12', 305, 205, 405, 2],
      ['Department 120', null, null, null, 0],
    ]);
    await expect(rollup(STAFF, { tree, attributes: ['size'] })).rejects.toMatchObject(
      failure('BAD_SETTING', /It has "label"/),
    );
  });

  it('counts a repeated id once, and does not sum ids', async () => {
    const rows = [7, 7, 8].map((staffId) => ({ department: 12, staffId }));
    expect((await rollup(rows, { tree })).columnNames.at(-1)).toBe('count');
    expect((await rollup(rows, { tree, idColumn: 'staffId' })).rows[0].count).toBe(2);
  });
});

describe('expand', () => {
  it('gives the worked example, whole or in parts', async () => {
    const result = await expand(STAFF, { tree, attributes: ['label'] });
    expect(result.column('ancestor').join()).toBe('1,12,1,121,12,1,121,12,1,130,13,1');
    expect(result.rows[2]).toEqual({ department: '12', salary: 205, ancestor: '1', depth: 1, label: 'Department 1' });
    const parts = [...(await planExpand(STAFF, { tree })).parts(5)];
    expect(parts.flatMap(({ columns }) => [...columns[3].values])).toEqual([...result.column('depth')]);
  });

  it("gives each ancestor's position in the tree's source, on request", async () => {
    const source = [
      { child: 'z', parent: null },
      { child: 'm', parent: 'z' },
      { child: 'b', parent: 'z' },
    ];
    const { rows } = await expand([{ child: 'b' }, { child: 'm' }], { tree: source, position: true });
    expect(cells(rows, 'ancestor', 'position').join(' ')).toBe('b,2 z,0 m,1 z,0');
  });

  it('repeats no column name', async () => {
    const result = await expand([{ child: 1, depth: 9, label: 'x' }], { tree, attributes: ['label'] });
    expect(result.columnNames).toEqual(['child', 'depth', 'label', 'ancestor', 'ancestor_depth', 'ancestor_label']);
  });
});

it('rolls up a tree of 10,000 levels, and refuses to expand it without bound', async () => {
  const deep = Array.from({ length: 10_000 }, (_, at) => ({ child: at + 1, parent: at }));
  const rows = Array.from({ length: 10_001 }, () => ({ child: 10_000 }));
  expect((await rollup(rows, { tree: deep })).column('count')[0]).toBe(10_001);
  await expect(expand(rows, { tree: deep })).rejects.toMatchObject(failure('LIMIT', /100,010,000 rows/));
});

describe('the statistics that aggregate and rollup share', () => {
  const rows = [4, 2, null, 9, 4].map((x, at) => ({ node: at % 2 ? 'a' : 'b', y: 1, x, tag: 'pqrqs'[at] }));
  const flat = { top: ['a', 'b'] };
  const EXPECTED = {
    ...{ sum: 19, mean: 4.75, median: 4, min: 2, max: 9, count: 4, distinct: 3, first: 4, last: 4 },
    ...{ var: 26.75 / 3, std: Math.sqrt(26.75 / 3), prod: 288, 'q-0.9': 7.5 },
  };
  const stats = { x: Object.keys(EXPECTED), tag: ['distinct', 'first', 'last'] };

  it.each([aggregate, rollup])('are those of pandas, in %o', async (reduce) => {
    const [top] = (await reduce(rows, { tree: flat, stats })).rows;
    for (const [name, value] of Object.entries(EXPECTED)) expect(top[`x_${name}`], name).toBeCloseTo(value, 12);
    expect(top).toMatchObject({ tag_distinct: 4, tag_first: 'p', tag_last: 's' });
    const [alone] = (await reduce(rows.slice(0, 1), { tree: flat, stats })).rows;
    expect(alone).toMatchObject({ x_std: null, x_var: null, 'x_q-0.9': 4 });
    await expect(reduce(rows, { tree: flat, stats: { x: 'q-90' } })).rejects.toThrow(
      /prod, or a quantile such as q-0.9/,
    );
  });

  it('keep the variance of large values', async () => {
    const large = [1, 2, 3].map((x) => ({ node: 'a', x: 1e15 + x }));
    expect((await rollup(large, { tree: flat, stats: { x: 'var' } })).rows[0].x_var).toBe(1);
  });

  it('agree at every node of any tree', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.nat(), { minLength: 1, maxLength: 8 }),
        fc.array(fc.tuple(fc.nat(), fc.integer({ min: -3, max: 3 })), { minLength: 1, maxLength: 20 }),
        async (parents, cells) => {
          const tree = parents.map((parent, at) => ({ child: `n${at + 1}`, parent: `n${parent % (at + 1)}` }));
          const data = cells.map(([node, x]) => ({ child: `n${node % (parents.length + 1)}`, y: 1, x }));
          const options = { tree, stats: { x: stats.x } };
          const figures = (row) => stats.x.map((name) => row[`x_${name}`]);
          const rolled = new Map((await rollup(data, options)).rows.map((row) => [row.unique_id, figures(row)]));
          const summed = (await aggregate(data, options)).rows.filter(({ node }) => node !== '(own)');
          for (const row of summed) expect(rolled.get(row.unique_id)).toEqual(figures(row));
        },
      ),
      { seed: 1, numRuns: 50 },
    ));
});
