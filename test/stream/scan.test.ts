import { describe, expect, it } from 'vitest';
import { findLast } from '../../shared/stream/log/scan.js';
import { MemoryBroker } from './memory-log.js';

describe('findLast', () => {
  it('finds the newest record of a key without reading the old ones', async () => {
    let polled = 0;
    const log = new MemoryBroker().connect(async (step) => (step === 'poll' ? (polled++, 1) : undefined));
    await log.ensureTopics([{ name: 'state', partitions: 1, cleanup: 'compact' }]);
    const place = { topic: 'state', partition: 0 };
    const records = Array.from({ length: 5000 }, (_, at) => ({ ...place, key: `key${at % 10}`, value: String(at) }));
    await (await log.writer('test')).commit({ records });
    expect(String((await findLast(log, place, 'key2')).value)).toBe('4992');
    expect(polled).toBeLessThan(30);
    expect(await findLast(log, place, 'other')).toBeUndefined();
  });
});
