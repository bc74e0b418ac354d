import { describe, expect, it } from 'vitest';
import { latest, send } from '../../../services/index.js';
import { Random } from '../../../shared/core/numeric/random.js';
import { aggregate, forecast } from '../../../shared/index.js';
import { scratch, treecast } from '../../support/cli.js';
import { rowsOf, TestStream } from '../harness.js';
import { CLOSE, DAILY, produce, reasons, recorded, sums } from './helpers.js';

const day = '2024-01-02';
const UPSERT = { ...DAILY, duplicates: 'upsert', idColumn: 'id' };
const CHANGES = { ...DAILY, changes: 'debezium' };

const dumpOf = ({ key, value }) => ({ key: JSON.parse(key), value: JSON.parse(value) });
const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
const row = (id, y, store = 'A', ds = day) => ({ id, store, ds, y });
const event = (op, lsn, after, { before = null, ts = lsn } = {}) => ({
  key: { id: (after ?? before).id },
  value: { op, before, after, source: { connector: 'postgresql', lsn, ts_ms: ts } },
});

describe.each(['default', 'full', 'flattened'])("Debezium's recorded events, %s", (name) => {
  const { options, records, expected } = recorded('debezium')[name];

  it("give the table's GROUP BY on the stream, with a restart at each step", async () => {
    const stream = await TestStream.start({ ...options, model: 'naive', partitions: 3 });
    for (let from = 0; from < records.length; from += 40) {
      await produce(stream, records.slice(from, from + 40));
      await stream.settle();
      await stream.restart();
    }
    expect(await sums(stream)).toEqual(expected);
    expect(reasons(stream)).toEqual([]);
  });

  it('and in a file', async () => {
    const { rows } = await aggregate(scratch({ 'dump.jsonl': lines(records.map(dumpOf)) })('dump.jsonl'), options);
    const cells = rows.filter(({ level, store, amount: y }) => level === 'store' && store.length === 1 && y !== 0);
    expect(Object.fromEntries(cells.map(({ store, ds, amount: y }) => [`${store} ${ds}`, +y.toFixed(2)]))).toEqual(
      expected,
    );
  });

  it('are named, and not summed, when they are read as plain rows', async () => {
    const plain = { ...options, changes: undefined, where: undefined };
    const stream = await TestStream.start({ ...plain, partitions: 3 });
    await produce(stream, records);
    expect(await stream.settle()).toBeUndefined();
    expect(reasons(stream).filter((reason) => /Set changes to debezium/i.test(reason))).toHaveLength(records.length);
    await expect(forecast(records.map(dumpOf), plain)).rejects.toThrow(/row 1: .*Debezium.*Set changes/);
  });
});

describe('change events', () => {
  const [created, updated] = [event('c', 10, row(1, 100)), event('u', 20, row(1, 70, 'B'))];
  const deleted = event('d', 30, null, { before: { id: 1, store: '', ds: 0, y: null } });
  const other = event('r', 5, row(2, 1, 'C'));

  it.each([
    ['a repeat of an older event is dropped', [created, updated, created], { [`B ${day}`]: 70 }],
    [
      'and does not bring a deleted row back',
      [created, updated, deleted, { key: { id: 1 }, value: null }, updated],
      {},
    ],
    ['an update that began before the snapshot counts', [event('r', 50, row(1, 100)), updated], { [`B ${day}`]: 70 }],
    ['a log that starts again is no repeat', [updated, event('u', 1, row(1, 5), { ts: 99 })], { [`A ${day}`]: 5 }],
    ['a row that can no longer be read is gone', [created, event('u', 20, row(1, 5, 'A', null))], {}],
    ['a flattened delete counts', [{ value: row(1, 9) }, { value: { ...row(1, 9), __deleted: 'true' } }], {}],
    ['a date with no schema is days since 1970', [event('c', 1, row(1, 4, 'A', 19724))], { [`A ${day}`]: 4 }],
  ])('%s', async (_, records, expected) => {
    const stream = await TestStream.start(CHANGES);
    await produce(stream, [other, { value: CLOSE }]);
    for (const record of records) {
      await produce(stream, [record]);
      await stream.settle();
    }
    expect(await sums(stream)).toEqual({ ...expected, [`C ${day}`]: 1 });
  });

  it('says what cannot be read', async () => {
    const stream = await TestStream.start(CHANGES);
    const truncated = { op: 't', source: { connector: 'postgresql' } };
    await produce(stream, [
      event('c', 1, row(1, 'JxA=')),
      { value: truncated },
      { value: event('c', 2, { y: 1 }).value },
    ]);
    await stream.settle();
    expect(reasons(stream)).toEqual(
      [/decimal\.handling\.mode/, /truncated/, /no key.*idColumn/].map((text) => expect.stringMatching(text)),
    );
  });

  it('tells keys apart that differ past 2^53', async () => {
    const stream = await TestStream.start(CHANGES);
    await produce(
      stream,
      [0, 1].map((last) => ({ ...created, key: `{"id":115292150460684697${last}}` })),
    );
    await stream.send([CLOSE]);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 200 });
  });

  it('are sent from files as they are, so that a later file changes the rows of an earlier', async () => {
    const file = scratch({
      'a.jsonl': lines([created, event('c', 11, row(3, 8))]),
      'b.jsonl': lines([deleted, other]),
    });
    const options = { ...CHANGES, dataDir: file('log') };
    for (const name of ['a.jsonl', 'b.jsonl']) await send(file(name), { ...options, close: true });
    const flags = Object.entries({ ...CHANGES, 'data-dir': file('log'), port: 0 }).flatMap(([name, value]) => [
      `--${name}`,
      `${value}`,
    ]);
    expect((await treecast(['run', '--until-idle', ...flags])).code).toBe(0);
    expect((await latest(options)).forecasts[0].points[0].forecast).toBe(9);
  });
});

