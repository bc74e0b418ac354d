import { Assembler } from '../../shared/engine/assembler.js';
import type { Executor } from '../../shared/engine/executor.js';
import { reconcileRun, tally, type Run } from '../../shared/engine/run.js';
import { ChunkJoiner, chunkOf } from '../../shared/stream/log/chunks.js';
import type { Outgoing, Written } from '../../shared/stream/log/port.js';
import { encodeRecord, recordKey, RUN_KEY, type OffsetRange, type RunRecord } from '../../shared/stream/log/records.js';
import type { OpenRun } from '../../shared/stream/coordinator-state.js';
import { numbersOf } from '../../shared/stream/messages.js';
import { decodeReport, type WorkerReport } from '../../shared/stream/payloads.js';
import type { Effects, ProcessorContext } from '../../shared/stream/runner/processor.js';
import { silentNodes } from '../../shared/stream/silence.js';
import type { Stream } from '../../shared/stream/stream.js';
import type { RunFigures } from '../../shared/stream/telemetry/stream-gauges.js';
import { actualsRecords, forecastRecords, nodeRecord, type Destination } from './node-records.js';
import { previousOf, readPrevious, type PreviousRun } from './previous-run.js';
import { scoreRun } from './scoring.js';

type Summary = Omit<RunRecord, 'version' | 'publishedAt' | 'forecastOffsets' | 'actualOffsets' | 'timings'>;

/** Turns the shards' reports into a run, and the run into one transaction. */
export class Publisher {
  readonly #stream: Stream;
  readonly #executor: Executor;
  readonly #context: ProcessorContext;
  readonly #assembler: Assembler;
  #previous: PreviousRun | undefined;

  constructor(stream: Stream, executor: Executor, context: ProcessorContext) {
    this.#stream = stream;
    this.#executor = executor;
    this.#context = context;
    const options = { executor, signal: context.signal, fits: new Map<string, Uint8Array>(), lenient: true };
    this.#assembler = new Assembler(stream.structure, stream.plan, options);
  }

