import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../shared/config/settings.js';
import { toRows } from '../../shared/table/convert.js';
import { aggregate } from '../../shared/api/aggregate/aggregate.js';
import { loadObservations } from '../../shared/input/load-observations.js';
import { loadRecords } from '../../shared/input/load-records.js';
import { loadStructure } from '../../shared/input/load-structure.js';
import { readTree } from '../../shared/input/tree/load-tree.js';
import { scratch } from '../support/cli.js';
import { cells, CROSSED, failure } from '../api/aggregate/examples.js';

const tree = { World: ['Asia', 'Europe'], Europe: ['France', 'Spain'] };
const ds = '2020-01-01';
const settingsOf = (options) => parseSettings({ frequency: 'month', ...options });
const load = async (rows, options) => {
  const { observations, notes } = await loadObservations(rows, settingsOf(options));
  const values = [...observations.value].map((y, row) => [observations.leaves[observations.leaf[row]], y]);
  return { values: Object.fromEntries(values), notes: notes.join(' ') };
};
const long = (values) => Object.entries(values).map(([node, y]) => ({ node, ds, y }));

describe('a tree file', () => {
  const drawn = 'a\n├─ b\n│  └─ c\n└─ d';
  it.each([
    ['child,parent\na,\nb,a\nc,b\nd,a', {}],
    ['Parent ID;Name;ID\n;Alpha;a\na;Beta;b\nb;Gamma;c\na;Delta;d', {}],
    ['from,to\na,b\nb,c\na,d', {}],
    ['x,y\na,top\nb,a\nc,b\nd,a', { treeChild: 'X', treeParent: 'y', treeRoot: 'top' }],
    ['path\na|b|c\na|d', {}],
    ['a|b|c\na|d', {}],
    ['a\na/b/c\na/d', {}],
    ['size,where\n1,a::b::c\n2,a::d', { treeSeparator: '::' }],
    ['one,two,three\na,b,c\na,d,', { treeColumns: 'one,two,three' }],
  ])('is read from %j', async (text, options) => {
    const read = await readTree(scratch({ 'tree.csv': text })('tree.csv'), options);
    expect(String(read)).toBe(drawn);
    expect(await readTree(JSON.parse(JSON.stringify(read)), options)).toEqual(read);
  });

  it('may have its parents as pandas writes them beside an empty cell', async () => {
    const read = await readTree(scratch({ 't.csv': 'id,parent\n1,\n12,1.0\n120,12.0' })('t.csv'));
    expect(read.ancestors(120).map(({ id }) => id)).toEqual(['12', '1']);
  });

  it('has its guessed encoding noted', async () => {
    const path = scratch({ 't.csv': Buffer.from('child,parent\nZürich,Schweiz\n', 'latin1') })('t.csv');
    expect((await load(long({ Zürich: 1 }), { tree: path })).notes).toMatch(/t\.csv.*1252/);
  });

  it('keeps attributes, with codes as typed', async () => {
    const read = await readTree(scratch({ 't.csv': 'child,parent,size,code\n007,,5,01\n7,007,6,02' })('t.csv'));
    expect(read.node('007').attributes).toEqual({ size: 5, code: '01' });
  });

  it.each([
    ['child,parent\nr,\n\na,b\nb,a', /t\.csv, line 4, line 5: the parents form a cycle/],
    ['state,city\nNY,Albany\nNY,Utica\nGA,Macon', /Set treeChild and treeParent.*treeColumns/],
    ['a,r\nb,a\nc,a', /looks like data/],
    ['child,parent', /no rows/],
  ])('is refused with its place: %j', async (text, message) => {
    await expect(readTree(scratch({ 't.csv': text })('t.csv'))).rejects.toMatchObject(failure('BAD_INPUT', message));
  });

  it.each([
    [{ tree, levels: 'a' }, /Both levels and tree/],
    [{ tree, shardBy: 'Europe' }, /a depth/],
    [{ tree: { a: 'b' } }, /list of names/],
  ])('is not %j', async (options, message) => {
    await expect(loadStructure(parseSettings(options))).rejects.toMatchObject(failure('BAD_SETTING', message));
  });
});

