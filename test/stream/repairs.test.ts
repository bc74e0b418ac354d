import { describe, expect, it } from 'vitest';
import { parseSettings } from '../../shared/config/settings.js';
import { Random } from '../../shared/core/numeric/random.js';
import { readForStream } from '../../shared/stream/client/read-for-stream.js';
import { sendTable } from '../../shared/stream/client/send.js';
import { readRepairStatus } from '../../shared/stream/client/status.js';
import { erase } from '../../shared/stream/repair/erase.js';
import { exportHistory } from '../../shared/stream/repair/export.js';
import { rename } from '../../shared/stream/repair/rename.js';
import { reopen } from '../../shared/stream/repair/reopen.js';
import { repair } from '../../shared/stream/repair/repair.js';
import { retractFile, retractOffsets } from '../../shared/stream/repair/retract.js';
import { viewStream } from '../../shared/stream/repair/stream-view.js';
import { toRows } from '../../shared/table/convert.js';
import { month, rowsOf, sales, TestStream } from './harness.js';

const SETTINGS = { levels: 'shop/item', frequency: 'month', horizon: 2, model: 'naive', reconcile: 'wls_var' };
const LEAVES = ['a/x', 'a/y', 'b/x', 'c/z'];
const GOOD = sales(LEAVES, 0, 20);

const times = (rows, factor) => rows.map((row) => ({ ...row, y: row.y * factor }));
const moved = (rows, from, to) => rows.map((row) => (row.shop === from ? { ...row, shop: to } : row));

/** The repairs know only the stream's name, as the commands do. */
class Repairable extends TestStream {
  static async with(rows, options = {}) {
    const stream = new Repairable();
    await stream.restart({ ...SETTINGS, ...options });
    await stream.sendFile(rows);
    await stream.settle();
    return stream;
  }

  own = () => ({ tree: this.options.tree, nodeColumn: this.options.nodeColumn });

  async sendFile(rows, flags = {}) {
    const { settings, ...read } = await readForStream(this.log, rows, this.own());
    return sendTable(this.log, settings, read, { close: true, ...flags });
  }

  async repair(plan, flags = {}, log = this.log) {
    await this.settle([...this.tasks.keys()].filter((name) => !name.startsWith('ingest')));
    return repair(log, parseSettings(this.own()), plan, flags);
  }

  repairs = () => readRepairStatus(this.log, this.topics);

  exported = async () => (await exportHistory(await viewStream(this.log, parseSettings(), 0))).flatMap(toRows);

  /** The history and the run are those of `rows`, and a restart rebuilds the same. */
  async expectToHold(rows, options = {}) {
    const expected = await this.batch(rows, options);
    expect(await this.batch(await this.exported(), options)).toEqual(expected);
    expect(rowsOf(await this.settle())).toEqual(expected);
    await this.restart({ horizon: 3 });
    expect(rowsOf(await this.settle())).toEqual(await this.batch(rows, options));
    await this.restart({ horizon: 2 });
  }

  dropInput() {
    const partition = this.broker.partition(this.topics.observations, 0);
    partition.start = partition.entries.length;
  }
}

