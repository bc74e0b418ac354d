import { expect, it } from 'vitest';
import { parseSettings } from '../../../shared/config/settings.js';
import { erase } from '../../../shared/stream/repair/erase.js';
import { rename } from '../../../shared/stream/repair/rename.js';
import { repair } from '../../../shared/stream/repair/repair.js';
import { retractOffsets } from '../../../shared/stream/repair/retract.js';
import { TestStream } from '../harness.js';
import { answersOf, CLOSE, DAILY, fakeRegistry, produce, SALE, sale, sums } from './helpers.js';

const day = '2024-01-02';
const row = (id, store, y, ds = day) => ({ id, store, ds, y });
const last = row(9, 'C', 1, CLOSE.close);
const LAST = { [`C ${CLOSE.close}`]: 1 };

it('an erased row stays out when its cell is summed afresh, and counts again once it changes', async () => {
  const stream = await TestStream.start({ ...DAILY, duplicates: 'upsert', idColumn: 'id' });
  await stream.send([row(1, 'A', 100), row(2, 'A', 20), last, CLOSE]);
  await stream.settle();
  await repair(stream.log, parseSettings(), erase('A'));
  expect(await sums(stream)).toEqual(LAST);
  await stream.send([row(3, 'A', 5), row(3, 'A', 4), row(2, 'A', 30)]);
  expect(await sums(stream)).toEqual({ [`A ${day}`]: 34, ...LAST });
  for (const plan of [rename('A', 'B'), retractOffsets({ partition: 0, first: 0, end: 1 })])
    await expect(repair(stream.log, parseSettings(), plan)).rejects.toThrow(/at their source/);
});

it("retract reads another topic's Avro by that topic's own rules", async () => {
  const stream = await TestStream.start({ ...DAILY, schemaRegistry: (await fakeRegistry(answersOf(SALE))).url });
  await stream.log.ensureTopics([{ name: 'sales', partitions: 1, cleanup: 'input' }]);
  await stream.send([last, CLOSE]);
  await produce(
    stream,
    [2, 30].map((y) => ({ topic: 'sales', key: 'K', value: sale(y) })),
  );
  await stream.settle();
  await stream.restart({ inputs: { sales: { fields: { store: '$key' } } } });
  expect(await sums(stream)).toEqual({ [`K ${day}`]: 32, ...LAST });
  await repair(stream.log, parseSettings(), retractOffsets({ partition: 1, first: 1, end: 2 }));
  expect(await sums(stream)).toEqual({ [`K ${day}`]: 2, ...LAST });
});
