import type { Executor } from '../../shared/engine/executor.js';
import { ShardForecaster } from '../../shared/engine/shard-forecaster.js';
import { placesOf } from '../../shared/stream/feed/joined-inputs.js';
import { toChunks } from '../../shared/stream/log/chunks.js';
import type { LogRecord, Outgoing } from '../../shared/stream/log/port.js';
import { encodeRecord } from '../../shared/stream/log/records.js';
import { STATE_PARTITION } from '../../shared/stream/log/topics.js';
import { describeDifferences } from '../../shared/stream/fingerprint.js';
import { checkFreshStart, type FreshStart } from '../../shared/stream/manifest.js';
import { barriersIn, KEYS, valueName, type Barrier, type WorkerNotice } from '../../shared/stream/messages.js';
import { encodeReport } from '../../shared/stream/payloads.js';
import type {
  Effects,
  Processor,
  ProcessorContext,
  Service,
  Snapshots,
  Stored,
} from '../../shared/stream/runner/processor.js';
import { Rejections } from '../../shared/stream/rejections.js';
import { quietNodes } from '../../shared/stream/silence.js';
import type { Stream } from '../../shared/stream/stream.js';
import { ShardState, type AppliedCounts } from '../../shared/stream/shard-state.js';

/** Owns subtrees: keeps their history, and answers each run's barrier with their base forecasts. */
export function workerService(stream: Stream, executor: Executor): Service<FreshStart> {
  return {
    role: 'worker',
    input: stream.topics.shards,
    backlogBytes: 32 * 2 ** 20,
    statePartition: (shard) => STATE_PARTITION.firstShard + shard,
    create: (context, stored) => new Worker(stream, executor, context, stored),
  };
}

class Worker implements Processor<FreshStart> {
  readonly state: FreshStart | undefined;
  problem: string | undefined;
  readonly #stream: Stream;
  readonly #context: ProcessorContext;
  readonly #shard: ShardState;
  readonly #forecaster: ShardForecaster;
  #hasGreeted = false;

  readonly snapshots: Snapshots = {
    isDue: () => this.#shard.needsSnapshot,
    take: () => this.#shard.snapshot(),
    replay: async (records) => {
      for (const [barrier, offset] of barriersIn(records, this.#stream.topics))
        await this.#shard.advance(barrier, offset, this.#context.backlog);
    },
  };

  constructor(stream: Stream, executor: Executor, context: ProcessorContext, { state, snapshot }: Stored<FreshStart>) {
    checkFreshStart(state, stream);
    this.state = state;
    this.#stream = stream;
    this.#context = context;
    this.#shard = new ShardState(stream, snapshot);
    const options = { executor, signal: context.signal, fits: new Map<string, Uint8Array>(), lenient: true };
    this.#forecaster = new ShardForecaster(stream.structure, stream.plan, options);
  }

  get needsFrom(): number {
    return this.#shard.heldFrom;
  }

  async process(records: readonly LogRecord[]): Promise<Effects | undefined> {
    const { topics, metrics } = this.#stream;
    const barriers = barriersIn(records, topics);
    if (barriers.length === 0 && this.#hasGreeted) return undefined;
    // The greeting makes the coordinator open a run again that this shard's last owner refused.
    let answers = this.#hasGreeted ? [] : [this.#notice({})];
    this.#hasGreeted = true;

    const rejections = new Rejections(topics, placesOf(this.#stream.log));
    const intakes: AppliedCounts[] = [];
    // A later run's barrier means that the coordinator has given the earlier one up.
    const wanted = barriers.findLast(([barrier]) => barrier.run)?.[0];
    for (const [barrier, offset] of barriers) {
      const done = metrics.stage.startTimer({ stage: 'apply' });
      intakes.push(await this.#shard.advance(barrier, offset, this.#context.backlog, rejections));
      done();
      if (barrier === wanted) answers = answers.concat(await this.#answer(barrier.barrier, barrier.run!));
    }
    const { summary } = rejections;
    if (summary)
      answers.push({ topic: topics.reports, partition: 0, key: KEYS.rejected, value: encodeRecord(summary) });
    return { records: [...answers, ...rejections.records()], committed: () => this.#measure(intakes, rejections) };
  }

  close(): void {
    const { leaves, historyBytes } = this.#stream.metrics;
    for (const gauge of [leaves, historyBytes]) gauge.remove({ shard: this.#context.partition });
  }

  async #answer(
    barrier: number,
    { run, origin, settings, firstPeriod }: NonNullable<Barrier['run']>,
  ): Promise<Outgoing[]> {
    const { topics, metrics, fingerprint } = this.#stream;
    const { logger, partition: shard } = this.#context;
    const differences = describeDifferences(fingerprint, settings, 'in the coordinator');
    if (differences) {
      this.problem = `The worker of shard ${shard} refuses run ${run}: ${differences}. Restart it or the coordinator so that both have the same settings.`;
      logger.error({ run }, this.problem);
      return [this.#notice({ barrier, refusal: this.problem })];
    }
    this.problem = undefined;
    const done = metrics.stage.startTimer({ stage: 'forecast' });
    const { history } = this.#shard;
    const forecast = await this.#forecaster.forecastShard(history, origin, firstPeriod);
    const report = { ...forecast, quiet: quietNodes(history, forecast.hierarchy, this.#stream.plan, origin) };
    logger.debug(
      { run, nodes: report.nodes.ids.length, estimated: report.nodes.estimated, seconds: done() },
      'forecast',
    );
    return [
      ...toChunks({ topic: topics.reports, partition: 0 }, valueName('report', barrier, shard), encodeReport(report)),
    ];
  }

  #notice(notice: Omit<WorkerNotice, 'shard'>): Outgoing {
    const value = encodeRecord({ shard: this.#context.partition, ...notice });
    return { topic: this.#stream.topics.reports, partition: 0, key: KEYS.notice, value };
  }

  #measure(intakes: readonly AppliedCounts[], rejections: Rejections): void {
    const { metrics } = this.#stream;
    const { logger, partition: shard } = this.#context;
    for (const { applied, late, repeated } of intakes) {
      metrics.rowsApplied.inc(applied);
      metrics.rowsLate.inc(late);
      metrics.rowsRepeated.inc(repeated);
    }
    metrics.rowsRejected.inc(rejections.rows);
    if (rejections.summary) logger.warn(rejections.summary, 'rows rejected');
    metrics.leaves.set({ shard }, this.#shard.history.leaves.length);
    metrics.historyBytes.set({ shard }, this.#shard.bytes);
  }
}
