/** docs/operations.md has the table of metrics. Labels name roles, stages, levels, partitions and the ten largest silent subtrees. */
import { createRequire } from 'node:module';
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { addStreamGauges, type StreamView } from './stream-gauges.js';

type RowCounter = 'rowsAccepted' | 'rowsFiltered' | 'rowsRejected' | 'rowsApplied' | 'rowsLate' | 'rowsRepeated';
type EventCounter = 'inputRecords' | 'runs' | 'runFailures' | 'alerts' | 'unscored' | 'restarts';

/** The metrics that the services set. */
export interface Metrics extends Readonly<Record<RowCounter | EventCounter, Counter>> {
  readonly registry: Registry;
  /** Only the active coordinator has a view, so a standby reports nothing rather than zeros. */
  readonly coordinator: { view?: StreamView | undefined };
  readonly tasks: Gauge;
  readonly leaves: Gauge;
  readonly historyBytes: Gauge;
  readonly stage: Histogram;
}

/** What each role times. */
const STAGES = {
  ingest: ['restore', 'ingest', 'commit'],
  worker: ['restore', 'apply', 'forecast', 'commit', 'snapshot'],
  coordinator: ['restore', 'shards', 'assemble', 'reconcile', 'publish', 'commit'],
  gateway: ['load'],
};

/** A process, as its metrics describe it. */
export interface MeasuredProcess {
  readonly stream: string;
  readonly roles: readonly (keyof typeof STAGES)[];
  readonly pool: { readonly threads: number; readonly queued: number } | undefined;
  isReady(): boolean;
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const describe = (name: string, help: string, labelNames: string[]) => ({
    name: `treecast_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const counter = (name: string, help: string, ...labels: string[]) =>
    new Counter(describe(`${name}_total`, help, labels));
  const gauge = (name: string, help: string, ...labels: string[]) => new Gauge(describe(name, help, labels));
  const coordinator: Metrics['coordinator'] = {};
  addStreamGauges(registry, () => coordinator.view);
  return {
    registry,
    coordinator,
    inputRecords: counter('input_records', 'Records of the observations topic that ingest has read.'),
    rowsAccepted: counter('rows_accepted', 'Observations that ingest passed on.'),
    rowsFiltered: counter('rows_filtered', 'Rows that where or each left out.'),
    rowsRejected: counter('rows_rejected', 'Observations written to the rejected topic.'),
    rowsApplied: counter('rows_applied', 'Observations that workers took into their state.'),
    rowsLate: counter('rows_late', 'Observations for a period that had already been forecast from.'),
    rowsRepeated: counter('rows_repeated', 'Observations dropped because their id had been seen.'),
    runs: counter('runs', 'Runs published.'),
    runFailures: counter('run_failures', 'Runs that could not be published.'),
    alerts: counter('alerts', 'Alerts written for actuals far from their forecast.'),
    unscored: counter('periods_unscored', 'Periods that closed with no forecast to score them against.'),
    restarts: counter('task_restarts', 'Times that a task restored its state after an error.', 'role'),
    tasks: gauge('tasks', 'Partitions that this process works on.', 'role'),
    leaves: gauge('shard_leaves', 'Leaves in a shard.', 'shard'),
    historyBytes: gauge('shard_history_bytes', "Size of a shard's history.", 'shard'),
    stage: new Histogram({
      ...describe('stage_duration_seconds', 'Time spent in each stage.', ['stage']),
      buckets: [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600],
    }),
  };
}

/** Labels every metric with the stream's name, and adds those that tell of the process itself. */
export function watchProcess({ registry, restarts, stage }: Metrics, watched: MeasuredProcess): void {
  const { stream, roles, pool } = watched;
  registry.setDefaultLabels({ stream });
  collectDefaultMetrics({ register: registry });
  // These three are gauges named like counters, which Prometheus's conventions forbid.
  for (const kind of ['handles', 'requests', 'resources']) registry.removeSingleMetric(`nodejs_active_${kind}_total`);

  // rate() cannot see the first event of a series that did not exist before it, and a run may be a monthly event.
  for (const role of roles) {
    if (role !== 'gateway') restarts.inc({ role }, 0);
    for (const name of STAGES[role]) stage.zero({ stage: name });
  }

  const gauge = (name: string, help: string, labelNames: string[], set: (gauge: Gauge) => void): void => {
    const options = { name: `treecast_${name}`, help, labelNames, registers: [registry] };
    const metric: Gauge = new Gauge({ ...options, collect: () => set(metric) });
  };
  const { version } = createRequire(import.meta.url)('#package') as { version: string };
  gauge('build_info', 'Always 1; the label is the release.', ['version'], (info) => info.set({ version }, 1));
  gauge('ready', 'Whether the process that has this role passes /readyz.', ['role'], (ready) => {
    for (const role of roles) ready.set({ role }, Number(watched.isReady()));
  });
  if (!pool) return;
  gauge('pool_threads', 'Threads in the pool.', [], (threads) => threads.set(pool.threads));
  gauge('pool_queue_tasks', 'Tasks that wait for a pool thread.', [], (queue) => queue.set(pool.queued));
}
