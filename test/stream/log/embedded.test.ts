import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { open as openLmdb } from 'lmdb';
import { afterAll, afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect, failureOf, readAll, texts, topicSpec } from './helpers.js';
import { processContract, startChild } from './processes.js';

const HOUR_MS = 3_600_000;
const root = mkdtempSync(join(tmpdir(), 'treecast-embedded-'));
let dataDir, file;
beforeEach(() => {
  dataDir = join(mkdtempSync(join(root, 'test-')), 'data');
  file = join(dataDir, 'log.mdb');
});
afterEach(() => vi.useRealTimers());
afterAll(() => rmSync(root, { recursive: true }));

async function setUp(cleanup, partitions = 1) {
  const log = await connect({ dataDir });
  onTestFinished(() => log.close());
  const spec = topicSpec(cleanup, partitions, HOUR_MS);
  await log.ensureTopics([spec]);
  const writer = await log.writer('test');
  const topic = spec.name;
  return {
    log,
    topic,
    commit: (...pairs) =>
      writer.commit({ records: pairs.map(([key, value]) => ({ topic, partition: 0, key, value })) }),
    read: async () => texts(await readAll(log, topic, 0, (await log.extents(topic))[0].start)),
  };
}

describe('processes', () => {
  processContract(() => ({ dataDir }));

  test('a killed member is replaced at once, however long its session', async () => {
    const { log, topic } = await setUp('release');
    const child = startChild('member', { dataDir, sessionTimeout: '30min' }, topic, 'group');
    await vi.waitFor(() => expect(child.said).toEqual([[0]]), 60_000);
    const onAssigned = vi.fn();
    await log.join('group', topic, { onAssigned, onError() {} });
    await vi.waitFor(() => expect(onAssigned).toHaveBeenLastCalledWith([]), 60_000);
    child.kill('SIGKILL');
    await vi.waitFor(() => expect(onAssigned).toHaveBeenLastCalledWith([0]), 60_000);
  });

  test("a reader is woken by another process's commit, with no timer", async () => {
    const { log, topic } = await setUp('release', 2);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const waiting = log.reader(topic, 0, 0).poll(600_000);
    startChild('writer', { dataDir }, topic);
    expect(Number(texts(await waiting)[0])).toBe(1);
  });
});

describe('pruning', () => {
  const later = (hours) => vi.setSystemTime(Date.now() + hours * HOUR_MS);

  test('a value stays until its successor is old, and a tombstone as long again', async () => {
    const { commit, read } = await setUp('compact');
    await commit(['a', 'a1'], ['b', 'b1'], ['c', 'c1']);
    later(5);
    await commit(['a', 'a2'], ['b', null]);
    later(0.9);
    await commit(['d', 'd1']);
    expect(await read()).toEqual(['a1', 'b1', 'c1', 'a2', null, 'd1']);
    later(5);
    await commit(['e', 'e1']);
    expect(await read()).toEqual(['c1', 'a2', null, 'd1', 'e1']);
    later(1.1);
    await commit(['b', 'b2']);
    expect(await read()).toEqual(['c1', 'a2', 'd1', 'e1', 'b2']);
  });

  test.each([
    ['age', ['new']],
    ['input', ['old, unreleased', 'new']],
    ['release', ['old, unreleased', 'new']],
  ])('of old records, a topic of kind %s keeps %j', async (cleanup, kept) => {
    const { log, topic, commit, read } = await setUp(cleanup);
    await commit(['k', 'old, released'], ['k', 'old, unreleased']);
    await log.release(topic, 0, 1);
    later(2);
    await commit(['k', 'new']);
    expect(await read()).toEqual(kept);
  });

  test.each(['compact', 'release', 'age', 'input'])('the file of a steady %s topic stops growing', async (cleanup) => {
    const { log, topic, commit } = await setUp(cleanup);
    const sizes = [];
    for (let round = 1; round <= 90; round++) {
      const size = (i) => (i === 0 ? 50_000 + ((round * 7919) % 200_000) : 100 + ((i * round * 31) % 5000));
      await commit(...Array.from({ length: 40 }, (_, i) => [`key ${i}`, 'x'.repeat(size(i))]));
      await log.release(topic, 0, 40 * (round - 1));
      later(0.5);
      sizes.push(statSync(file).size);
    }
    expect(sizes[89]).toBeLessThan(1.5 * sizes[29]);
  });
});

describe('folders and files', () => {
  test('a reading command finds no log, and makes none', async () => {
    expect((await failureOf(connect({ dataDir }, { create: false }))).code).toBe('NOT_FOUND');
    expect(existsSync(dataDir)).toBe(false);
  });

  test('a folder that cannot be made is STORAGE', async () => {
    writeFileSync(dataDir, '');
    const error = await failureOf(connect({ dataDir }));
    expect([error.code, error.message]).toEqual(['STORAGE', expect.stringContaining(dataDir)]);
  });

  test('a later format is refused', async () => {
    await (await connect({ dataDir })).close();
    const database = openLmdb({ path: file, overlappingSync: false });
    database.openDB({ name: 'about' }).putSync('version', 2);
    await database.close();
    const error = await failureOf(connect({ dataDir }));
    expect([error.code, error.message]).toEqual(['DAMAGED', expect.stringContaining('Upgrade')]);
  });

  test('a full disk is STORAGE, and loses nothing committed', async () => {
    const { log, topic } = await setUp('release', 2);
    const child = startChild('writer', { dataDir }, topic, 'child', ['sh', '-c', 'ulimit -f 2000; exec "$@"', 'sh']);
    expect(await child.ended).toEqual([0, null]);
    expect(child.said.pop().code).toBe('STORAGE');
    expect(child.said.length).toBeGreaterThan(5);
    expect(texts(await readAll(log, topic, 1)).map(Number)).toEqual(child.said);
    await (await log.writer('child')).commit({ records: [{ topic, partition: 0, value: 'room again' }] });
  });

  test.each([
    ['a few words', () => 'not a database'],
    ['all garbage', (bytes) => bytes.fill('garbage')],
    ['garbage after its header', (bytes) => bytes.fill('garbage', 8192)],
    ['cut short', (bytes) => bytes.subarray(0, bytes.length / 2)],
    ['wrong in one byte of a record', (bytes) => bytes.fill('N', bytes.indexOf('needle'), bytes.indexOf('needle') + 1)],
  ])('a file that is %s is DAMAGED, not a crash', async (_, spoil) => {
    const { log, topic, commit } = await setUp('release');
    await commit(['k', 'x'.repeat(500_000)], ['k', 'needle'.padEnd(9000)]);
    await log.close();
    writeFileSync(file, spoil(readFileSync(file)));
    const child = startChild('reader', { dataDir }, topic);
    expect(await child.ended).toEqual([0, null]);
    expect(child.said).toEqual([{ code: 'DAMAGED', message: expect.stringContaining(dataDir) }]);
  });
});