  /** Every report of `open` lies before `position`. */
  async publish(open: OpenRun, revision: number, position: number): Promise<{ effects: Effects; figures: RunFigures }> {
    const stream = this.#stream;
    const { topics, metrics, now } = stream;
    let lapStart = open.openedAt;
    const lap = (stage: string): number => {
      const ms = now() - lapStart;
      lapStart += ms;
      metrics.stage.observe({ stage }, ms / 1000);
      return ms;
    };
    const shardsMs = lap('shards');
    const reports = await this.#reports(open, position);
    const base = await this.#assembler.assemble(open.origin, reports);
    const silent = silentNodes(reports, base.hierarchy, open.origin);
    const assembleMs = lap('assemble');
    const run = await reconcileRun(base, stream.plan, this.#executor);
    const reconcileMs = lap('reconcile');

    const previous = this.#previous ?? (await readPrevious(stream, this.#context.signal));
    const keys = run.hierarchy.ids.map((id, node) => recordKey(run.hierarchy.levelOf(node), id));
    const { accuracy, alerts, unscored } = scoreRun(stream, previous, run, keys);
    const current = (this.#previous = previousOf(run, keys, accuracy));
    const removed = [...(previous?.rows.keys() ?? [])].filter((key) => !current.rows.has(key));
    const summary = {
      ...this.#describe(open, run),
      revision,
      removed: removed.length,
      accuracy,
      alerts: alerts.length,
      unscored,
    };
    const [forecasts, actuals] = await Promise.all([
      this.#destination(topics.forecasts),
      this.#destination(topics.actuals),
    ]);

    function* records(): Generator<Outgoing> {
      yield* forecastRecords(stream, open.run, run, keys, forecasts);
      yield* actualsRecords(stream, open.run, run, keys, actuals);
      for (const key of removed) yield* [nodeRecord(forecasts, key, null), nodeRecord(actuals, key, null)];
      for (const alert of alerts)
        yield { topic: topics.alerts, partition: 0, value: encodeRecord({ run: open.run, ...alert }) };
    }
    const seal = (written: readonly Written[]): Outgoing[] => {
      const record: Omit<RunRecord, 'version'> = {
        ...summary,
        publishedAt: new Date(now()).toISOString(),
        forecastOffsets: rangesOf(written, topics.forecasts),
        actualOffsets: rangesOf(written, topics.actuals),
        timings: { shardsMs, assembleMs, reconcileMs, publishMs: lap('publish') },
      };
      return [{ topic: topics.runs, partition: 0, key: RUN_KEY, value: encodeRecord(record) }];
    };
    const committed = (): void => this.#announce(summary, run, now() - open.openedAt);
    return { effects: { records: records(), seal, committed }, figures: { ...figuresOf(summary, run), silent } };
  }

  async #reports({ barrier, reportsFrom }: OpenRun, position: number): Promise<WorkerReport[]> {
    const joiner = new ChunkJoiner();
    const reports: WorkerReport[] = [];
    for await (const record of this.#context.backlog.between(reportsFrom, position)) {
      const chunk = chunkOf(record);
      const bytes = chunk && numbersOf(chunk.name)[0] === barrier && joiner.add(record);
      if (bytes) reports.push(decodeReport(bytes));
    }
    const { shards } = this.#stream.settings;
    if (reports.length !== shards)
      throw new Error(`Barrier ${barrier} has ${reports.length} reports from ${shards} shards.`);
    return reports;
  }

  async #destination(topic: string): Promise<Destination> {
    return { topic, partitions: (await this.#stream.log.extents(topic)).length };
  }

  #describe(
    open: OpenRun,
    { hierarchy, mean, reconciled, fallbacks, findings, estimated }: Run,
  ): Omit<Summary, 'revision' | 'removed' | 'accuracy' | 'alerts' | 'unscored'> {
    const { calendar, structure } = this.#stream;
    const { diagnostics } = reconciled;
    return {
      ...{ run: open.run, origin: calendar.label(open.origin), frequency: calendar.name, calendar: calendar.spec },
      ...{
        horizon: mean.width,
        keys: structure.outputKeys,
        levels: structure.levels,
        bounds: [...reconciled.bounds.keys()],
      },
      ...{ nodes: hierarchy.size, estimated, method: diagnostics.method, diagnostics, fallbacks: tally(fallbacks) },
      filled: { missing: findings.missing, unknown: findings.unknown },
      inputOffsets: open.cut,
    };
  }

  #announce(summary: Summary, { findings }: Run, ms: number): void {
    const { metrics } = this.#stream;
    const { logger } = this.#context;
    const { run, origin, revision, nodes, unscored = 0 } = summary;
    metrics.runs.inc();
    metrics.alerts.inc(summary.alerts);
    metrics.unscored.inc(unscored);
    if (unscored > 0)
      logger.warn({ run, periods: unscored }, 'periods closed that no run had forecast, and are not scored');
    if (findings.problem !== undefined) logger.warn({ run }, `A model failed, and fell back, for ${findings.problem}`);
    logger.info({ run, origin, revision, nodes, fallbacks: summary.fallbacks, ms }, 'run published');
  }
}

function figuresOf(
  { nodes, method, diagnostics, accuracy, unscored }: Summary,
  { hierarchy, reconciled, fallbacks, findings }: Run,
): RunFigures {
  const largest = reconciled.mean.values.reduce((most, value) => Math.max(most, Math.abs(value)), Number.MIN_VALUE);
  return {
    nodes,
    leaves: hierarchy.leaves.length,
    unscored,
    modelProblem: findings.problem?.slice(0, 1000),
    method,
    fallbacks: fallbacks.filter(Boolean).length,
    incoherence: diagnostics.incoherence.after / largest,
    accuracy: accuracy.map(({ totals, ...level }) => ({ ...level, points: totals.points })),
  };
}

function rangesOf(written: readonly Written[], topic: string): OffsetRange[] {
  const ranges = written
    .filter((range) => range.topic === topic)
    .map(({ partition, first, end }) => ({ partition, first, end }));
  return ranges.sort((a, b) => a.partition - b.partition);
}
