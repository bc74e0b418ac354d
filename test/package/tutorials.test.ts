/** Each tutorial, from its first line to its last, in a folder where the package is installed. */
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { CLI, scratch } from '../support/cli.js';
import { hasKafka, useKafka } from '../support/kafka.js';
import { parseCsv } from '../support/tables.js';

const ROOT = join(import.meta.dirname, '../..');

async function follow(name, env = {}) {
  const page = readFileSync(join(ROOT, `docs/tutorial-${name}.md`), 'utf8');
  const blocksOf = (language) =>
    [...page.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code).join('\n');
  const file = scratch({ 'plan.mts': blocksOf('ts') });
  mkdirSync(file('node_modules/.bin'), { recursive: true });
  const links = {
    treecast: ROOT,
    '@types': join(ROOT, 'node_modules/@types'),
    '.bin/treecast': CLI,
    '.bin/tsc': join(ROOT, 'node_modules/.bin/tsc'),
  };
  for (const [link, target] of Object.entries(links)) symlinkSync(target, file(`node_modules/${link}`));
  // As npx does, without its second to start.
  const script = `npx() { "node_modules/.bin/$1" "\${@:2}"; }\n${blocksOf('sh')}`;
  const { stdout } = await promisify(execFile)('bash', ['-ec', script], {
    cwd: file(),
    env: { ...process.env, ...env },
  });
  return { stdout, read: (csv) => parseCsv(readFileSync(file(csv), 'utf8')) };
}

it('from a spreadsheet to a plan', async () => {
  const { read } = await follow('plan');
  expect(read('findings.csv').map(({ unique_id, kind }) => `${unique_id} ${kind}`)).toEqual([
    'Harbor/cake spike',
    'Market/cake paused',
    'Station/pie borrowed',
  ]);
  const rowOf = (id, day) => read('plan.csv').find(({ unique_id, ds }) => unique_id === id && ds === `2024-11-${day}`);
  expect(rowOf('Harbor/pie', 27).forecast / rowOf('Harbor/pie', 20).forecast).toBeGreaterThan(4);
  // Its store has never sold pies at a feast, and must not pull the new one down.
  expect(rowOf('Station/pie', 27).forecast / rowOf('Station/pie', 27).base).toBeGreaterThan(0.9);
});

it('in a TypeScript program', async () => {
  expect((await follow('library')).stdout).toMatch(/total 2025-01-01 3\d\d up to[^]*last 4\d\d[^]*Chronos: 390/);
});

describe.skipIf(!hasKafka)('on Kafka', () => {
  const kafka = useKafka();

  it('from an orders topic to live forecasts', { timeout: 300_000 }, async () => {
    const { read } = await follow('stream', { TREECAST_BROKERS: kafka.addresses.join() });
    expect(read('first.csv')[0]).toMatchObject({ unique_id: 'total', ds: '2024-11-17' });
    expect(new Set(read('history.csv').map(({ store }) => store))).toEqual(new Set(['Harbor', 'Market', 'Station']));
    expect(Math.max(...read('history.csv').map(({ y }) => Number(y)))).toBeLessThan(1000);
  });
});
