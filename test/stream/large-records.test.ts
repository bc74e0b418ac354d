/** Records of a few bytes and millions of rows. `npm run bench -- limits` measures their memory. */
import { describe, expect, it } from 'vitest';
import { packedRows } from '../support/packed-rows.js';
import { rowsOf, TestStream } from './harness.js';

const OPTIONS = { frequency: 'step', horizon: 1, model: 'naive', shards: 1, partitions: 2 };
const ROWS = 2_000_000;

const counted = async (counter) => (await counter.get()).values[0].value;

describe('a record of millions of rows', () => {
  it('is rejected in bulk if they have no time', async () => {
    const stream = await TestStream.start(OPTIONS);
    await stream.send([packedRows(ROWS, NaN), { ds: 1, y: 5 }, { close: 1 }]);
    expect(rowsOf(await stream.settle())).toMatchObject([{ forecast: 5 }]);
    expect(stream.read('rejected')).toHaveLength(1000);
    expect((await stream.status()).rejected.rows).toBe(ROWS);
  });

  it('takes several steps, and counts once though ingest restarts within it', async () => {
    const stream = await TestStream.start(OPTIONS);
    await stream.send([packedRows(ROWS, 1), packedRows(ROWS, 1), { close: 1 }]);
    await stream.tasks.get('ingest/0').step();
    expect(await counted(stream.metrics.rowsAccepted)).toBeGreaterThan(0);
    expect(await counted(stream.metrics.rowsAccepted)).toBeLessThan(ROWS / 2);
    await stream.restart({}, ['ingest']);
    await stream.settle();
    expect(rowsOf(await stream.settle())).toMatchObject([{ forecast: 2 * ROWS }]);
  });

  it('lets another partition in before the next such record', async () => {
    const stream = await TestStream.start(OPTIONS);
    await stream.send([packedRows(ROWS, 1), packedRows(ROWS, 1), packedRows(ROWS, 1)]);
    await stream.send([{ ds: 1, y: 5 }], 1);
    const hasRead = (partition) =>
      stream.broker.records(stream.topics.shards).some(({ key }) => key.startsWith(`rows/${partition}/`));
    while (!hasRead(1)) for (const name of ['ingest/0', 'ingest/1']) await stream.tasks.get(name).step();
    expect(await counted(stream.metrics.rowsAccepted)).toBeLessThanOrEqual(ROWS + 1);
  });
});
