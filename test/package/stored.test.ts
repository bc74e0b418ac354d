/** What a release stored must open in every later one. Add a folder for a new format version; never rewrite one. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { startCluster } from '../../scripts/kafka/cluster.js';
import { parseSettings } from '../../shared/config/settings.js';
import { forecast, loadModel } from '../../shared/index.js';
import { withLog } from '../../shared/stream/client/client.js';
import { openLog } from '../../shared/stream/log/open.js';
import { ensureTopics } from '../../shared/stream/log/topics.js';
import { repair } from '../../shared/stream/repair/repair.js';
import { retractFile } from '../../shared/stream/repair/retract.js';
import { scratch, treecast } from '../support/cli.js';
import { canStartKafka } from '../support/kafka.js';
import { parseCsv, toCsv } from '../support/tables.js';

function storedIn(folder) {
  const path = (name) => join(import.meta.dirname, '../fixtures/stored', folder, name);
  const text = (name) => readFileSync(path(name), 'utf8');
  return { path, text, rows: parseCsv(text('rows.csv')), unzipped: (name) => gunzipSync(readFileSync(path(name))) };
}

/** Expects the stored run; then, after each lot of rows in turn, what batch makes of `all` the rows. */
async function expectToGoOn(stored, { lots, all, nodePeriods, flags = [] }) {
  const file = scratch({ 'all.csv': toCsv(all) });
  if (flags.length === 0) {
    mkdirSync(file('.treecast'));
    writeFileSync(file('.treecast/log.mdb'), stored.unzipped('log.mdb.gz'));
  }
  const run = (...args) => treecast([...args, '--config', stored.path('treecast.yaml'), ...flags], { cwd: file() });

  expect((await run('latest')).stdout).toBe(stored.text('latest.csv'));
  for (const rows of lots) {
    writeFileSync(file('next.csv'), toCsv(rows));
    if (rows.length > 0) expect(await run('send', 'next.csv', '--close')).toMatchObject({ code: 0 });
    expect(await run('run', '--until-idle', '--log-level', 'error')).toMatchObject({ code: 0, stderr: '' });
  }
  const [streamed, batch] = await Promise.all([run('latest'), run('forecast', 'all.csv')]);
  expect(parseCsv(streamed.stdout)).toEqual(parseCsv(batch.stdout));
  expect(parseCsv(batch.stdout)).toHaveLength(nodePeriods);
}

/**
 * Writes records at the offsets that they had. The end of a transaction takes one offset, which makes most gaps. An
 * aborted transaction makes a longer one, and a tombstone that nobody reads fills a single offset.
 */
async function restore(brokers, topics) {
  const settings = parseSettings({ brokers });
  const log = await openLog(settings);
  await ensureTopics(log, settings);
  let writer = await log.writer('restore');
  for (const [topic, partitions] of Object.entries(topics)) {
    for (const [partition, stored] of partitions.entries()) {
      const filler = { topic, partition, key: 'filler', value: null };
      let [records, next] = [[], 0];
      for (const [at, [offset, key, value]] of stored.entries()) {
        const gap = offset - next - records.length;
        if (gap === 1) records.push(filler);
        if (gap > 1) {
          const aborted = writer.commit({ records: Array(gap - 1).fill(filler), seal: () => expect.fail('abort') });
          await expect(aborted).rejects.toThrow('abort');
          [writer, next] = [await log.writer('restore'), offset];
        }
        records.push({ topic, partition, key: key ?? undefined, value: value && Buffer.from(value, 'base64') });
        if (stored[at + 1]?.[0] === offset + 1) continue;
        await writer.commit({ records, seal: ([{ end }]) => (expect(end).toBe(offset + 1), []) });
        [records, next] = [[], offset + 2];
      }
    }
  }
  await log.close();
}

describe('format 1, with snapshots and named methods', () => {
  const stored = storedIn('1');

  it('an embedded log shows its last run and goes on', async () => {
    const { rows } = stored;
    const next = rows.slice(-3).map((row) => ({ ...row, ds: Number(row.ds) + 1, id: `${row.id}+` }));
    await expectToGoOn(stored, { lots: [[...rows.slice(-6), ...next]], all: [...rows, ...next], nodePeriods: 12 });
  });

  it('a saved model predicts what it did', async () => {
    const { rows } = await (await loadModel(stored.path('model.treecast'), { threads: 1 })).predict({ threads: 1 });
    expect(rows.map((row) => [row.unique_id, row.forecast])).toEqual(
      parseCsv(stored.text('latest.csv')).map((row) => [row.unique_id, expect.closeTo(Number(row.forecast), 9)]),
    );
  });
});

describe('format 1, with default settings, stopped in the middle of a run', () => {
  const stored = storedIn('1-defaults');
  const next = stored.rows.slice(-3).map((row) => ({ ...row, ds: '2023-05-01' }));

  it('an embedded log finishes that run', () =>
    expectToGoOn(stored, { lots: [[]], all: stored.rows, nodePeriods: 72 }));

  it('an embedded log takes another month', () =>
    expectToGoOn(stored, { lots: [next], all: [...stored.rows, ...next], nodePeriods: 72 }));

  it('an embedded log lets a file that it was sent be retracted, and exports the rest', async () => {
    const kept = stored.rows.filter(({ ds }) => ds !== '2023-03-01');
    const file = scratch({ 'log.mdb': stored.unzipped('log.mdb.gz') });
    const options = { ...parse(stored.text('treecast.yaml')), dataDir: file() };
    const run = (...args) => treecast([...args, '--config', stored.path('treecast.yaml'), '--data-dir', file()]);
    expect(await run('run', 'ingest', '--until-idle')).toMatchObject({ code: 0 });
    const sent = stored.rows.slice(-6, -3).map((row) => ({ ...row, y: Number(row.y) }));
    await withLog(parseSettings(options), false, (log) =>
      repair(log, parseSettings(options), retractFile(sent, options)),
    );
    expect(
      parseCsv((await run('export')).stdout)
        .map(JSON.stringify)
        .sort(),
    ).toEqual(kept.map(JSON.stringify).sort());
  });

  // A broker of its own, as the topics' names are part of what was stored.
  it.skipIf(!canStartKafka)(
    'topics on Kafka finish that run, and take another month',
    { timeout: 240_000 },
    async ({ onTestFinished }) => {
      const { addresses, close } = await startCluster();
      onTestFinished(close);
      await restore(addresses, JSON.parse(stored.unzipped('topics.json.gz')));
      const flags = ['--brokers', addresses.join()];
      await expectToGoOn(stored, { lots: [[], next], all: [...stored.rows, ...next], nodePeriods: 72, flags });
    },
  );

  it("a saved model predicts what today's defaults make of its history", async () => {
    const { rows } = await (await loadModel(stored.path('model.treecast'), { threads: 1 })).predict({ threads: 1 });
    const options = { ...parse(stored.text('treecast.yaml')), threads: 1 };
    expect(rows).toEqual((await forecast(stored.path('rows.csv'), options)).rows);
    expect(rows).toHaveLength(72);
  });
});
