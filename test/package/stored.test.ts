/** Files that a release wrote must open in every later one. Add a folder for a new format version; never rewrite one. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { loadModel } from '../../shared/index.js';
import { scratch, treecast } from '../support/cli.js';
import { parseCsv, toCsv } from '../support/tables.js';

const STORED = join(import.meta.dirname, '../fixtures/stored');

describe.each(readdirSync(STORED, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? entry.name : [])))(
  'format %s',
  (version) => {
    const stored = (name) => join(STORED, version, name);
    const rows = parseCsv(readFileSync(stored('rows.csv'), 'utf8'));

    it('an embedded log, with its snapshots, shows its last run and goes on', async () => {
      const next = rows.slice(-3).map((row) => ({ ...row, ds: Number(row.ds) + 1, id: `${row.id}+` }));
      const file = scratch({ 'next.csv': toCsv([...rows.slice(-6), ...next]), 'all.csv': toCsv([...rows, ...next]) });
      mkdirSync(file('.treecast'));
      writeFileSync(file('.treecast/log.mdb'), gunzipSync(readFileSync(stored('log.mdb.gz'))));
      const run = (...args) => treecast([...args, '--config', stored('treecast.yaml')], { cwd: file() });

      expect((await run('latest')).stdout).toBe(readFileSync(stored('latest.csv'), 'utf8'));
      await run('send', 'next.csv', '--close');
      expect(await run('run', '--until-idle', '--log-level', 'warn')).toMatchObject({ code: 0, stderr: '' });
      const [streamed, batch] = await Promise.all([run('latest'), run('forecast', 'all.csv')]);
      expect(parseCsv(streamed.stdout)).toEqual(parseCsv(batch.stdout));
      expect(parseCsv(batch.stdout)).toHaveLength(12);
    });

    it('a saved model predicts what it did', async () => {
      const expected = parseCsv(readFileSync(stored('latest.csv'), 'utf8'));
      const { rows: predicted } = await (
        await loadModel(stored('model.treecast'), { threads: 1 })
      ).predict({ threads: 1 });
      expect(predicted.map((row) => [row.unique_id, row.forecast])).toEqual(
        expected.map((row) => [row.unique_id, expect.closeTo(Number(row.forecast), 9)]),
      );
    });
  },
);
