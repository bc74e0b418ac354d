/** Adjustments, past runs and the reasons for runs, on the real services. The simulation adds kills. */
import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../shared/config/settings.js';
import { makeAdjustments, withdrawAdjustments } from '../../shared/stream/adjustments/editor.js';
import { AdjustmentTrail } from '../../shared/stream/adjustments/trail.js';
import { readRunFrom } from '../../shared/stream/past/past-runs.js';
import { month, rowsOf, sales, TestStream } from './harness.js';

const OPTIONS = { levels: 'shop/item', frequency: 'month', horizon: 3, model: 'naive', reconcile: 'bottom_up' };
const LEAVES = ['a/x', 'a/y', 'b/x'];

async function started(more = {}) {
  const stream = await TestStream.start({ ...OPTIONS, ...more });
  const context = async () => {
    const [trail, run] = [new AdjustmentTrail(stream.log, stream.topics.adjustments), await stream.latest()];
    await trail.catchUp();
    return { log: stream.log, settings: parseSettings(), trail, run };
  };
  const hasNode = (level, id) => level === 'shop' && ['a', 'b'].includes(id);
  const close = async (from, to, rows = sales(LEAVES, from, to)) => {
    await stream.send([rows, { close: month(to - 1) }]);
    return stream.settle();
  };
  return Object.assign(stream, {
    close,
    first: await close(0, 12),
    adjust: async (adjustment) =>
      makeAdjustments(await context(), [{ adjustment, place: 'here' }], hasNode, { by: 'Kari' }),
    withdraw: async (id) => withdrawAdjustments(await context(), [id], { reason: 'Called off' }),
    list: async () => context().then(({ trail, run }) => trail.list(run)),
    from: (origin) => readRunFrom(stream.log, stream.topics, origin),
  });
}

describe('adjusting a stream', () => {
  it('needs no worker, and a withdrawal brings back the very same forecasts', async () => {
    const stream = await started();
    const workers = [0, 1, 2].map((shard) => `worker/${shard}`);
    const adjustment = { unique_id: 'a', change: '+10%', from: '2021-02' };
    const [{ id, state }] = (await stream.adjust(adjustment)).adjustments;
    expect([state, (await stream.list())[0].state]).toEqual(['pending', 'pending']);

    const run = await stream.settle(workers);
    expect(run).toMatchObject({ run: 2, revision: 1, reasons: ['adjustment'], adjustments: 1, estimated: 0 });
    expect(rowsOf(run)).toEqual(await stream.batch(sales(LEAVES, 0, 12), { adjustments: [adjustment] }));
    expect(await stream.list()).toMatchObject([{ id, level: 'shop', from: '2021-02-01', by: 'Kari', state: 'active' }]);

    await stream.withdraw(id);
    expect(rowsOf(await stream.settle(workers))).toEqual(rowsOf(stream.first));
    expect(await stream.list()).toMatchObject([{ state: 'withdrawn', withdrawn: { reason: 'Called off' } }]);
    expect((await stream.withdraw(id)).notes).toEqual([`${id} was withdrawn before.`]);
    expect((await stream.settle()).run).toBe(3);
  });

  it('goes on after those of the settings, through a restart', async () => {
    const own = { unique_id: 'a', value: 100 };
    const stream = await started({ adjustments: [own] });
    await stream.restart();
    expect((await stream.settle()).run).toBe(1);
    await stream.adjust({ unique_id: 'a', change: '+10%' });
    const run = await stream.settle();
    expect(run).toMatchObject({ reasons: ['adjustment'], adjustments: 2 });
    expect(run.forecasts[1].points[0].forecast).toBeCloseTo(110);
    await stream.restart({ adjustments: [{ ...own, value: 200 }] }, ['coordinator']);
    expect((await stream.settle()).forecasts[1].points[0].forecast).toBeCloseTo(220);
  });

  it('makes one of an id that is sent twice, and refuses what could have no effect', async () => {
    const stream = await started();
    const adjustment = { id: 'fair', unique_id: 'a', change: '+5' };
    await stream.adjust(adjustment);
    expect((await stream.adjust(adjustment)).adjustments).toEqual([]);
    await expect(stream.adjust({ ...adjustment, change: '+6' })).rejects.toThrow(/"fair" is taken/);
    await expect(stream.adjust({ unique_id: 'c', value: 1 })).rejects.toThrow(/no node has the unique_id "c"/);
    await expect(stream.adjust({ unique_id: 'a', value: 1, to: '2020-12' })).rejects.toThrow(/Too late/);
    await expect(stream.withdraw('other')).rejects.toThrow(/No adjustment has the id/);
    expect(await stream.list()).toHaveLength(1);
  });

  it('says whether an adjustment helped, and thinks again when the actual is corrected', async () => {
    const stream = await started();
    const usual = stream.first.forecasts.find(({ unique_id }) => unique_id === 'b').points[0].forecast;
    await stream.adjust({ unique_id: 'b', value: 1000, from: month(12), to: month(12) });
    await stream.settle();
    await stream.restart();
    await stream.close(12, 13, [{ shop: 'b', item: 'x', ds: month(12), y: 100 }]);
    const outcome = { periods: 1, forecast: 1000, unadjusted: usual };
    expect(await stream.list()).toMatchObject([
      { state: 'expired', outcome: { ...outcome, error: 900, helped: false } },
    ]);
    await stream.close(12, 13, [{ shop: 'b', item: 'x', ds: month(12), y: 850 }]);
    expect((await stream.list())[0].outcome).toEqual({
      ...outcome,
      actual: 950,
      error: 50,
      unadjustedError: 950 - usual,
      helped: true,
    });
  });
});

