/** The repairs as an operator gives them, with processes that are killed, on the real broker and on the embedded log. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, it, vi } from 'vitest';
import { kebabCase } from '../../shared/config/sources.js';
import { latest, send, status } from '../../shared/stream/client/client.js';
import { scratch, startTreecast, treecast } from '../support/cli.js';
import { hasKafka, uniqueName, useKafka } from '../support/kafka.js';
import { toCsv } from '../support/tables.js';
import { batchRows, month, rowsOf, sales } from './harness.js';

const KILLED_REPAIR = new URL('killed-repair.js', import.meta.url).pathname;
const SHAPE = { levels: 'shop/item', frequency: 'month', horizon: 2, model: 'naive', shards: 2, threads: 1 };
const SERVICE = { port: 0, partitions: 1, revisionInterval: 0, sessionTimeout: '6s' };

const eventually = (check) => vi.waitFor(check, { timeout: 100_000, interval: 100 });
const flagsOf = (options) =>
  Object.entries(options).flatMap(([name, value]) => [`--${kebabCase(name)}`, String(value)]);

async function expectRepairsToEqualBatch(connection) {
  const good = sales(['a/x', 'a/y', 'b/x', 'c/z'], 0, 20);
  const wrong = sales(['a/x', 'd/x'], 18, 22);
  const file = scratch({ 'wrong.csv': toCsv(wrong) });
  const start = () =>
    startTreecast(['run', 'ingest', 'worker', 'coordinator', ...flagsOf({ ...connection, ...SHAPE, ...SERVICE })]);
  const expectRun = async (rows, origin) => {
    const expected = await batchRows(rows, { ...SHAPE, origin });
    await eventually(async () => expect(rowsOf(await latest(connection))).toEqual(expected));
  };
  for (const data of [good, file('wrong.csv')])
    await send(data, { ...connection, ...SHAPE, partitions: 1, close: true });
  let services = start();
  await expectRun([...good, ...wrong]);

  const erased = good.filter(({ shop }) => shop !== 'c');
  const renamed = erased.map((row) => (row.item === 'y' ? { ...row, shop: 'b' } : row));
  const repairs = [
    [['retract', file('wrong.csv')], good],
    [['erase', 'c'], erased],
    [['rename', 'a/y', 'b/y'], renamed],
    [['reopen', month(18)], renamed, month(17)],
  ];
  for (const [made, [args, rows, origin]] of repairs.entries()) {
    const killed = spawn(process.execPath, [KILLED_REPAIR, JSON.stringify([connection, ...args])], {
      stdio: 'inherit',
    });
    expect(await once(killed, 'close')).toEqual([null, 'SIGKILL']);
    expect(await treecast([...args, ...flagsOf(connection)])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(`Repair ${made + 1}, `),
    });
    if (args[0] === 'rename') {
      services.child.kill('SIGKILL');
      services = start();
    }
    await expectRun(rows, origin);
  }
  expect((await status(connection)).repairs.map(({ isPending }) => isPending)).toEqual([false, false, false, false]);
  expect(await treecast(['export', '--out', file('history.parquet'), ...flagsOf(connection)])).toMatchObject({
    code: 0,
  });
  expect(await batchRows(file('history.parquet'), SHAPE)).toEqual(await batchRows(renamed, SHAPE));
}

describe.skipIf(!hasKafka)('on Kafka', () => {
  const kafka = useKafka();

  it('each repair, killed and given again, leaves the stream equal to batch', { timeout: 400_000 }, () =>
    expectRepairsToEqualBatch({ name: uniqueName('repairs'), brokers: kafka.addresses }),
  );
});

it('does so on the embedded log too', { timeout: 400_000 }, () =>
  expectRepairsToEqualBatch({ dataDir: scratch()('log') }),
);