describe('values on inner nodes', () => {
  it('are their own in a long table, and count once', async () => {
    const result = await aggregate(long({ Europe: 1, France: 2, Asia: 4 }), { tree, frequency: 'month' });
    expect(cells(result, 'level', 'unique_id', 'parent', 'y')).toEqual([
      ['total', 'World', null, 7],
      ['depth_1', 'Asia', 'World', 4],
      ['depth_1', 'Europe', 'World', 3],
      ['depth_2', 'Europe/(own)', 'Europe', 1],
      ['depth_2', 'France', 'Europe', 2],
    ]);
  });

  it('are totals in a wide table, or when the setting says so', async () => {
    const values = { total: 7, World: 7, Asia: 4, Europe: 3, France: 1, Spain: 2 };
    const leaves = { Asia: 4, France: 1, Spain: 2 };
    expect((await load([{ ds, ...values }], { tree })).values).toEqual(leaves);
    expect((await load(long(values), { tree, innerValues: 'totals' })).values).toEqual(leaves);
    expect((await load([{ ds, Europe: 9, France: 1 }], { tree, innerValues: 'own' })).values).toEqual({
      Europe: 9,
      France: 1,
    });
    await expect(load(long(values), { tree })).rejects.toThrow(/"total" is not a node/);
  });

  it.each([
    [
      { Europe: 4, France: 1, Spain: 2 },
      { tree },
      /row 1, under "Europe": "Europe" is 4, but its children add up to 3/,
    ],
    [{ Europe: 4, Asia: 1 }, { tree }, /nothing under it has values/],
    [{ Total: 4e-9, a: 1e-9, b: 2e-9 }, { levels: 'key' }, /"Total" is 4e-9/],
    [{ 'A/X': 1, 'A/Y': 2, B: 3 }, { levels: 'one/two' }, /"B" is neither a series nor the parent/],
    [{ 'A/A': 1, A: 1 }, { levels: 'one, two' }, /several levels.*"one:A"/],
  ])('are refused in %j', async (values, options, message) => {
    await expect(load([{ ds, ...values }], options)).rejects.toMatchObject(failure('BAD_INPUT', message));
  });

  it('may differ by rounding, or be unknown', async () => {
    const rows = [
      { ds, total: 1, a: 0.3, b: 0.3, c: 0.3 },
      { ds: '2020-02-01', total: 9, a: 1, b: null, c: 1 },
    ];
    expect((await load(rows, { levels: 'key' })).notes).toMatch(/differ by up to 0.1/);
  });

  it('are checked row by row beside key columns', async () => {
    const rows = [
      { store: 's', ds, a: 1, b: 2, total: 3 },
      { store: 't', ds, a: 3, b: 4, total: 7 },
    ];
    const options = { levels: 'store/item', layout: 'wide' };
    expect((await load(rows, options)).values).toEqual({ 's/a': 1, 's/b': 2, 't/a': 3, 't/b': 4 });
    await expect(load([{ ...rows[0], total: 5 }], options)).rejects.toThrow(/is 5, but/);
  });

  it.each([
    [CROSSED, { levels: 'lev1 * lev2' }],
    [long({ Europe: 1, France: 2, Asia: 4 }), { tree, frequency: 'month' }],
    [long({ 'a|b': 1, 'a|b|c/d': 2, e: 4 }), { tree: ['a|b|c/d', 'e'], frequency: 'month' }],
  ])('survive a wide table of every node', async (rows, options) => {
    const wide = await aggregate(rows, { ...options, wide: true });
    expect((await aggregate(wide, options)).rows).toEqual((await aggregate(rows, options)).rows);
  });

  it('are taken out of what is sent to a stream', async () => {
    const { table } = await loadRecords([{ ds, Europe: 3, France: 1, Spain: 2 }], settingsOf({ tree }));
    expect(cells(toRows(table), 'node', 'ds', 'y')).toEqual([
      ['France', ds, 1],
      ['Spain', ds, 2],
    ]);
  });
});

