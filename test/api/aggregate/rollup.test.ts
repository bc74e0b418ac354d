import { describe, expect, it } from 'vitest';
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
