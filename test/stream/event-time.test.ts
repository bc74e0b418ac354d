import { describe, expect, it } from 'vitest';
import { month, rowsOf, sales, TestStream } from './harness.js';

const LEAVES = ['a/x', 'a/y', 'b/x', 'c/z'];
const OPTIONS = { levels: 'shop * item', frequency: 'month', horizon: 3, model: 'ets' };
const start = (options = {}) => TestStream.start({ ...OPTIONS, ...options });

describe('event time', () => {
  it('closes a period when a later one begins, and makes one run of a backfill', async () => {
    const stream = await start();
    const rows = sales(LEAVES, 0, 30);
    await stream.send(rows);
    const run = await stream.settle();
    expect(run).toMatchObject({ run: 1, origin: month(28), revision: 0, nodes: 11 });
    expect(rowsOf(run)).toEqual(await stream.batch(rows, { origin: month(28) }));
    expect((await stream.status()).waiting).toEqual({ for: 'data', detail: expect.stringContaining(month(29)) });
  });

  it('makes one run of a backfill that trickles in', async () => {
    const stream = await start();
    for (let t = 2; t < 30; t++) {
      await stream.send(sales(LEAVES, t === 2 ? 0 : t, t + 1));
      for (const task of stream.tasks.values()) await task.step();
      stream.time += 200;
    }
    expect(await stream.settle()).toMatchObject({ run: 1, origin: month(28) });
  });

  it('waits out the grace', async () => {
    const stream = await start({ grace: '10d' });
    await stream.send([sales(LEAVES, 0, 6), { shop: 'a', item: 'x', ds: '2020-06-10', y: 1 }]);
    expect((await stream.settle()).origin).toBe(month(3));
    await stream.send([{ shop: 'a', item: 'x', ds: '2020-06-11', y: 1 }]);
    expect((await stream.settle()).origin).toBe(month(4));
  });

  it('lets a slow or empty partition hold the watermark until it is idle', async () => {
    const stream = await start({ partitions: 3, idle: '30s' });
    await stream.send([sales(['a/x'], 0, 12)], 0);
    await stream.send([sales(['b/x'], 0, 6)], 1);
    expect(await stream.settle()).toBeUndefined();
    expect((await stream.status()).waiting.for).toBe('partition');

    stream.time += 20_000;
    await stream.send([sales(['b/x'], 6, 8)], 1);
    await stream.settle();
    stream.time += 10_000;
    expect((await stream.settle()).origin).toBe(month(6));
    stream.time += 30_000;
    expect((await stream.settle()).origin).toBe(month(10));
  });

  it('never takes a partition with unread records for idle, nor closes before it is read', async () => {
    const stream = await start({ partitions: 2 });
    await stream.send([sales(['b/x'], 0, 12)], 1);
    await stream.send([sales(['a/x'], 0, 12), { close: month(11) }], 0);
    stream.time += 3_600_000;
    expect(await stream.settle(['ingest/1'])).toBeUndefined();
    expect(await stream.status()).toMatchObject({ lag: 2, waiting: { for: 'ingest' } });
    expect(await stream.settle()).toMatchObject({ run: 1, origin: month(11), nodes: 6 });
  });

  it('ends a quiet day by the clock under closeAfter', async () => {
    const stream = await start({ frequency: 'day', timeZone: 'Asia/Tokyo', closeAfter: '1h' });
    stream.time = Date.parse('2024-06-15T23:00+09:00');
    await stream.send(['2024-06-14T09:00', '2024-06-15T09:00'].map((ds) => ({ shop: 'a', item: 'x', ds, y: 1 })));
    expect((await stream.settle()).origin).toBe('2024-06-14');
    stream.time = Date.parse('2024-06-16T00:59+09:00');
    expect((await stream.settle()).origin).toBe('2024-06-14');
    stream.time += 60_000;
    expect((await stream.settle()).origin).toBe('2024-06-15');
  });

  it('ends right after a backfill sorted by series', async () => {
    const stream = await start({ history: 20 });
    for (const leaf of LEAVES) {
      await stream.send([sales([leaf], 0, 30)]);
      await stream.settle();
    }
    await stream.send([{ close: month(29) }]);
    expect(rowsOf(await stream.settle())).toEqual(await stream.batch(sales(LEAVES, 0, 30)));
  });

  it('rejects rows dated 2099 or 0202, and closes nothing for them', async () => {
    const stream = await start();
    const stray = ['2099-01-01', '0202-01-01'].map((ds) => ({ shop: 'a', item: 'x', ds, y: 1 }));
    await stream.send([[...sales(LEAVES, 0, 6), ...stray], { close: '2099-01-01' }]);
    expect((await stream.settle()).origin).toBe(month(4));
    expect(stream.read('rejected').map(({ reason }) => reason)).toEqual([
      'The period 2099-01-01 is after 2024-06-01 (acceptUntil).',
      'The period 0202-01-01 is before 1900-01-01 (acceptFrom).',
      'The period 2099-01-01 is after 2024-06-01 (acceptUntil).',
    ]);
  });

  it('does not end today for a row dated tomorrow', async () => {
    const stream = await TestStream.start({ frequency: 'day', model: 'naive', horizon: 1 });
    stream.time += 3_600_000;
    await stream.send([13, 14, 15, 16].map((day) => ({ ds: `2024-06-${day}`, y: day })));
    expect(await stream.settle()).toMatchObject({ origin: '2024-06-14' });
    stream.time += 86_400_000;
    expect(await stream.settle()).toMatchObject({ origin: '2024-06-15' });
  });

  it('rejects step 6100 typed for 61, and goes on', async () => {
    const stream = await TestStream.start({ frequency: 'step', model: 'naive', horizon: 1, partitions: 2 });
    await stream.send([Array.from({ length: 60 }, (_, at) => ({ ds: at + 1, y: 1 }))]);
    await stream.settle();
    await stream.send([{ ds: 6100, y: 1 }], 1);
    await stream.settle();
    await stream.send([{ ds: 61, y: 7 }, { close: 61 }]);
    expect(rowsOf(await stream.settle())).toMatchObject([{ ds: '62', forecast: 7 }]);
    expect(stream.read('rejected')).toMatchObject([{ reason: expect.stringContaining('6100') }]);
  });

  it('counts grace in steps when times are whole numbers', async () => {
    const stream = await start({ levels: undefined, frequency: 'step', grace: 2 });
    await stream.send([Array.from({ length: 10 }, (_, at) => ({ ds: at + 1, y: at }))]);
    expect((await stream.settle()).origin).toBe('7');
  });
});

