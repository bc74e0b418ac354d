/** What status and the metrics say when forecasts go on, and should not be trusted. */
import { describe, expect, it } from 'vitest';
import { TestStream } from './harness.js';

const OPTIONS = { levels: 'region/store', frequency: 'day', horizon: 3, model: 'naive' };
const STORES = ['north/a', 'north/b', 'south/c', 'south/d', 'east/e'];

/** Day 0 is Monday, and day 39 the one before the harness's clock. */
const day = (at) => new Date(Date.UTC(2024, 4, 6 + at)).toISOString().slice(0, 10);

function days(from, to, sends = () => true) {
  const rows = Array.from({ length: to - from }, (_, at) => from + at).flatMap((at) =>
    STORES.filter((leaf) => sends(leaf, at)).map((leaf) => {
      const [region, store] = leaf.split('/');
      return { region, store, ds: day(at), y: 100 };
    }),
  );
  return [rows, { close: day(to - 1) }];
}

async function streamOf(records, options = {}) {
  const stream = await TestStream.start({ ...OPTIONS, ...options });
  await stream.send(records);
  await stream.settle();
  return stream;
}

describe('a silent subtree', () => {
  it.each([['region'], ['store']])('is named once, by its highest node, when sharded by %s', async (shardBy) => {
    const stream = await streamOf(
      days(0, 40, (leaf, at) => at < 37 || leaf === 'south/c' || leaf === 'east/e'),
      { shardBy, shards: 5 },
    );
    const { silent, warnings } = await stream.status();
    expect(silent).toEqual([
      { level: 'region', unique_id: 'north', periods: 3, leaves: 2 },
      { level: 'region/store', unique_id: 'south/d', periods: 3, leaves: 1 },
    ]);
    expect(warnings[0]).toBe('"north" (level region) has sent no value for the last 3 closed periods.');
    const metrics = await stream.metrics.registry.metrics();
    expect(metrics).toContain('treecast_silent_periods{level="region",node="north"} 3');
    expect(metrics).toContain('treecast_silent_leaves_ratio{level="region",node="north"} 0.4');

    await stream.send(days(37, 40, (leaf) => leaf !== 'south/c' && leaf !== 'east/e'));
    await stream.settle();
    expect(await stream.status()).toMatchObject({ silent: [], warnings: [] });
    expect(await stream.metrics.registry.metrics()).not.toContain('node="north"');
  });

  it('keeps its forecast, and the total with it', async () => {
    const busy = (records) => [records[0].map((row, at) => ({ ...row, y: 100 + ((at * 7) % 11) - 5 })), records[1]];
    const stream = await streamOf(busy(days(0, 37)), { model: 'auto' });
    for (const at of [37, 38, 39]) {
      await stream.send(busy(days(at, at + 1, (leaf) => !leaf.startsWith('north'))));
      const { forecasts } = await stream.settle();
      const next = (id) => forecasts.find((node) => node.unique_id === id).points[0].forecast;
      expect([next('north'), next('total')], day(at)).toEqual([expect.closeTo(200, -1.5), expect.closeTo(500, -1.5)]);
    }
  });

  it.each([
    ['shut at weekends', (at) => at % 7 < 5, {}],
    ['that sells now and then', (at) => at % 9 === 0, {}],
    ['that has retired', (at) => at < 30, { retireAfter: 4 }],
  ])('is not a region %s', async (_, hasRow, options) => {
    const stream = await streamOf(
      days(0, 35, (leaf, at) => !leaf.startsWith('north') || hasRow(at)),
      options,
    );
    expect((await stream.status()).silent).toEqual([]);
  });
});

it('names the partition that replays old days, and tells the age of the origin', async () => {
  const stream = await TestStream.start({ ...OPTIONS, partitions: 2, idle: '1h' });
  await stream.send([days(0, 40, (leaf) => leaf !== 'east/e')[0]]);
  await stream.send([days(0, 29, (leaf) => leaf === 'east/e')[0]], 1);
  await stream.settle();
  expect(await stream.status()).toMatchObject({
    partitions: [{ holdsWatermark: false }, { latest: day(28), holdsWatermark: true }],
    warnings: [
      "The last run's origin ended 12 days ago.",
      expect.stringContaining(`Partition 1 of the observations has only reached ${day(28)}`),
    ],
  });
  const metrics = await stream.metrics.registry.metrics();
  expect(metrics).toContain('treecast_input_holds_watermark{partition="1"} 1');
  expect(metrics).toContain(`treecast_origin_end_timestamp_seconds ${Date.parse(day(28)) / 1000}`);
  expect(metrics).toContain(`treecast_origin_age_limit_seconds ${3 * 86_400}`);
});

it('counts the periods of an outage that no run had forecast', async () => {
  const stream = await streamOf(days(0, 30));
  await stream.send(days(30, 40));
  expect(await stream.settle()).toMatchObject({ run: 2, unscored: 7 });
  expect((await stream.status()).warnings).toEqual([expect.stringContaining('Run 2 left 7 of the periods')]);
  expect(await stream.metrics.registry.metrics()).toContain('treecast_periods_unscored_total 7');
});