describe("the data's column of nodes", () => {
  it('is found by what it holds, and an unknown node is placed', async () => {
    const rows = [{ country: 'France', channel: 'web', ds, y: 1 }];
    expect(await load(rows, { tree })).toEqual({
      values: { France: 1 },
      notes: 'Took "country" as the column of nodes.',
    });
    await expect(load([...rows, { ...rows[0], country: 'Peru' }], { tree })).rejects.toThrow(
      /row 2: "Peru" is not a node/,
    );
  });

  it('is not guessed between two', async () => {
    const rows = [{ from: 'France', to: 'Spain', ds, y: 1 }];
    await expect(load(rows, { tree })).rejects.toThrow(/Set nodeColumn/);
    expect((await load(rows, { tree, nodeColumn: 'to' })).values).toEqual({ Spain: 1 });
  });
});

describe('rows that state totals', () => {
  const levels = 'Region/Store';
  const file = (...lines) => scratch({ 'data.csv': lines.join('\n') })('data.csv');
  const leaves = { 'N/a': 1, 'N/b': 2, 'S/c': 4 };

  it.each([
    ['levels', { levels: 'lev1, lev2' }, CROSSED],
    ['keys like totals', { levels: 'node' }, long({ total: 1, '': 2, a: 4 })],
    ['a tree with own values', { tree }, long({ Europe: 1, France: 2, Asia: 4 })],
    ['several roots', { tree: { 'A/B': ['x'], C: ['y'] } }, long({ 'A/B': 1, x: 2, y: 4 })],
    ['paths', { tree: ['a|b|c', 'a|d|c'] }, long({ 'a|b|c': 1, 'a|d|c': 2, 'a|d': 4 })],
  ])('count once in the long output of aggregate: %s', async (_, options, rows) => {
    const settings = { ...options, frequency: 'month' };
    const nodes = await aggregate(rows, settings);
    const again = await aggregate(nodes, settings);
    expect(again.rows).toEqual(nodes.rows);
    expect(again.notes).toEqual([expect.stringMatching(/^Checked/)]);
    expect((await load(nodes, options)).values).toEqual((await load(rows, options)).values);
    const { table } = await loadRecords(nodes.rows, settingsOf(options));
    expect(table.rowCount).toBe(rows.length);
    expect(new Set(table.columns.map(({ name }) => name)).size).toBe(table.columns.length);
  });

  it.each([
    ['N,Total,3', 'Total,Total,7'],
    ['N Total,,3', 'Grand Total,,7'],
  ])('are checked in a pivot table: %s', async (subtotal, total) => {
    const pivot = (...rows) => file('Region,Store,2019-12,2020-01', ...rows.map((row) => row.replace(/\d$/, '$&,$&')));
    const read = await load(pivot('N,a,1', 'N,b,2', subtotal, 'S,c,4', total), { levels });
    expect(read.values).toEqual(leaves);
    expect(read.notes).toMatch(/period. Checked 2 parents/);
    await expect(load(pivot('N,a,1', subtotal), { levels })).rejects.toMatchObject(
      failure('BAD_INPUT', /line 3.* is 3, but its children add up to 1/),
    );
    expect((await load(pivot('N,Total,3'), { levels })).values).toEqual({ 'N/Total': 3 });
  });

  it('are not seen in the ids that name the columns of a wide table', async () => {
    const rows = [
      { Region: 'total', Store: 'a', ds, y: 1 },
      { Region: 'N', Store: 'total', ds, y: 2 },
    ];
    const wide = await aggregate(rows, { levels, frequency: 'month', wide: true });
    expect((await load(wide, { levels })).values).toEqual({ 'total/a': 1, 'N/total': 2 });
  });

  it('are leaves in a long table too short to tell, with a note, until innerValues says otherwise', async () => {
    const data = file(
      'Region,Store,y,ds',
      ...['N,a,1', 'N,b,2', 'N,,3', 'S,c,4', 'Total,,7'].map((row) => `${row},${ds}`),
    );
    const plain = await load(data, { levels });
    expect(plain.values).toEqual({ ...leaves, 'N/(blank)': 3, 'Total/(blank)': 7 });
    expect(plain.notes).toMatch(/"Total" counts as one more "Region".*line 6.*set innerValues to totals/);
    expect(await load(data, { levels, innerValues: 'totals' })).toEqual({
      values: leaves,
      notes: 'Checked 2 parents against their children, and used only the children.',
    });
    await expect(load(file('Region,Store,y,ds', `,,1,${ds}`), { levels, innerValues: 'totals' })).rejects.toThrow(
      /nothing under it/,
    );
  });
});
