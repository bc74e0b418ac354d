import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { scratch, treecast } from '../../support/cli.js';
import { CROSSED, csvOf, DEPARTMENTS, months, STAFF } from './examples.js';

const linesOf = (text) => text.trimEnd().split('\n');

it('aggregates the crossed example, with its summing matrix and tags', async () => {
  const path = scratch();
  const flags = ['--levels', 'lev1, lev2', '--wide', '--summing', path('S.csv'), '--tags', path('tags.csv')];
  const { stdout, stderr } = await treecast(['aggregate', '-', ...flags, '--temporal', 'year'], {
    input: csvOf(CROSSED),
  });
  expect(linesOf(stdout)).toEqual([
    'ds,total,A,B,X,Y,Z,A/X,A/Y,A/Z,B/X,B/Y',
    '2020-01-01,25,9,16,8,12,5,1,3,5,7,9',
    '2020-02-01,30,12,18,10,14,6,2,4,6,8,10',
  ]);
  expect(stderr).toMatch(/11 nodes in 4 levels, from 5 leaves/);
  expect(stderr).toMatch(/^--temporal is for forecasts.*--factors/);
  expect(linesOf(readFileSync(path('S.csv'), 'utf8')).slice(0, 3)).toEqual([
    'unique_id,A/X,A/Y,A/Z,B/X,B/Y',
    'total,1,1,1,1,1',
    'A,1,1,1,0,0',
  ]);
  expect(linesOf(readFileSync(path('tags.csv'), 'utf8')).slice(0, 3)).toEqual([
    'level,unique_id',
    'total,total',
    'lev1,A',
  ]);
});

it('rolls up and expands the departments example', async () => {
  const path = scratch({ 'tree.csv': csvOf(DEPARTMENTS), 'staff.csv': csvOf(STAFF) });
  const flags = [path('staff.csv'), '--tree', path('tree.csv')];
  const rolled = await treecast(['rollup', ...flags, '--stats', 'salary=min,max']);
  expect(linesOf(rolled.stdout).slice(0, 3)).toEqual([
    'level,unique_id,node,parent,depth,count,salary_min,salary_max',
    'depth_1,1,1,total,1,5,105,505',
    'depth_2,12,12,1,2,3,205,405',
  ]);
  expect(linesOf((await treecast(['expand', ...flags])).stdout)).toHaveLength(1 + 12);
});

it('keeps keys as typed and as text, with no time column', async () => {
  const input = 'key,y\n007,1\nNA,2\n"a,b",4\n=1+1,8\n,16\n';
  expect(linesOf((await treecast(['aggregate', '-', '--levels', 'key'], { input })).stdout)).toEqual([
    'level,unique_id,key,y',
    'total,total,,31',
    'key,(blank),(blank),16',
    'key,007,007,1',
    "key,'=1+1,'=1+1,8",
    'key,NA,NA,2',
    'key,"a,b","a,b",4',
  ]);
});

it('aggregates over time, and writes a long result in parts', async () => {
  const rows = Array.from({ length: 2400 }, (_, key) => months(30, 0, { key })).flat();
  const { stdout } = await treecast(['aggregate', '-', '--levels', 'key', '--factors', 'year=12'], {
    input: csvOf(rows),
  });
  const lines = linesOf(stdout);
  expect(lines).toHaveLength(1 + 2401 * 32);
  expect([lines[2], lines.at(-1)]).toEqual([
    'total,total,,year,year-2,2021-01-01,532800',
    'key,999,999,month,month-30,2022-06-01,30',
  ]);
});

it.each([
  [['aggregate', '--tree', 'cycle.csv'], /cycle\.csv, line 2, line 3: the parents form a cycle/],
  [['aggregate', '--levels', 'key'], /line 2, under "total": "total" is 9, but its children add up to 3/],
  [['aggregate', '--partial'], /Give --factors/],
  [['aggregate', '--factors', 'year=12,year=4'], /Name each level once/],
  [['rollup'], /tree is not set/],
])('explains what is wrong with %j', async ([name, ...flags], message) => {
  const path = scratch({
    'cycle.csv': 'child,parent\na,b\nb,a\n',
    'wide.csv': 'ds,a,b,total\n2020-01,1,2,9\n2020-02,1,2,3\n',
  });
  const { code, stdout, stderr } = await treecast([name, 'wide.csv', ...flags], { cwd: path() });
  expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});
