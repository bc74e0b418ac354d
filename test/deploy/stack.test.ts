/** One set of processes serves all of these tests, which follow one another through its life. */
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { canStartKafka } from '../support/kafka.js';
import { openStack } from './stack.js';
import { alertRules, findTool, readText } from './tools.js';

const hasPrometheus = findTool('Install prometheus.', ['prometheus', '--version']);
const ROLES = ['ingest', 'worker-1', 'worker-2', 'coordinator', 'gateway'];
const token = randomBytes(16).toString('hex');
const example = readText('examples/data/us-employment.csv').trim().split('\n').slice(1);
const lastMonth = example
  .filter((line) => line.includes(',2015-12-01,'))
  .map((line) => line.match(/"[^"]*"|[^,]+/g).map((cell) => cell.replaceAll('"', '')))
  .map(([Domain, Sector, Industry, ds, y]) => ({ Domain, Sector, Industry, ds, y: Number(y) }));

const eventually = (check) => vi.waitFor(check, { timeout: 100_000, interval: 250 });

describe.skipIf(!hasPrometheus || !canStartKafka)('docker-compose.yml as plain processes', () => {
  let stack, kafka;
  const running = {};

  const scrape = async (name) => (await fetch(`${stack.url(name)}/metrics`)).text();
  const statuses = (path, names = ROLES) =>
    Promise.all(names.map(async (name) => (await fetch(stack.url(name) + path)).status));
  const everyRole = (path, status, names = ROLES) =>
    eventually(async () => expect(await statuses(path, names)).toEqual(names.map(() => status)));
  const api = (path, body = undefined) =>
    fetch(stack.url('gateway') + path, {
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
    });
  const served = (origin) =>
    eventually(async () => {
      const run = await (await api('/api/run')).json();
      expect(run.origin).toBe(origin);
      return run;
    });
  const query = async (expression) => {
    const url = `${stack.url('prometheus', 9090)}/api/v1/query?query=${encodeURIComponent(expression)}`;
    const { data, error } = await (await fetch(url)).json();
    expect(error).toBeUndefined();
    return data.result.map(({ value }) => Number(value[1]));
  };
  /** The samples that tell of the stream and not of a process. */
  const streamGauges = async (name) =>
    (await scrape(name)).match(/^treecast_(input_lag|watermark|period_|open_run|last_run|live|run_(?!failures)).*/gm);

  beforeAll(async () => {
    stack = await openStack({ TREECAST_TOKEN: token });
    for (const name of [...ROLES, 'prometheus']) running[name] = stack.start(name);
  });
  beforeEach(({ onTestFailed }) => onTestFailed(() => console.error(stack.tails())));
  afterAll(() => stack?.close());

  it('is alive but not ready until the broker is up', async () => {
    await everyRole('/healthz', 200);
    expect(await statuses('/readyz')).toEqual([503, 503, 503, 503, 503]);
    expect(await stack.checkHealth('ingest')).toBe(1);

    kafka = await stack.startKafka();
    await everyRole('/readyz', 200);
    expect(await Promise.all(ROLES.map((name) => stack.checkHealth(name)))).toEqual([0, 0, 0, 0, 0]);
    await eventually(async () => expect(await query('up')).toEqual([1, 1, 1, 1, 1]));
    await eventually(async () => expect(await query('treecast_tasks{role="worker"}')).toEqual([4, 4]));
  });

  it('forecasts the example once it is sent, and again after a post', async () => {
    expect(await stack.start('send').exited).toBe(0);
    expect(await served('2015-12-01')).toMatchObject({ run: 1, horizon: 6 });
    expect((await fetch(`${stack.url('gateway')}/api/run`)).status).toBe(401);

    const [late, broken] = [lastMonth[0], { ...lastMonth[0], y: 'many' }];
    const january = lastMonth.map((row) => ({ ...row, ds: '2016-01-01' }));
    expect((await api('/observations', [...january, late, broken, { close: '2016-01-01' }])).status).toBe(202);
    const { nodes, accuracy } = await served('2016-01-01');

    const expected = {
      'sum(treecast_rows_accepted_total)': example.length + january.length + 1,
      'sum(treecast_rows_rejected_total)': 1,
      'sum(treecast_rows_late_total)': 1,
      'sum(treecast_runs_total)': 2,
      'sum(treecast_shard_leaves)': lastMonth.length,
      'sum(treecast_input_lag_records)': 0,
      treecast_run_nodes: nodes,
      treecast_gateway_run: 2,
      treecast_watermark_timestamp_seconds: expect.any(Number),
      [`treecast_live_error_ratio{level="${accuracy[1].level}"}`]: accuracy[1].wape / 100,
    };
    await eventually(async () => {
      for (const [expression, value] of Object.entries(expected))
        expect(await query(expression), expression).toEqual([value]);
    });
  });

  it('has data for every query of the dashboard, and every metric of the rules', async () => {
    const { panels, templating } = JSON.parse(readText('deploy/grafana/dashboards/treecast.json'));
    const [, metric, label] = /^label_values\((\w+), (\w+)\)$/.exec(templating.list[1].query);
    const expressions = [
      `${metric}{${label}="treecast"}`,
      ...panels.flatMap(({ targets }) => targets.map(({ expr }) => expr)),
      ...alertRules().flatMap(({ expr }) => expr.match(/treecast_\w+/g).map((name) => `${name}{stream="$stream"}`)),
    ];
    // Nothing is silent here, so those gauges have no sample. test/stream/silence.test.ts reads them.
    for (const expression of expressions.filter((text) => !text.includes('_silent_'))) {
      const filled = expression.replaceAll('$stream', 'treecast').replaceAll('$__rate_interval', '10m');
      await eventually(async () => {
        // A rate of requests needs some between two scrapes.
        await served('2016-01-01');
        expect((await query(filled)).some(Number.isFinite), filled).toBe(true);
      });
    }
  });

  it("has rules that all evaluate, and only the one for the example's age on its way", async () => {
    const { data } = await (await fetch(`${stack.url('prometheus', 9090)}/api/v1/rules`)).json();
    const rules = data.groups.flatMap((group) => group.rules);
    expect(rules.map(({ health }) => health)).toEqual(alertRules().map(() => 'ok'));
    // The broken row is one in 1,800, so not even TreecastRowsRejected is on its way.
    await eventually(async () => expect(await query('ALERTS')).toEqual([1]));
    expect(await query('ALERTS{alertname="TreecastOriginStale"}')).toEqual([1]);
  });

  it('gives metrics that promtool passes and the runbook lists, none labelled by series', async () => {
    const texts = await Promise.all(ROLES.map(scrape));
    for (const input of texts) {
      const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    }
    const own = texts.join('\n').match(/^treecast_.*/gm);
    const distinct = (text, pattern) => [...new Set(text.match(pattern))].sort();
    expect(distinct(own.join(), /\w+(?==")/g).join(' ')).toBe(
      'le level method partition role route shard stage status stream version',
    );
    const table = /^## Metrics$(.*?)^## /ms.exec(readText('docs/operations.md'))[1];
    expect(distinct(table, /(?<=^\| `)\w+/gm)).toEqual(distinct(texts.join('\n'), /(?<=^# TYPE treecast_)\w+/gm));
  });

  it("hands the stream's gauges to a standby, which shows none before", async () => {
    // worker-2's place is free once it has stopped, and its shards' gauges must move as well.
    running['worker-2'].child.kill('SIGTERM');
    expect(await running['worker-2'].exited).toBe(0);
    stack.start('worker-2', ['run', 'coordinator']);
    await eventually(async () => expect(await scrape('worker-2')).toMatch(/^treecast_tasks\{.*\} 0$/m));
    expect(await statuses('/readyz', ['worker-2'])).toEqual([200]);
    expect(await streamGauges('worker-2')).toBeNull();

    const before = await streamGauges('coordinator');
    expect(before.join()).toContain('treecast_live_coverage_ratio');
    running.coordinator.child.kill('SIGTERM');
    expect(await running.coordinator.exited).toBe(0);
    await eventually(async () => expect(await streamGauges('worker-2')).toEqual(before));
    await eventually(async () => expect((await scrape('worker-1')).match(/^treecast_shard_leaves/gm)).toHaveLength(8));
  });

  it('is not ready once the broker has gone, withdraws what it cannot know, and still serves', async () => {
    const left = ROLES.filter((name) => name !== 'coordinator');
    kafka.child.kill('SIGKILL');
    await everyRole('/readyz', 503, left);
    expect(await statuses('/healthz', left)).toEqual([200, 200, 200, 200]);
    for (const name of left) expect(await scrape(name)).toMatch(/^treecast_ready\{.*\} 0$/m);
    await eventually(async () => expect(await streamGauges('worker-2')).toBeNull());
    expect((await api('/api/run')).status).toBe(200);
  });
});
