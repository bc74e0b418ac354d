import { Gauge, type Registry } from 'prom-client';
import type { SilentNode } from '../silence.js';

/** What the gauges tell of a published run. It is stored with the coordinator's state, so that a successor has it. */
export interface RunFigures {
  readonly nodes: number;
  readonly fallbacks: number;
  readonly method: string;
  /** These four are absent in what the first release stored. */
  readonly leaves?: number;
  readonly silent?: readonly SilentNode[];
  readonly unscored?: number | undefined;
  readonly modelProblem?: string | undefined;
  /** The largest gap between a parent and the sum of its children, over the largest forecast. */
  readonly incoherence: number;
  /** In percent, but for `points`; null where undefined. */
  readonly accuracy: readonly {
    readonly level: string;
    readonly wape: number | null;
    readonly coverage: number | null;
    readonly interval: number | null;
    readonly points: number;
  }[];
}

/** When the last run's origin ended, and how long after that a later one is overdue. Steps have neither. */
export interface OriginAge {
  readonly endedAt: number;
  readonly limitMs: number;
}

/** The stream as the active coordinator last saw it. Times are in milliseconds since 1970. */
export interface StreamView {
  /** For each partition of the observations. */
  readonly lags: readonly number[];
  /** The partitions that keep a period from closing. */
  readonly holders: readonly number[];
  readonly originAge: OriginAge | undefined;
  /** Both are undefined for whole-number steps, which are not times. */
  readonly watermark: number | undefined;
  readonly periodMs: number | undefined;
  readonly runDeadlineMs: number;
  /** Of the run that is open, if one is. */
  readonly openedAt: number | undefined;
  readonly hasFailed: boolean;
  readonly last: (RunFigures & { readonly run: number; readonly publishedAt: number }) | undefined;
}

type Figure = number | null | undefined;
type Sample = [labelValue: string | number, value: Figure];

const scaled = (value: Figure, by: number): Figure => (value == null ? value : value / by);

/** Gauges that are read from `view` at each scrape. What is unknown has no sample. */
export function addStreamGauges(registry: Registry, view: () => StreamView | undefined): void {
  const labelled = (name: string, help: string, label: string, read: (view: StreamView) => Sample[]): void => {
    const collect = (): void => {
      const seen = view();
      gauge.reset();
      for (const [labelValue, value] of seen ? read(seen) : [])
        if (value != null) gauge.set(labelValue === '' ? {} : { [label]: labelValue }, value);
    };
    const gauge = new Gauge({ name: `treecast_${name}`, help, labelNames: [label], registers: [registry], collect });
  };
  // A gauge that declares no label at all is reset to 0, where this one must vanish.
  const single = (name: string, help: string, read: (view: StreamView) => Figure): void =>
    labelled(name, help, 'stream', (seen) => [['', read(seen)]]);
  const byLevel = (name: string, help: string, read: (level: RunFigures['accuracy'][number]) => Figure): void =>
    labelled(name, help, 'level', ({ last }) => last?.accuracy.map((each) => [each.level, read(each)]) ?? []);
  const bySilentNode = (name: string, help: string, read: (node: SilentNode, allLeaves: number) => number): void => {
    const collect = (): void => {
      const { silent = [], leaves = NaN } = view()?.last ?? {};
      gauge.reset();
      for (const node of silent) gauge.set({ level: node.level, node: node.unique_id }, read(node, leaves));
    };
    const labelNames = ['level', 'node'];
    const gauge = new Gauge({ name: `treecast_${name}`, help, labelNames, registers: [registry], collect });
  };

  labelled('input_lag_records', 'Offsets of the observations that ingest has yet to pass.', 'partition', ({ lags }) => [
    ...lags.entries(),
  ]);
  labelled(
    'input_holds_watermark',
    'Whether a partition keeps a period from closing.',
    'partition',
    ({ lags, holders }) => lags.map((_, partition) => [partition, +holders.includes(partition)]),
  );
  single('origin_end_timestamp_seconds', "When the newest run's origin ended.", ({ originAge }) =>
    scaled(originAge?.endedAt, 1000),
  );
  single('origin_age_limit_seconds', 'The age at which an origin is stale.', ({ originAge }) =>
    scaled(originAge?.limitMs, 1000),
  );
  bySilentNode('silent_periods', 'Closed periods since a silent subtree had a value.', ({ periods }) => periods);
  bySilentNode('silent_leaves_ratio', "A silent subtree's share of all leaves.", ({ leaves }, all) => leaves / all);
  single('watermark_timestamp_seconds', 'Event time up to which the input counts as complete.', ({ watermark }) =>
    scaled(watermark, 1000),
  );
  single('period_seconds', 'The mean length of a period.', ({ periodMs }) => scaled(periodMs, 1000));
  single('run_deadline_seconds', 'The runDeadline setting.', ({ runDeadlineMs }) => runDeadlineMs / 1000);
  // By the clock at the scrape, so that it grows while the coordinator is itself what the run waits for.
  single('open_run_age_seconds', 'How long the open run has been open; 0 if none is.', ({ openedAt }) =>
    openedAt === undefined ? 0 : (Date.now() - openedAt) / 1000,
  );
  single('run_failed', 'Whether the last attempt at a run could not be published.', ({ hasFailed }) => +hasFailed);

  single('last_run', 'The number of the newest run.', ({ last }) => last?.run);
  single('last_run_timestamp_seconds', 'When the newest run was published.', ({ last }) =>
    scaled(last?.publishedAt, 1000),
  );
  single('run_nodes', 'Nodes in the newest run.', ({ last }) => last?.nodes);
  single('run_fallback_nodes', 'Nodes of the newest run whose model is a fallback.', ({ last }) => last?.fallbacks);
  labelled(
    'run_coherence_error_ratio',
    'Largest gap between a parent and the sum of its children in the newest run, over the largest forecast.',
    'method',
    ({ last }) => (last ? [[last.method, last.incoherence]] : []),
  );

  byLevel('live_error_ratio', 'Recent absolute error over absolute actuals.', ({ wape }) => scaled(wape, 100));
  byLevel('live_coverage_ratio', 'Recent share of actuals inside the widest interval.', ({ coverage }) =>
    scaled(coverage, 100),
  );
  byLevel('live_interval_ratio', 'The share that the widest interval claims to cover.', ({ interval }) =>
    scaled(interval, 100),
  );
  byLevel('live_scored_points', 'Actuals behind the live figures, weighted by age.', ({ points }) => points);
}
