import { describe, expect, it } from 'vitest';
import { month, rowsOf, sales, TestStream } from './harness.js';

const LEAVES = ['a/x', 'a/y', 'b/x', 'c/z'];
const OPTIONS = { levels: 'shop * item', frequency: 'month', horizon: 3, model: 'seasonal_naive' };

async function published(options = {}) {
  const stream = await TestStream.start({ ...OPTIONS, ...options });
  const rows = sales(LEAVES, 0, 30);
  await stream.send([rows, { close: month(29) }]);
  await stream.settle();
  return { stream, rows };
}

describe('settings that change', () => {
  it.each([{ horizon: 5 }, { model: 'theta' }, { reconcile: 'ols' }, { levels: 'shop/item' }, { history: 12 }])(
    '%j takes effect on restart',
    async (change) => {
      const { stream, rows } = await published();
      await stream.restart(change);
      const run = await stream.settle();
      expect(run).toMatchObject({ run: 2, revision: 1 });
      expect(rowsOf(run)).toEqual(await stream.batch(rows));
    },
  );

  it('publishes nothing new after a restart with the same settings', async () => {
    const { stream } = await published();
    await stream.restart();
    expect((await stream.settle()).run).toBe(1);
  });

  it.each([
    [{ shards: 4 }, /shards is 4 here and 3 in the stored state/],
    [{ frequency: 'week' }, /frequency is "week" here and "month"/],
    [{ levels: 'shop' }, /hierarchy is .*\["shop"\].* here and .*\["shop","item"\]/],
    [{ duplicates: 'replace' }, /duplicates is "replace" here/],
  ])('%j is refused, with what to do', async (change, message) => {
    const { stream } = await published();
    const error = await stream.restart(change).catch((error) => error);
    expect(error).toMatchObject({ code: 'MISMATCH', message: expect.stringMatching(message) });
    expect(error.message).toContain('start a new stream');
  });

  it.each([
    [{ origin: month(3) }, /origin is for batch/],
    [{ frequency: 'step', closeAfter: '1h' }, /closeAfter goes by the clock/],
    [{ acceptFrom: '2021', acceptUntil: '2020' }, /no row could be accepted/],
    [{ reconcile: 'top_down' }, /needs a tree/],
  ])('%j is refused at the start', async (change, message) => {
    await expect(TestStream.start({ ...OPTIONS, ...change })).rejects.toThrow(message);
  });

  it.each([{ levels: 'shpo * item' }, { value: 'sales' }, { levels: 'shpo', frequency: 'day' }])(
    '%j leaves the name free if no row was accepted, and the input is read again',
    async (mistake) => {
      const { stream, rows } = await published(mistake);
      const earlier = [...stream.tasks.values()];
      await stream.restart({ ...OPTIONS, value: undefined });
      expect(rowsOf(await stream.settle())).toEqual(await stream.batch(rows));
      expect((await stream.status()).rejected).toBeNull();
      await expect(stream.restart({ levels: 'shpo' })).rejects.toMatchObject({ code: 'MISMATCH' });
      // Processes that still run with the earlier keys cannot take their tasks back.
      if (mistake.levels) for (const task of earlier) await expect(task.open()).rejects.toThrow(/started it afresh/);
    },
  );

  it('refuses at once a forecast that would not fit a record', async () => {
    await expect(TestStream.start({ ...OPTIONS, horizon: 5000 })).rejects.toMatchObject({ code: 'LIMIT' });
  });

  it.each([
    [{ regressors: 'shop' }, /"shop" is asked for in two roles/],
    [{ pins: [{ id: 'total', ds: 'soon', value: 1 }] }, /pins: "soon" is not a date/],
    [{ pins: [5, 6].map((value) => ({ id: 'total', value })) }, /at 5 and also at 6/],
    [{ weights: [{ id: 'a/b/c', weight: 2 }] }, /weights names "a\/b\/c"/],
    [{ modelByNode: { shop: { 'a/x': 'naive' } } }, /no node of shop/],
    [{ adjustments: [{ level: 'store', unique_id: 'a', ds: month(40), value: 1 }] }, /the level "store"/],
  ])('refuses at once %j, which no run could follow', async (mistake, message) => {
    await expect(TestStream.start({ ...OPTIONS, ...mistake })).rejects.toThrow(message);
  });

  it('refuses a longer history once periods have been dropped, but not before', async () => {
    await (await published({ history: 40 })).stream.restart({ history: 100 });
    await expect((await published({ history: 12 })).stream.restart({ history: 13 })).rejects.toThrow(
      /dropped the periods before 2021-07-01/,
    );
  });

  it.each(['worker', 'coordinator'])(
    'holds the run while a restarted %s disagrees, and goes on when all agree',
    async (first) => {
      const { stream, rows } = await published();
      await stream.restart({ horizon: 4 }, [first]);
      await stream.send([sales(LEAVES, 30, 31), { close: month(30) }]);
      expect((await stream.settle()).run).toBe(1);
      expect((await stream.status()).problems[0]).toMatch(/horizon is \d here and \d in the coordinator. Restart/);
      expect(stream.tasks.get('worker/0').problem).toContain('refuses run 2');

      await stream.restart({}, [first === 'worker' ? 'coordinator' : 'worker']);
      expect(rowsOf(await stream.settle())).toEqual(await stream.batch([...rows, ...sales(LEAVES, 30, 31)]));
      expect((await stream.status()).problems).toEqual([]);
    },
  );

  it.each(['ingest', 'coordinator'])('holds runs while a restarted %s reads dates in another order', async (first) => {
    const { stream, rows } = await published({ dateOrder: 'dmy' });
    await stream.restart({ dateOrder: 'mdy' }, [first]);
    await stream.send([sales(LEAVES, 30, 31), { close: month(30) }]);
    expect((await stream.settle()).run).toBe(1);
    expect((await stream.status()).problems).toEqual([
      expect.stringMatching(/dateOrder is "..y" here and "..y" in the ingest of partition 0. Restart/),
    ]);

    await stream.restart({}, [first === 'ingest' ? 'coordinator' : 'ingest', 'worker']);
    expect(rowsOf(await stream.settle())).toEqual(await stream.batch([...rows, ...sales(LEAVES, 30, 31)]));
    expect((await stream.status()).problems).toEqual([]);
  });

  it('loses no history to a coordinator that was started with too short a one', async () => {
    const { stream, rows } = await published();
    await stream.restart({ history: 3 }, ['coordinator']);
    expect((await stream.settle()).run).toBe(1);
    await stream.restart({ history: undefined });
    expect(await stream.settle()).toMatchObject({ run: 2 });
    expect(rowsOf(await stream.latest())).toEqual(await stream.batch(rows));
  });

  it('reports a run that cannot be reconciled, and recovers with new settings', async () => {
    const { stream } = await published({ pins: [{ id: 'nowhere', value: 1 }] });
    expect((await stream.status()).problems).toEqual([
      expect.stringMatching(/Run 1 could not be published: .*"nowhere"/),
    ]);
    await stream.restart({ pins: undefined });
    expect((await stream.settle()).run).toBe(1);
  });

  it('lets a tree gain nodes, and then refuses the older tree', async () => {
    const tree = [
      ['top', ''],
      ['a', 'top'],
      ['a1', 'a'],
      ['b', 'top'],
    ].map(([node, parent]) => ({ node, parent }));
    const rowsFor = (nodes) => sales(nodes, 0, 8).map(({ shop: node, ds, y }) => ({ node, ds, y }));
    const stream = await TestStream.start({ ...OPTIONS, levels: undefined, tree });
    await stream.send([rowsFor(['a', 'a1', 'b', 'b1']), { close: month(7) }]);
    expect(rowsOf(await stream.settle())).toEqual(await stream.batch(rowsFor(['a', 'a1', 'b'])));
    expect(stream.read('rejected')[0].reason).toContain('"b1" is not a node');

    await stream.restart({ tree: [...tree, { node: 'b1', parent: 'b' }] });
    await stream.send([rowsFor(['b1'])]);
    expect(rowsOf(await stream.settle())).toEqual(await stream.batch(rowsFor(['a', 'a1', 'b', 'b1'])));
    await expect(stream.restart({ tree })).rejects.toMatchObject({ code: 'MISMATCH' });
  });

  it('names the shards that an overdue run awaits', async () => {
    const { stream } = await published();
    await stream.send([sales(LEAVES, 30, 32)]);
    await stream.settle(['worker/1']);
    stream.time += 301_000;
    await stream.settle(['worker/1']);
    expect((await stream.status()).openRun).toMatchObject({ run: 2, awaitedShards: [1] });
    expect(stream.logger.heard).toEqual([expect.stringContaining('overdue')]);
  });
});