it('says why each run was made', async () => {
  const stream = await started();
  await stream.close(12, 13);
  await stream.close(3, 4);
  await stream.restart({ horizon: 4 });
  await stream.settle();
  const reasons = stream.read('runs').map((run) => run.reasons);
  expect(reasons).toEqual([['first run'], ['new period'], ['late data'], ['settings']]);
});

it('marks the periods that a pin fixes', async () => {
  const pins = [{ id: 'a', ds: '2021-02', value: 30 }, { level: 'total' }];
  const { first } = await started({ pins, reconcile: 'ols' });
  const pinned = first.forecasts.flatMap(({ unique_id, pinned }) => (pinned ? [[unique_id, pinned]] : []));
  expect(Object.fromEntries(pinned)).toEqual({ total: [12, 13, 14].map(month), a: [month(13)] });
});

describe('past runs', () => {
  it('are the last of each origin, just as published, whatever compaction does', async () => {
    const stream = await started({ temporal: 'quarter', pastRuns: 2 });
    await stream.close(12, 13);
    const revised = await stream.close(3, 4);
    const next = await stream.close(13, 14);
    await stream.restart();
    const newest = await stream.close(14, 15);
    for (const role of ['forecasts', 'actuals', 'runs']) stream.broker.compact(stream.topics[role]);

    expect(await stream.from('2021-01')).toEqual(revised);
    expect(await stream.from('previous')).toEqual(next);
    expect(await stream.from('2021-03')).toEqual(newest);
    await expect(stream.from('2020-12')).rejects.toThrow('The origins are 2021-03-01, 2021-02-01, 2021-01-01.');
  });

  it('stay within their megabytes', async () => {
    const stream = await started({ horizon: 1000, pastRunsMb: 1 });
    for (let origin = 12; origin < 18; origin++) {
      await stream.close(origin, origin + 1);
      const [{ start }] = await stream.log.extents(stream.topics.origins);
      const stored = stream.broker.records(stream.topics.origins).filter(({ offset }) => offset >= start);
      expect(stored.reduce((bytes, { value }) => bytes + value.length, 0)).toBeLessThanOrEqual(2 ** 20);
    }
    expect((await stream.latest()).pastRuns.map(({ origin }) => origin)).toEqual([14, 15, 16].map(month));
  });
});
