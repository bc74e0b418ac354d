/** What the columns of an aggregate are called, and tables that are aggregates already. */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { aggregate, aggregateTemporal, forecast, reconcile, rollup } from '../../../shared/index.js';
import { month, sales } from '../../stream/harness.js';
import { scratch, treecast } from '../../support/cli.js';

const ROWS = sales(['a/x', 'a/y', 'b/x'], 0, 24);
const levels = 'shop/item';

describe('idName and timeName', () => {
  const names = { idName: 'series', timeName: 'Month' };

  it('name the columns of a long, a wide and a temporal table, and of the summing matrix', async () => {
    const nodes = await aggregate(ROWS, { levels, ...names });
    expect(nodes.columnNames).toEqual(['level', 'series', 'shop', 'item', 'Month', 'y']);
    expect(nodes.rows.map(Object.values)).toEqual((await aggregate(ROWS, { levels })).rows.map(Object.values));
    expect(nodes.seriesOf('a').rowCount).toBe(24);
    const summing = nodes.summing.toTable();
    expect(summing.columnNames[0]).toBe('series');
    const base = nodes.summing.nodes.map((unique_id) => ({ unique_id, ds: month(24), mine: 1 }));
    expect((await reconcile(base, { summing, reconcile: 'bottom_up' })).rows[0].mine).toBe(3);
    expect((await aggregate(ROWS, { levels, ...names, wide: true })).columnNames[0]).toBe('Month');
    const years = await aggregateTemporal(ROWS, { levels, ...names, factors: { year: 12 } });
    expect(years.columnNames).toEqual(expect.arrayContaining(['series', 'Month']));
  });

  it('are flags, which reach the tags too', async () => {
    const file = scratch({ 'rows.json': JSON.stringify(ROWS) });
    const flags = ['--levels', levels, '--id-name', 'series', '--time-name', 'Month', '--tags', file('tags.csv')];
    const { stdout } = await treecast(['aggregate', file('rows.json'), ...flags]);
    expect(stdout).toMatch(/^level,series,shop,item,Month,y\n/);
    expect(readFileSync(file('tags.csv'), 'utf8')).toMatch(/^level,series\n/);
  });

  it('may not be the name of another column', () =>
    expect(aggregate(ROWS, { levels, idName: 'shop' })).rejects.toThrow(/idName "shop" is another column/));
});

it('warns of an idColumn that only repeats the key, and of no other', async () => {
  const rows = ROWS.map((row, order) => ({ ...row, sku: row.shop + row.item, order }));
  const tree = { tree: { all: ['ax', 'ay', 'bx'] }, nodeColumn: 'node' };
  const placed = rows.map((row) => ({ ...row, node: row.sku }));
  for (const [verb, options] of [
    [aggregate, { levels }],
    [forecast, { levels, threads: 1 }],
    [rollup, tree],
  ]) {
    const notesWith = async (idColumn) => (await verb([...placed, placed[0]], { ...options, idColumn })).notes.join();
    expect(await notesWith('sku')).toMatch(/"sku" only repeats each series' key.*: 70\./);
    expect(await notesWith('order')).not.toMatch(/only repeats/);
  }
});

describe('a table of every node', () => {
  const options = { horizon: 3, model: 'naive', threads: 1 };
  const pointsOf = (rows) => rows.map(({ unique_id, ds, forecast }) => [unique_id, ds, +forecast.toFixed(6)]);

  it.each([
    [{ levels }, 'shop'],
    [{ levels }, undefined],
    [{ levels: 'shop * item' }, 'item'],
    [{ levels, temporal: 'quarter' }, 'shop'],
    [{ levels, temporal: 'quarter' }, levels],
  ])('made with %j counts once under the levels %s', async (made, fewer) => {
    const forecasts = await forecast(ROWS, { ...options, ...made });
    const summed = await aggregate(forecasts, { levels: fewer, value: 'forecast' });
    const kept = forecasts.rows.filter(({ level, frequency }) => summed.tags.has(level) && frequency !== 'quarter');
    expect(pointsOf(summed.rows)).toEqual(pointsOf(kept));
    expect(summed.notes.join()).toMatch(/Used only the rows/);
  });

  it("gives a tree's total once", async () => {
    const rows = ROWS.map(({ shop, item, ds, y }) => ({ node: shop + item, ds, y }));
    const nodes = await aggregate(rows, { tree: { top: ['a', 'bx'], a: ['ax', 'ay'] } });
    expect((await aggregate(nodes)).column('y')).toEqual((await aggregate(ROWS)).column('y'));
  });

  it('is forecast as its leaves are, and can be summed by a key that was no level of its own', async () => {
    const nodes = await aggregate(ROWS, { levels });
    const byItem = { ...options, levels: 'item' };
    expect((await forecast(nodes, byItem)).rows).toEqual((await forecast(ROWS, byItem)).rows);
  });
});