describe('retract', () => {
  it.each([
    ['adds to closed periods', times(sales(LEAVES, 15, 20), 0.1)],
    ['brings a new series', sales(['d/w'], 0, 20)],
    ['closes later periods', sales(['a/x'], 25, 26)],
    ['is dated long before', sales(['a/x'], -300, -299)],
  ])('takes back a file that %s, whether or not the log still has it', async (_, wrong) => {
    for (const isGone of [false, true]) {
      const stream = await Repairable.with(GOOD);
      await stream.sendFile(wrong);
      await stream.settle();
      if (isGone) stream.dropInput();
      await stream.repair(retractFile(wrong.toReversed(), {}));
      await stream.expectToHold(GOOD);
      await expect(stream.repair(retractFile(wrong, {}))).rejects.toThrow(/retracted already/);
      expect(await stream.sendFile(wrong)).toMatchObject({ rows: wrong.length });
    }
  });

  it('brings back the values and regressors that were replaced, and leaves later corrections', async () => {
    const priced = (rows, price) => rows.map((row) => ({ ...row, price }));
    const [wrong, later] = [priced(times(sales(LEAVES, 17, 20), 9), 5), priced(times(sales(['a/x'], 19, 20), 2), 3)];
    const stream = await Repairable.with(priced(GOOD, 1), { duplicates: 'replace', regressors: 'price' });
    for (const rows of [wrong, later]) await stream.sendFile(rows);
    await stream.repair(retractFile(wrong, {}));
    await stream.expectToHold([...priced(GOOD, 1), ...later]);
    expect((await stream.exported()).map(({ price }) => price).filter((price) => price !== 1)).toEqual([3]);
  });

  it('frees ids, and counts the correction that was dropped as a repeat', async () => {
    const row = (id, at, y) => ({ shop: 'a', item: 'x', ds: month(at), y, id });
    const good = GOOD.map((each, id) => ({ ...each, id: `good ${id}` }));
    const wrong = [row('one', 19, 1000), row('two', 19, 2000), good[0]];
    const stream = await Repairable.with(good, { idColumn: 'id' });
    await stream.sendFile(wrong);
    await stream.send([row('one', -1, 10)]);
    await stream.repair(retractFile(wrong, {}));
    await stream.send([row('one', -1, 10), row('two', 19, 20), good[0]]);
    await stream.settle();
    await stream.expectToHold([...good, row('one', -1, 10), row('two', 19, 20)]);
  });

  it('mends a file that was refused in part at maxSeries, and then forced', async () => {
    const stream = await Repairable.with(GOOD, { shards: 1, maxSeries: 2 });
    await stream.restart({ maxSeries: 10 });
    await stream.sendFile(GOOD, { force: true });
    await stream.settle();
    expect((await stream.repair(retractFile(GOOD, {}))).notes).toEqual([expect.stringContaining('also sent')]);
    await stream.expectToHold(GOOD);
    await stream.repair(retractFile(GOOD, {}));
    expect(await stream.exported()).toEqual([]);
    await stream.sendFile(sales(LEAVES, 0, 12));
    await stream.settle();
    await stream.expectToHold(sales(LEAVES, 0, 12));
  });

  it('takes back offsets of one partition, after their rows were renamed and partly erased', async () => {
    const stream = await Repairable.with(GOOD, { partitions: 2 });
    const extra = times(sales(['a/x', 'b/x'], 17, 20), 3);
    await stream.send([extra[0], extra.slice(1, 3), 'broken', extra[3], ...extra.slice(4)], 1);
    await stream.repair(rename('a', 'e'));
    await stream.repair(erase('b/x', { from: month(17), to: month(17) }));
    await stream.repair(retractOffsets({ partition: 1, first: 1, end: 4 }));
    const left = [...GOOD, extra[0], ...extra.slice(4)].filter(({ shop, ds }) => shop !== 'b' || ds !== month(17));
    await stream.expectToHold(moved(left, 'a', 'e'));
    await expect(stream.repair(retractOffsets({ partition: 1, first: 1, end: 99 }))).rejects.toThrow(/from 0 up to 7/);
  });
});