describe('late data', () => {
  async function published(options = {}, rows = sales(LEAVES, 0, 30)) {
    const stream = await start(options);
    await stream.send([rows, { close: month(29) }]);
    await stream.settle();
    return { stream, rows };
  }

  it('revises the run, and refits only the nodes that a correction touches', async () => {
    const { stream, rows } = await published({ duplicates: 'replace' });
    const correction = { shop: 'a', item: 'y', ds: month(20), y: 0 };
    await stream.send([correction]);
    const run = await stream.settle();
    expect(run).toMatchObject({ run: 2, origin: month(29), revision: 1, estimated: 4 });
    expect(rowsOf(run)).toEqual(await stream.batch([...rows, correction]));
  });

  it('spaces revisions out', async () => {
    const { stream } = await published({ revisionInterval: '1min' });
    for (const y of [1, 2, 3]) {
      await stream.send([{ shop: 'a', item: 'y', ds: month(20), y }]);
      expect((await stream.settle()).run).toBe(1);
    }
    stream.time += 60_000;
    expect(await stream.settle()).toMatchObject({ run: 2, revision: 1 });
  });

  it('rejects a row older than the history, with no new run', async () => {
    const { stream } = await published({ history: 12 });
    await stream.send([{ shop: 'a', item: 'y', ds: month(17), y: 5 }]);
    expect((await stream.settle()).run).toBe(1);
    expect(stream.read('rejected')).toMatchObject([
      { reason: `Too old: the history now begins at ${month(18)}.`, source: { offset: 3 } },
    ]);
  });

  it('drops repeats of an id across partitions, and rejects those too old to check', async () => {
    const rows = sales(LEAVES, 0, 30).map((row, id) => ({ ...row, id }));
    const { stream } = await published({ idColumn: 'id', idWindow: 5, partitions: 2 }, rows);
    await stream.send([rows], 1);
    expect(rowsOf(await stream.settle())).toEqual(await stream.batch(rows));
    expect(stream.read('rejected')).toHaveLength(25 * LEAVES.length);
    expect(stream.read('rejected')[0].reason).toContain(`idWindow now begins at ${month(25)}`);
  });

  it('adds a new leaf at the next run, and gives retired nodes a tombstone, across a restart too', async () => {
    const { stream, rows } = await published({ retireAfter: 2 });
    await stream.restart();
    const more = sales(['a/x', 'a/y', 'b/x', 'b/new'], 30, 32);
    await stream.send([more, { close: month(31) }]);
    const run = await stream.settle();
    expect(rowsOf(run)).toEqual(await stream.batch([...rows, ...more]));
    expect(run.forecasts.find((record) => record.unique_id === 'b/new')).toMatchObject({
      model: 'naive',
      fallback: 'too short',
    });
    for (const topic of [stream.topics.forecasts, stream.topics.actuals]) {
      const tombstones = stream.broker.records(topic).filter(({ value }) => value === null);
      expect(tombstones.map(({ key }) => key).sort()).toEqual(['["item","z"]', '["shop","c"]', '["shop/item","c/z"]']);
    }
  });

  it('estimates each node once in refitEvery periods, and still equals batch', async () => {
    const { stream, rows } = await published({ refitEvery: 4, history: 24 });
    let estimated = 0;
    for (let t = 30; t < 34; t++) {
      rows.push(...sales(LEAVES, t, t + 1));
      await stream.send([sales(LEAVES, t, t + 1), { close: month(t) }]);
      const run = await stream.settle();
      estimated += run.estimated;
      expect(rowsOf(run)).toEqual(await stream.batch(rows));
    }
    expect(estimated).toBe(11);
  });
});
