import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

export type Metrics = ReturnType<typeof createMetrics>;

/** Every metric of the services. Labels name roles, stages, levels and partitions, and never a series. */
export function createMetrics() {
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
  return {
    registry,
    rowsAccepted: counter('rows_accepted', 'Observations that ingest passed on.'),
    rowsRejected: counter('rows_rejected', 'Observations written to the rejected topic.'),
    rowsApplied: counter('rows_applied', 'Observations that workers took into their state.'),
    rowsLate: counter('rows_late', 'Observations for a period that had already been forecast from.'),
    rowsRepeated: counter('rows_repeated', 'Observations dropped because their id had been seen.'),
    runs: counter('runs', 'Runs published.'),
    runFailures: counter('run_failures', 'Runs that could not be published.'),
    alerts: counter('alerts', 'Alerts written for actuals far from their forecast.'),
    restarts: counter('task_restarts', 'Times that a task restored its state after an error.', 'role'),
    tasks: gauge('tasks', 'Partitions that this process works on.', 'role'),
    lag: gauge('input_lag_records', 'Offsets of the observations topic that ingest has yet to pass.', 'partition'),
    leaves: gauge('shard_leaves', 'Leaves in a shard.', 'shard'),
    historyBytes: gauge('shard_history_bytes', "Size of a shard's history.", 'shard'),
    // These carry the stream's name, so that only the active coordinator has a sample, and a standby no false zero.
    watermark: gauge('watermark_timestamp_seconds', 'Event time up to which the input counts as complete.', 'stream'),
    lastRun: gauge('last_run_timestamp_seconds', 'When the newest run was published.', 'stream'),
    openRun: gauge('open_run_age_seconds', 'How long the open run has waited for shards; 0 if none is open.', 'stream'),
    nodes: gauge('run_nodes', 'Nodes in the newest run.', 'stream'),
    fallbacks: gauge('run_fallback_nodes', 'Nodes of the newest run whose model is a fallback.', 'stream'),
    incoherence: gauge(
      'run_coherence_error_ratio',
      'Largest gap between a node and the sum of its leaves in the newest run, over the largest forecast.',
      'stream',
    ),
    liveError: gauge(
      'live_error_ratio',
      'Recent absolute error of published forecasts over absolute actuals.',
      'level',
    ),
    liveCoverage: gauge(
      'live_coverage_ratio',
      'Recent share of actuals inside the widest published interval.',
      'level',
    ),
    stage: new Histogram({
      ...describe('stage_duration_seconds', 'Time spent in each stage.', ['stage']),
      buckets: [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600],
    }),
  };
}

/** Adds the metrics that are read at each scrape: the process's own, and the length of its pool's queue. */
export function watchProcess({ registry }: Metrics, queued: () => number): void {
  collectDefaultMetrics({ register: registry, prefix: 'treecast_' });
  // These three are gauges named like counters, which Prometheus's conventions forbid.
  for (const kind of ['handles', 'requests', 'resources'])
    registry.removeSingleMetric(`treecast_nodejs_active_${kind}_total`);
  new Gauge({
    ...{ name: 'treecast_pool_queue_tasks', help: 'Tasks that wait for a pool thread.', registers: [registry] },
    collect() {
      this.set(queued());
    },
  });
}