describe('erase', () => {
  it.each([
    ['a', {}, ({ shop }) => shop === 'a'],
    ['item=x', { to: '2020' }, ({ item, ds }) => item === 'x' && ds < '2021'],
    ['total', { from: month(18) }, ({ ds }) => ds >= month(18)],
  ])('takes out %s %j', async (series, periods, isErased) => {
    const stream = await Repairable.with(GOOD);
    await stream.repair(erase(series, periods));
    await stream.expectToHold(GOOD.filter((row) => !isErased(row)));
  });

  it('spares rows sent after it, though the coordinator hears of both at once', async () => {
    const stream = await Repairable.with(GOOD);
    const again = GOOD.filter(({ shop }) => shop === 'a');
    await stream.repair(erase('a'));
    await stream.sendFile(again);
    await stream.settle(['coordinator/0']);
    await stream.expectToHold(GOOD);
  });

  it('keeps rows that a run takes in while the repair is being worked out', async () => {
    const stream = await Repairable.with(GOOD);
    const late = sales(['a/x'], 19, 20);
    await stream.repair(async (draft) => {
      const planned = await erase('a')(draft);
      await stream.send(late);
      await stream.settle();
      return planned;
    });
    await stream.expectToHold([...GOOD.filter(({ shop }) => shop !== 'a'), ...late]);
  });

  it('makes room under maxSeries', async () => {
    const stream = await Repairable.with(GOOD, { shards: 1, maxSeries: 4 });
    await stream.repair(erase('c/z'));
    await stream.sendFile(sales(['d/z'], 0, 20));
    await stream.settle();
    await stream.expectToHold(sales(['a/x', 'a/y', 'b/x', 'd/z'], 0, 20));
  });

  it('refuses a name that is unknown, or that could be of two levels', async () => {
    const stream = await Repairable.with(GOOD, { levels: 'shop * item' });
    await expect(stream.repair(erase('a'))).rejects.toThrow(/more than one level/);
    await expect(stream.repair(erase('shop=q'))).rejects.toThrow(/no row of "shop=q"/);
  });
});

describe('rename', () => {
  it.each([
    ['a', 'e', (rows) => moved(rows, 'a', 'e')],
    ['a', 'b', (rows) => moved(rows, 'a', 'b')],
    ['item=z', 'shop=50%/off,now', (rows) => moved(rows, 'c', '50%/off,now')],
  ])('moves %s to %s with its history', async (series, name, change) => {
    const stream = await Repairable.with(GOOD);
    await stream.repair(rename(series, name));
    await stream.expectToHold(change(GOOD));
  });

  it('moves a leaf of a tree, and erases a subtree', async () => {
    const tree = [
      ['n', 'top'],
      ['s', 'top'],
      ['a', 'n'],
      ['b', 'n'],
      ['c', 's'],
      ['d', 's'],
    ].map(([id, parent]) => ({ id, parent }));
    const rows = sales(['a', 'b', 'c'], 0, 20).map(({ shop, ds, y }) => ({ shop, ds, y }));
    const stream = await Repairable.with(rows, {
      levels: undefined,
      tree: [{ id: 'top', parent: '' }, ...tree],
      nodeColumn: 'shop',
    });
    await expect(stream.repair(rename('n', 's'))).rejects.toThrow(/one leaf to another/);
    await stream.repair(rename('a', 'd'));
    await stream.repair(erase('n'));
    await stream.expectToHold(moved(rows, 'a', 'd').filter(({ shop }) => shop !== 'b'));
  });
});

describe('reopen', () => {
  it('takes the origin back, keeps the rows, and lets the period close again', async () => {
    const stream = await Repairable.with(GOOD);
    const part = sales(['a/x'], 20, 22);
    await stream.sendFile(part);
    await stream.settle();
    await stream.repair(reopen(month(20)));
    await stream.expectToHold([...GOOD, ...part], { origin: month(19) });
    await expect(stream.repair(reopen(month(20)))).rejects.toThrow(/is open/);
    const rest = sales(LEAVES.slice(1), 20, 22);
    await stream.sendFile(rest);
    await stream.settle();
    await stream.expectToHold([...GOOD, ...part, ...rest]);
  });

  it('saves the history that a close far ahead was about to drop', async () => {
    const stream = await Repairable.with(GOOD, { history: 12, refitEvery: 1 });
    await stream.send([{ close: month(50) }]);
    expect(await stream.settle()).toMatchObject({ origin: month(50) });
    await stream.repair(reopen(month(20)));
    await stream.expectToHold(GOOD);
  });
});