describe('upsert', () => {
  it.each([1, 2, 3, 4])(
    'equals batch on the rows that are left, through snapshots and restarts, with seed %i',
    async (seed) => {
      const random = new Random(seed);
      const options = { ...UPSERT, levels: 'store', each: 'lines', where: { live: true }, missing: 'interpolate' };
      const stream = await TestStream.start({ ...options, partitions: 2, shards: 4 });
      const table = new Map();
      for (let round = 0; round < 25; round++) {
        const records = Array.from({ length: 6 }, () => {
          const id = random.below(25);
          const line = () => ({
            store: `s${random.below(7)}`,
            ds: `2024-01-0${1 + random.below(9)}`,
            y: random.below(9) ? random.normal() : null,
          });
          const value = random.below(5)
            ? { id, live: random.below(6) > 0, lines: Array.from({ length: random.below(4) }, line) }
            : null;
          table.set(id, value?.live ? value.lines : []);
          return { key: `${id}`, value, partition: round % 2 };
        });
        await produce(stream, [...records, { value: CLOSE }]);
        const run = await stream.settle();
        const flat = { duplicates: 'sum', idColumn: undefined, each: undefined, where: undefined, origin: CLOSE.close };
        if (round % 6 === 0) expect(rowsOf(run)).toEqual(await stream.batch([...table.values()].flat(), flat));
        if (round % 4 === 3) await stream.restart();
      }
      expect(stream.broker.records(stream.topics.state, 2).some(({ key }) => key.includes('snapshot'))).toBe(true);
      expect(reasons(stream)).toEqual([]);
    },
  );

  it('takes the highest revision, whatever the order and the series, as a table does', async () => {
    const rows = [
      ['B', 3],
      ['A', 1],
      ['C', 2],
      ['D', null],
    ].map(([store, rev]) => ({ ...row(1, 5, store), rev }));
    const options = { ...UPSERT, revisionColumn: 'rev' };
    const stream = await TestStream.start({ ...options, shards: 8 });
    await stream.send([...rows, CLOSE]);
    expect(await sums(stream)).toEqual({ [`B ${day}`]: 5 });
    const file = scratch({
      'rows.csv': `id,store,ds,y,rev\n${rows.map((own) => Object.values(own).join()).join('\n')}\n`,
    });
    for (const data of [rows, file('rows.csv')])
      expect((await aggregate(data, options)).rows.map(({ unique_id: id, y }) => `${id} ${y}`)).toEqual([
        'total 5',
        'B 5',
      ]);
  });

  it('agrees across shards on the later of two partitions, however their batches lie', async () => {
    const stream = await TestStream.start({ ...UPSERT, partitions: 2, shards: 8 });
    for (const [partition, store] of [
      [1, 'A'],
      [0, 'B'],
    ]) {
      await stream.send([row(1, 5, store)], partition);
      await stream.settle();
    }
    const { entries } = stream.broker.partition(stream.topics.shards, 0);
    for (let shard = 0; shard < 8; shard++) stream.broker.partition(stream.topics.shards, shard).entries.reverse();
    expect(entries.filter(({ key }) => key?.startsWith('rows/')).map(({ key }) => key[5])).toEqual(['0', '1']);
    await stream.restart({}, ['worker']);
    await stream.send([CLOSE]);
    expect(await sums(stream)).toEqual({ [`B ${day}`]: 5 });
  });

  it('keeps a row whose correction is refused, and refuses a row with no id', async () => {
    const stream = await TestStream.start(UPSERT);
    await stream.send([row(1, 5), row(1, 'five'), row(undefined, 7), CLOSE]);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 5 });
    expect(reasons(stream)).toEqual(
      [/must be a number/, /no field "id" for "idColumn"/].map((text) => expect.stringMatching(text)),
    );
  });

  it('forgets the rows before idWindow, which stay in the history and can no longer be changed', async () => {
    const stream = await TestStream.start({ ...UPSERT, idWindow: 2, shards: 1 });
    const bytes = async () => (await stream.metrics.historyBytes.get()).values[0].value;
    await stream.send([Array.from({ length: 1000 }, (_, id) => row(id, 1)), CLOSE]);
    await stream.settle();
    expect(await bytes()).toBeGreaterThan(50_000);
    await stream.send([row(1, 500), row(2000, 3, 'A', CLOSE.close)]);
    expect(await sums(stream)).toEqual({ [`A ${day}`]: 1000, [`A ${CLOSE.close}`]: 3 });
    expect(reasons(stream)).toEqual([expect.stringMatching(/idWindow/)]);
    expect(await bytes()).toBeLessThan(1000);
  });
});
