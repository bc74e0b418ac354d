import { describe, expect, it } from 'vitest';
import { aggregateTemporal } from '../../../shared/api/aggregate/aggregate-temporal.js';
import { aggregate } from '../../../shared/api/aggregate/aggregate.js';
import { crossTemporalTags } from '../../../shared/api/aggregate/cross-temporal.js';
import { makeFutureFrame } from '../../../shared/api/aggregate/future-frame.js';
import {
  intervalsToOutputs,
  quantilesToOutputs,
  samplesToQuantiles,
} from '../../../shared/api/aggregate/quantile-outputs.js';
import { cells, CROSSED, failure, months } from './examples.js';

const windows = async (rows, factor, options = {}) => {
  const result = await aggregateTemporal(rows, { factors: { window: factor }, ...options });
  return cells(
    result.rows.filter((row) => row.temporal_level === 'window'),
    'ds',
    'y',
  );
};
const every = (stepMs, from, count) =>
  Array.from({ length: count }, (_, at) => ({ ds: new Date(Date.parse(from) + at * stepMs).toISOString(), y: 1 }));

describe('aggregateTemporal', () => {
  it('makes two whole years of 30 months, and no short third', async () => {
    const result = await aggregateTemporal(months(30), { factors: { year: 12 } });
    expect(cells(result.rows.slice(0, 3), 'temporal_id', 'ds', 'y')).toEqual([
      ['year-1', '2020-01-01', 78],
      ['year-2', '2021-01-01', 222],
      ['month-1', '2020-01-01', 1],
    ]);
    expect([...result.tags].map(([level, ids]) => [level, ids.length])).toEqual([
      ['year', 2],
      ['month', 30],
    ]);
    expect(result.summing.toDense()[1].join('')).toBe('0'.repeat(12) + '1'.repeat(12) + '0'.repeat(6));
    expect(result.notes.join()).toMatch(/no whole window of "year": 6/);
  });

  it('aligns to the calendar, the end or the start', async () => {
    const rows = months(7, 1);
    expect(await windows(rows, 3)).toEqual([['2020-04-01', 12]]);
    expect(await windows(rows, 3, { fiscalYearStart: 'march' })).toEqual([
      ['2020-03-01', 9],
      ['2020-06-01', 18],
    ]);
    expect(await windows(rows, 3, { align: 'end' })).toEqual([
      ['2020-03-01', 9],
      ['2020-06-01', 18],
    ]);
    expect(await windows(rows, 3, { align: 'start', dateBy: 'last' })).toEqual([
      ['2020-04-01', 6],
      ['2020-07-01', 15],
    ]);
    expect(await windows(rows, 3, { partial: true })).toEqual([
      ['2020-02-01', 3],
      ['2020-04-01', 12],
      ['2020-07-01', 13],
    ]);
    expect(await windows(rows, 5)).toEqual([['2020-04-01', 25]]);
  });

  it("begins weeks on the week's first day, and gives a day the hours that it has", async () => {
    const days = every(86_400_000, '2024-01-03', 13);
    expect(await windows(days, 7)).toEqual([['2024-01-08', 7]]);
    expect(await windows(days, 7, { weekStart: 'sunday' })).toEqual([['2024-01-07', 7]]);
    const hours = every(3_600_000, '2024-03-29T23:00Z', 75);
    expect((await windows(hours, 24, { timeZone: 'Europe/Berlin' })).map(([, y]) => y)).toEqual([24, 23, 24]);
  });

  it('counts within each series, or over the table', async () => {
    const rows = [...months(4, 0, { unique_id: 'a' }), ...months(3, 1, { unique_id: 'b' })];
    const ofB = async (scope) => (await windows(rows, 2, { align: 'start', scope })).slice(2);
    expect(await ofB('local')).toEqual([['2020-02-01', 3]]);
    expect(await ofB('global')).toEqual([
      ['2020-01-01', 1],
      ['2020-03-01', 5],
    ]);
  });

  it('keeps windows in place across a gap, and reduces other columns by time', async () => {
    const rows = months(6)
      .filter(({ y }) => y !== 2)
      .reverse();
    const result = await aggregateTemporal(rows, { factors: [3], stats: { y: ['first', 'count'] } });
    expect(cells(result, 'temporal_id', 'y', 'y_first', 'y_count').slice(0, 2)).toEqual([
      ['k3-1', 4, 1, 2],
      ['k3-2', 15, 4, 3],
    ]);
    expect(result.notes.join()).toMatch(/periods that have no row: 1/);
  });

  it('crosses with a hierarchy, in one step or two', async () => {
    const nodes = await aggregate(CROSSED, { levels: 'lev1' });
    const twice = await aggregateTemporal(nodes, { factors: { pair: 2 } });
    const once = await aggregateTemporal(CROSSED, { levels: 'lev1', factors: { pair: 2 } });
    const names = ['level', 'unique_id', 'temporal_id', 'ds', 'y'];
    expect(cells(twice, ...names)).toEqual(cells(once, ...names));
    const crossed = await crossTemporalTags(once.rows, nodes.tags, once.tags);
    expect(crossed.tags.get('lev1//pair')).toEqual(['A//pair-1', 'B//pair-1']);
    expect(crossed.rows[0]).toMatchObject({ cross_temporal_id: 'total//pair-1', y: 55 });
  });

  it.each([{ a: 0 }, { a: 1.5 }, { a: 2, b: 2 }, undefined])('refuses the factors %j', async (factors) => {
    await expect(aggregateTemporal(months(4), { factors })).rejects.toMatchObject(failure('BAD_SETTING', /factor/));
  });
});

it('makeFutureFrame goes on from the end of each series', async () => {
  const rows = [...months(3, 0, { unique_id: '007' }), ...months(2, 0, { unique_id: 'b' })];
  const future = await makeFutureFrame(rows, { horizon: 2 });
  expect(future.rows.map(Object.values)).toEqual([
    ['007', '2020-04-01'],
    ['007', '2020-05-01'],
    ['b', '2020-03-01'],
    ['b', '2020-04-01'],
  ]);
  expect((await aggregateTemporal(future, { factors: [2], values: [], align: 'end' })).rowCount).toBe(6);
});

it('names quantiles, and finds them in samples', () => {
  expect(intervalsToOutputs([80, 95])).toEqual({
    quantiles: [0.5, 0.025, 0.1, 0.9, 0.975],
    suffixes: ['-median', '-lo-95', '-lo-80', '-hi-80', '-hi-95'],
  });
  expect(quantilesToOutputs([0.0025, 0.7]).suffixes).toEqual(['-lo-99.5', '-hi-40']);
  const options = { ids: ['a'], times: ['2020-01-01'], intervals: [50], model: 'm' };
  expect(samplesToQuantiles([[[4], [1], [10]]], options).rows).toEqual([
    { unique_id: 'a', ds: '2020-01-01', m: 5, 'm-median': 4, 'm-lo-50': 2.5, 'm-hi-50': 7 },
  ]);
  expect(() => samplesToQuantiles([[[4, 5]]], options)).toThrow(/each of 1 finite/);
  expect(() => intervalsToOutputs([100])).toThrow(/below 100/);
});
