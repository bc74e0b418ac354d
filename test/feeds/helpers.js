/** What the tests against real servers share. They run the built command, as a user would. */
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { parseSettings } from '../../dist/shared/config/settings.js';
import { kebabCase } from '../../dist/shared/config/sources.js';
import { withLog } from '../../dist/shared/stream/client/client.js';
import { PublishedRuns } from '../../dist/shared/stream/log/published.js';
import { scanAll } from '../../dist/shared/stream/log/scan.js';
import { partitionCount, topicsOf } from '../../dist/shared/stream/log/topics.js';

const CLI = join(import.meta.dirname, '../../dist/services/cli/main.js');

export async function treecast(args, options) {
  const flags = Object.entries(options).flatMap(([name, value]) => [
    `--${kebabCase(name)}`,
    typeof value === 'object' ? JSON.stringify(value) : String(value),
  ]);
  return (await promisify(execFile)(process.execPath, [CLI, ...args, ...flags])).stdout;
}

export const runToIdle = (options) => treecast(['run', '--until-idle'], { port: 0, shards: 3, threads: 1, ...options });

/** Every record of a topic, each with its partition. */
export function recordsOf(brokers, topic) {
  return withLog(parseSettings({ brokers }), true, async (log) => {
    const found = [];
    for (let partition = 0; partition < ((await partitionCount(log, topic)) ?? 0); partition++) {
      for await (const records of scanAll(log, { topic, partition }))
        for (const record of records) found.push(Object.assign(record, { partition }));
    }
    return found;
  });
}

/** The records of the last run's `actuals`. */
export function actualsOf(options) {
  const settings = parseSettings(options);
  return withLog(settings, true, async (log) => {
    const [published, actuals] = [new PublishedRuns(log, topicsOf(settings)), []];
    await published.visitActuals(await published.last(), (record) => actuals.push(record));
    return actuals;
  });
}

/** With `--record`, keeps what the servers gave, for the tests that run without them. */
export function record(name, content) {
  if (!process.argv.includes('--record')) return;
  writeFileSync(join(import.meta.dirname, `../fixtures/feeds/${name}.json.gz`), gzipSync(JSON.stringify(content)));
}
