import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { aggregateTemporal } from '../../../shared/api/aggregate/aggregate-temporal.js';
import { aggregate } from '../../../shared/api/aggregate/aggregate.js';
import { crossTemporalTags } from '../../../shared/api/aggregate/cross-temporal.js';
import { makeFutureFrame } from '../../../shared/api/aggregate/future-frame.js';
import { samplesToQuantiles } from '../../../shared/api/aggregate/quantile-outputs.js';
import { isStrictlyHierarchical } from '../../../shared/api/aggregate/strict-hierarchy.js';
import { dataFile, hasData } from '../../support/data.js';
import { hasPython, python } from '../../support/python.js';

const STATISTICS = ['sum', 'mean', 'median', 'min', 'max', 'count', 'first', 'last'];
const samples = [0, 1].map((series) => Array.from({ length: 9 }, (_, at) => [Math.sin(at + series), at * at]));

/** The peer's ids and levels begin with the key of the total. */
const below = (name) => name.replace(/^(total|Top)\//, '').replace(/^Top$/, 'total');

/** The peer's rows, each of which ours must have with the same `keys`, and numbers within 1e-12 of their size. */
function expectSameRows(ours, theirs, keys) {
  const ourName = (name) => name.replace(/^x_/, 'y_');
  const keyOf = (row) => keys.map((key) => row[key]).join('|');
  const byKey = new Map(ours.rows.map((row) => [keyOf(row), row]));
  expect(ours.rowCount).toBe(theirs.length);
  const differs = (value, mine) =>
    typeof value === 'number' ? !(Math.abs(value - mine) <= 1e-12 * Math.abs(value)) : value !== mine;
  const wrong = theirs.filter((row) =>
    Object.entries(row).some(([name, value]) => differs(value, byKey.get(keyOf(row))?.[ourName(name)])),
  );
  expect(wrong.slice(0, 3)).toEqual([]);
}

describe.skipIf(!hasPython || !hasData)('beside hierarchicalforecast, on tourism', () => {
  const path = dataFile('tourism.csv');
  const itsWay = { factors: { year: 4, triple: 3, quarter: 1 }, align: 'start', partial: true, dateBy: 'last' };
  let peer;
  beforeAll(() => {
    peer = python(join(import.meta.dirname, '../../peers/toolkit.py'), { path, samples });
  }, 120_000);

  it('aggregate gives the same table, summing matrix and tags', async () => {
    const ours = await aggregate(path, { levels: 'State/Region * Purpose', stats: { y: STATISTICS } });
    const { rows, columns, summing, tags } = peer.crossed;
    expectSameRows(
      ours,
      rows.map((row) => ({ ...row, unique_id: below(row.unique_id) })),
      ['unique_id', 'ds'],
    );
    const matrix = ours.summing.toTable();
    expect(matrix.columnNames).toEqual(columns.map(below));
    expect(matrix.rows.map((row) => Object.values(row).join())).toEqual(summing.map((row) => below(row.join())));
    expect([...ours.tags]).toEqual(Object.entries(tags).map(([level, ids]) => [below(level), ids.map(below)]));
    const nested = await aggregate(path, { levels: 'State/Region' });
    expect([ours, nested].map((result) => isStrictlyHierarchical(result.summing))).toEqual(peer.strict);
  });

  it.each(['local', 'global'])('aggregateTemporal gives the same, %s', async (scope) => {
    const ours = await aggregateTemporal(peer.ragged, { ...itsWay, scope, stats: { y: 'mean' } });
    const { rows, columns, summing, tags } = peer.temporal[scope];
    expectSameRows(ours, rows, ['unique_id', 'temporal_id']);
    expect(ours.summing.toTable().columnNames).toEqual(columns);
    expect(ours.summing.toTable().rows.map(Object.values)).toEqual(summing);
    expect(Object.fromEntries(ours.tags)).toEqual(tags);
  });

  it('the cross-temporal tags, the future frame and the quantiles are the same', async () => {
    const temporal = await aggregateTemporal(peer.ragged, itsWay);
    const crossed = await crossTemporalTags(temporal, new Map(Object.entries(peer.stateTags)), temporal.tags);
    expect(Object.fromEntries(crossed.tags)).toEqual(peer.crossTags);
    expect(crossed.column('cross_temporal_id').sort()).toEqual(peer.crossIds.sort());
    expect((await makeFutureFrame(peer.ragged, { horizon: 3 })).rows).toEqual(peer.future);
    const quantiles = samplesToQuantiles(samples, {
      ids: ['a', 'b'],
      times: ['2020-01-01', '2020-02-01'],
      intervals: [80, 95],
    });
    expect(quantiles.columnNames).toEqual(Object.keys(peer.quantiles[0]));
    expectSameRows(quantiles, peer.quantiles, ['unique_id', 'ds']);
  });
});