it('changes nothing in a dry run, and records a real one', async () => {
  const stream = await Repairable.with([{ shop: 'a', item: 'x', ds: month(3), y: 1200 }, ...sales(['b/x'], 0, 9)]);
  const summary = 'erase a: 1 value of 1 series, in 2020-04-01; the total falls by 1,200';
  expect(await stream.repair(erase('a'), { dryRun: true })).toEqual({ repair: undefined, summary, notes: [] });
  expect(await stream.settle()).toMatchObject({ run: 1, nodes: 5 });
  await stream.repair(erase('a'), { by: 'ops', reason: 'a test shop' });
  expect(await stream.repairs()).toMatchObject([
    { repair: 1, summary, by: 'ops', reason: 'a test shop', isPending: true },
  ]);
  expect(await stream.settle()).toMatchObject({ run: 2, revision: 1, nodes: 3, removed: 2, reasons: ['repair'] });
  expect(await stream.repairs()).toMatchObject([{ isPending: false }]);
});

it.each([
  ['retract', retractFile(sales(['a/x'], 20, 21), {}), GOOD],
  ['erase', erase('total', { from: month(20) }), GOOD],
  ['rename', rename('a', 'b'), moved([...GOOD, ...sales(['a/x'], 20, 21)], 'a', 'b')],
  ['reopen', reopen(month(20)), GOOD],
])('%s is made whole or not at all, wherever its commit is cut off', async (_, plan, rows) => {
  for (let steps = 0, isDone = false; !isDone; steps++) {
    const stream = await Repairable.with(GOOD);
    await stream.sendFile(sales(['a/x'], 20, 21));
    await stream.settle();
    let left = steps;
    const dying = stream.broker.connect(async (step) => {
      if (step !== 'poll' && left-- === 0) throw new Error('killed');
    });
    isDone = await stream.repair(plan, {}, dying).then(
      () => true,
      (error) => (expect(error.message).toBe('killed'), false),
    );
    // The next writer of its id ends what it left open, as a timeout would.
    await stream.log.writer('treecast.repair');
    await stream.settle();
    if ((await stream.repairs()).length === 0) {
      expect(await stream.latest()).toMatchObject({ run: 2 });
      await stream.repair(plan);
    }
    expect(rowsOf(await stream.settle())).toEqual(await stream.batch(rows));
  }
});

it.each(Array.from({ length: Number(process.env.REPAIR_SEEDS ?? 3) }, (_, seed) => seed))(
  'equals batch after a mix of repairs, stalls, restarts and lost input, seed %i',
  async (seed) => {
    const random = new Random(seed);
    const pick = (items) => items[random.below(items.length)];
    const stream = await Repairable.with(GOOD);
    const files = [{ sent: GOOD, rows: GOOD }];
    const change = (edit) => files.forEach((file) => (file.rows = edit(file.rows)));
    for (let step = 0; step < 30; step++) {
      // Shop c is left alone, so that the origin stays.
      const { shop, ds } = pick(files.flatMap(({ rows }) => rows).filter((row) => row.shop !== 'c')) ?? {};
      const other = pick([...'abde'].filter((name) => name !== shop));
      const action =
        shop === undefined ? 'send' : pick(['send', 'send', 'retract', 'erase', 'rename', 'restart', 'drop']);
      if (action === 'send') {
        const rows = times(sales([`${other}/x`, `${other}/y`], pick([0, 10, 18]), 20), 1 + step / 7);
        await stream.sendFile(rows);
        files.push({ sent: rows, rows });
      } else if (action === 'retract' && files.length > 1) {
        const [{ sent }] = files.splice(files.indexOf(pick(files.slice(1))), 1);
        await stream.repair(retractFile(sent, {}));
      } else if (action === 'erase') {
        await stream.repair(erase(shop, { from: ds }));
        change((rows) => rows.filter((row) => row.shop !== shop || row.ds < ds));
      } else if (action === 'rename') {
        await stream.repair(rename(shop, other));
        change((rows) => moved(rows, shop, other));
      } else if (action === 'restart') await stream.restart();
      await stream.settle([pick(['', 'coordinator/0']), pick(['', 'worker/0', 'worker/1'])]);
      if (action === 'drop') stream.dropInput();
    }
    await stream.expectToHold(files.flatMap(({ rows }) => rows));
  },
);
