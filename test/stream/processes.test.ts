/** The commands as separate processes, on the real broker and on the embedded log. */
import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { parseSettings } from '../../shared/config/settings.js';
import { openLog } from '../../shared/stream/log/open.js';
import { latest, status } from '../../shared/stream/client/client.js';
import { scratch, startTreecast, treecast } from '../support/cli.js';
import { dataFile, hasData } from '../support/data.js';
import { hasKafka, uniqueName, useKafka } from '../support/kafka.js';
import { hasPython, python } from '../support/python.js';
import { parseCsv, toCsv } from '../support/tables.js';
import { month, sales } from './harness.js';

const eventually = (check) => vi.waitFor(check, { timeout: 100_000, interval: 200 });
const KAFKA_CLIENT = new URL('../peers/kafka_client.py', import.meta.url).pathname;

/** Tourism if it is at hand; the same test on made-up rows if not. */
function dataset() {
  if (!hasData) {
    const rows = sales(['a/x', 'a/y', 'b/x', 'c/z', 'd/x', 'e/y'], 0, 31);
    return { rows, levels: 'shop * item', frequency: 'month', origins: [month(29), month(30)], nodes: 15 };
  }
  const rows = parseCsv(readFileSync(dataFile('tourism.csv'), 'utf8')).map((row) => ({ ...row, y: Number(row.y) }));
  return {
    rows,
    levels: 'State/Region * Purpose',
    frequency: 'quarter',
    origins: ['2015-10-01', '2016-01-01'],
    nodes: 425,
  };
}

async function expectServicesToEqualBatch(connection, sendJson) {
  const { rows, levels, frequency, origins, nodes } = dataset();
  const file = scratch({ 'all.csv': toCsv(rows) });
  const where = Object.entries(connection).flatMap(([name, value]) => [
    name === 'dataDir' ? '--data-dir' : `--${name}`,
    String(value),
  ]);
  const shape = ['--levels', levels, '--frequency', frequency, '--horizon', '8', '--model', 'ets', '--threads', '1'];
  const services = ['ingest', 'worker', 'worker', 'coordinator'].map((role) =>
    startTreecast(['run', role, ...where, ...shape, '--partitions', '3', '--port', '0']),
  );
  await eventually(() => {
    for (const { output } of services) expect(output.stderr).toContain('"assigned"');
    for (const { output } of services.slice(1, 3)) expect(output.stderr).toMatch(/"partitions":\[\d(,\d){3}\]/);
  });

  for (const [at, origin] of origins.entries()) {
    const fresh = rows.filter(({ ds }) => ds <= origin && ds > (origins[at - 1] ?? ''));
    await sendJson([...fresh.map((row, index) => ({ partition: index % 3, value: JSON.stringify(row) }))]);
    await sendJson([{ partition: 1, value: JSON.stringify({ close: origin }) }]);
    await eventually(async () =>
      expect(await status(connection)).toMatchObject({ lag: 0, lastRun: { origin, nodes }, waiting: { for: 'data' } }),
    );
    const [streamed, batch] = await Promise.all([
      treecast(['latest', ...where]),
      treecast(['forecast', file('all.csv'), ...shape, '--origin', origin]),
    ]);
    expect(streamed.stdout.split('\n')).toHaveLength(nodes * 8 + 2);
    expect(streamed.stdout === batch.stdout, 'the same table, byte for byte').toBe(true);
  }

  const { url } = JSON.parse(services[3].output.stderr.split('\n')[0]);
  expect((await fetch(`${url}/readyz`)).status).toBe(200);
  expect(await (await fetch(`${url}/metrics`)).text()).toMatch(
    new RegExp(`^treecast_run_nodes\\{.*\\} ${nodes}$`, 'm'),
  );
  for (const { child } of services) child.kill('SIGTERM');
  expect(await Promise.all(services.map(async ({ exited }) => (await exited).code))).toEqual([0, 0, 0, 0]);
}

const ownProducer = (connection) => async (records) => {
  const log = await openLog(parseSettings(connection));
  const topic = `${connection.name}.observations`;
  await (await log.writer(topic)).commit({ records: records.map((record) => ({ topic, ...record })) });
  await log.close();
};

describe.skipIf(!hasKafka)('on Kafka', () => {
  const kafka = useKafka();

  it(
    'ingest, two workers and a coordinator equal batch, and another client reads the run',
    { timeout: 300_000 },
    async () => {
      const connection = { name: uniqueName('stream'), brokers: kafka.addresses };
      const librdkafka = (step) => python(KAFKA_CLIENT, { brokers: kafka.addresses, steps: [step] })[0];
      const produce = (records) => librdkafka({ produce: `${connection.name}.observations`, records });
      await expectServicesToEqualBatch(connection, hasPython ? produce : ownProducer(connection));
      if (!hasPython) return;

      const run = await latest(connection);
      const theirs = librdkafka({ consume: `${connection.name}.forecasts` }).map(({ value }) => JSON.parse(value));
      const byNode = (records) => new Map(records.map((record) => [`${record.level} ${record.unique_id}`, record]));
      expect(byNode(theirs)).toEqual(byNode(run.forecasts));
    },
  );
});

describe('on the embedded log', () => {
  it('ingest, two workers and a coordinator equal batch', { timeout: 300_000 }, async () => {
    const connection = { name: 'stream', dataDir: scratch()('log') };
    await expectServicesToEqualBatch(connection, ownProducer(connection));
  });

  it('sends once, works the log off, and shows the result', async () => {
    const rows = sales(['a/x', 'b/y'], 0, 12);
    const file = scratch({
      'rows.csv': toCsv(rows),
      'copy.csv': toCsv(rows).replaceAll('\n', '\r\n'),
      'bad.csv': 'shop,ds,y\na,2020-01-01,1\n',
    });
    const shape = ['--levels', 'shop/item', '--frequency', 'month'];
    const run = (...args) => treecast(args, { cwd: file() });

    expect(await run('latest')).toMatchObject({ code: 1, stderr: expect.stringContaining('.treecast') });
    expect((await run('send', 'rows.csv')).stderr).toContain('Sent 24 rows');
    expect(await run('latest')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('waiting for the services to start'),
    });
    expect((await run('send', 'copy.csv', '--close')).stderr).toContain('already sent');
    await run('send', 'bad.csv');
    expect((await run('run', ...shape, '--until-idle')).code).toBe(0);

    const [batch, streamed, tail, rejected, state] = await Promise.all([
      run('forecast', 'rows.csv', ...shape),
      run('latest'),
      run('tail', '--count', '1'),
      run('tail', 'rejected', '-n', '1'),
      run('status'),
    ]);
    expect(streamed.stdout).toBe(batch.stdout);
    expect(
      tail.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).unique_id),
    ).toEqual(['total', 'a', 'b', 'a/x', 'b/y']);
    expect(JSON.parse(rejected.stdout).reason).toContain('no field "item"');
    expect(state.stdout).toMatch(/Last run +Run 1 from 2020-12-01[^]*Waiting for +the period 2021-01-01/);
    expect(await run('run', ...shape, '--shards', '2', '--until-idle')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('shards is 2 here'),
    });
  });
});