describe('recovery', () => {
  /** A stream old enough to have made several snapshots, and to have released the log before them. */
  async function aged(periods) {
    const stream = await TestStream.start({ ...OPTIONS, frequency: 'step', shards: 1, history: 10, actuals: 0 });
    const rows = [];
    for (let ds = 1; ds <= periods; ds++) {
      rows.push({ shop: 'a', item: 'x', ds, y: ds % 7 });
      await stream.send([rows.at(-1), { close: ds }]);
      for (let round = 0; round < 3; round++) for (const task of stream.tasks.values()) await task.step();
      stream.time += 10_000;
    }
    const snapshots = stream.broker.records(stream.topics.state, 2).filter(({ key }) => key.includes('snapshot'));
    return { stream, rows, snapshots };
  }
  const damage = ({ value }) => (value[value.length >> 1] ^= 1);

  async function expectToGoOn(stream, rows) {
    await stream.restart();
    rows.push({ shop: 'a', item: 'x', ds: rows.length + 1, y: 3 });
    await stream.send([rows.at(-1), { close: rows.length }]);
    expect(rowsOf(await stream.settle())).toEqual(await stream.batch(rows));
  }

  it('writes snapshots in proportion to the input when ids are most of the state', async () => {
    const stream = await TestStream.start({ ...OPTIONS, shards: 1, idColumn: 'id' });
    for (let t = 0; t < 12; t++) {
      const rows = Array.from({ length: 8000 }, (_, at) => ({
        shop: 'a',
        item: 'x',
        ds: month(t),
        y: 1,
        id: t * 8000 + at,
      }));
      await stream.send([rows.slice(0, 4000), rows.slice(4000), { close: month(t) }]);
      await stream.settle();
    }
    const bytesOf = (topic, partition) =>
      stream.broker.records(topic, partition).reduce((sum, { value }) => sum + (value?.length ?? 0), 0);
    expect(bytesOf(stream.topics.state, 2)).toBeLessThan(2 * bytesOf(stream.topics.shards, 0));
  });

  it('warns when a new stream finds the start of its input deleted', async () => {
    const { stream } = await published();
    stream.broker.partition(stream.topics.observations, 0).start = 1;
    await stream.restart({ name: 'second', topics: { observations: stream.topics.observations } });
    expect(stream.logger.heard).toEqual([expect.stringContaining('now begins at offset 1')]);
  });

  it('keeps and reads no more of the log as the stream ages', async () => {
    const { stream, rows } = await aged(150);
    const [{ start, end }] = await stream.log.extents(stream.topics.shards);
    expect(end - start).toBeLessThan(end / 4);
    await expectToGoOn(stream, rows);
  });

  it.each([20, 60])('goes back past a damaged snapshot after %i periods, and says so', async (periods) => {
    const { stream, rows, snapshots } = await aged(periods);
    damage(snapshots.at(-1));
    await expectToGoOn(stream, rows);
    expect(stream.logger.heard).toEqual([expect.stringMatching(/snapshot of worker\/0 .* is damaged. Rebuilding/)]);
  });

  it('stops if no sound state is left', async () => {
    const { stream, snapshots } = await aged(60);
    snapshots.forEach(damage);
    await expect(stream.restart()).rejects.toMatchObject({
      code: 'DAMAGED',
      message: expect.stringContaining('No earlier state'),
    });
  });

  it('stops at observations that were deleted unread, unless told to skip them', async () => {
    const { stream } = await published();
    await stream.send([sales(LEAVES, 30, 31)]);
    const input = stream.broker.partition(stream.topics.observations, 0);
    input.start = input.entries.length;
    await expect(stream.restart()).rejects.toMatchObject({
      code: 'LOG_GAP',
      message: expect.stringContaining('skipLostInput'),
    });
    await stream.restart({ skipLostInput: true });
    expect(stream.logger.heard).toEqual([expect.stringContaining('are lost')]);
  });

  it('refuses state of a later format', async () => {
    const { stream } = await published();
    const records = [{ topic: stream.topics.state, partition: 0, key: 'coordinator/0', value: '{"version":2}' }];
    await (await stream.log.writer('later')).commit({ records });
    await expect(stream.restart()).rejects.toThrow(/format version 2.*Upgrade Treecast/);
  });
});
