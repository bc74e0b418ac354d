import { isDeepStrictEqual } from 'node:util';
import type { Executor } from '../../shared/engine/executor.js';
import { hasCode } from '../../shared/core/errors.js';
import { chunkOf } from '../../shared/stream/log/chunks.js';
import type { Extent, LogRecord, Outgoing } from '../../shared/stream/log/port.js';
import { decodeRecord, encodeRecord, type RunReason } from '../../shared/stream/log/records.js';
import { STATE_PARTITION } from '../../shared/stream/log/topics.js';
import {
  firstState,
  type AdjustmentMark,
  type CoordinatorState,
  type OpenRun,
} from '../../shared/stream/coordinator-state.js';
import { checkFreshStart } from '../../shared/stream/manifest.js';
import { KEYS, numbersOf, type Barrier, type Progress, type WorkerNotice } from '../../shared/stream/messages.js';
import type { Effects, Processor, ProcessorContext, Service } from '../../shared/stream/runner/processor.js';
import { problemsOf } from '../../shared/stream/client/status.js';
import type { RejectedRows } from '../../shared/stream/rejections.js';
import type { Stream } from '../../shared/stream/stream.js';
import { Publisher } from './publisher.js';
import { NO_TIMINGS, RunMaker, type MadeRun } from './run-maker.js';
import { Schedule } from './schedule.js';

/** A feed that sends each period once it has ended, and no close record, has an origin up to two periods old. */
const STALE_PERIODS = 3;

/** Closes periods, opens runs, and publishes each once every shard has reported. One is active; others stand by. */
export function coordinatorService(stream: Stream, executor: Executor): Service<CoordinatorState> {
  return {
    role: 'coordinator',
    input: stream.topics.reports,
    backlogBytes: 256 * 2 ** 20,
    statePartition: () => STATE_PARTITION.coordinator,
    create: (context, { state }) => new Coordinator(stream, executor, context, state),
  };
}

class Coordinator implements Processor<CoordinatorState> {
  readonly state: CoordinatorState;
  readonly #stream: Stream;
  readonly #context: ProcessorContext;
  readonly #schedule: Schedule;
  readonly #maker: RunMaker;
  readonly #publisher: Publisher;
  /** The last run, if this process made it. A change of adjustments then needs no work of the shards. */
  #made: MadeRun | undefined;
  /** The state as last committed, so that a step that changes nothing writes nothing. */
  #stored: string;
  #warnedAt = -Infinity;

  constructor(stream: Stream, executor: Executor, context: ProcessorContext, state: CoordinatorState | undefined) {
    this.#stored = JSON.stringify(state);
    checkFreshStart(state, stream);
    this.state = state ?? firstState();
    this.#stream = stream;
    this.#context = context;
    this.#schedule = new Schedule(stream, this.state);
    this.#maker = new RunMaker(stream, executor, context);
    this.#publisher = new Publisher(stream, context, (this.state.spreads ??= {}));
  }

  get needsFrom(): number | undefined {
    return this.state.open?.reportsFrom;
  }

  get patienceMs(): number {
    return this.state.waiting.for === 'pause' ? 50 : 250;
  }

  get problem(): string | undefined {
    return problemsOf(this.state).at(0);
  }

  async process(records: readonly LogRecord[], position: number): Promise<Effects | undefined> {
    const { log, topics } = this.#stream;
    const { state } = this;
    const adjustments = await this.#publisher.refresh(state.adjustments?.offset);
    const extents = await log.extents(topics.observations);
    const now = this.#stream.now();
    const repairs: Barrier[] = [];
    for (const record of records) {
      if (record.key === KEYS.repair) repairs.push(this.#schedule.repair(decodeRecord(record, topics.reports)));
      else this.#read(record, extents, now);
    }
    if (repairs.length > 0) this.#made = undefined;
    this.#measure(extents);

    let effects: Effects | undefined;
    const mustAdjust = state.last !== undefined && !state.open && !isDeepStrictEqual(adjustments, state.adjustments);
    if (repairs.length > 0) effects = this.#send(repairs);
    else if (state.open?.awaited.length === 0) effects = await this.#finish(state.open, position, adjustments);
    else if (mustAdjust && this.#made) {
      const made = { ...this.#made, run: { ...this.#made.run, estimated: 0 }, timings: NO_TIMINGS };
      effects = await this.#publish(made, state.last!.run + 1, [], adjustments);
    } else {
      if (mustAdjust) this.#schedule.repeat('adjustment');
      const { disagreement } = state;
      const barrier = this.#schedule.next(extents, position, now);
      if (state.disagreement && state.disagreement !== disagreement) this.#context.logger.error(state.disagreement);
      if (barrier) effects = this.#send([barrier]);
    }
    this.#label();
    this.#warnIfOverdue(now);

    const text = JSON.stringify(state);
    const hasChanged = text !== this.#stored;
    this.#stored = text;
    return effects ?? (hasChanged ? { records: [] } : undefined);
  }

  close(): void {
    this.#stream.metrics.coordinator.view = undefined;
  }

  #read(record: LogRecord, extents: readonly Extent[], now: number): void {
    const { reports } = this.#stream.topics;
    const chunk = chunkOf(record);
    if (chunk) {
      if (chunk.isLast) this.#schedule.reported(...numbersOf(chunk.name));
    } else if (record.key === KEYS.progress) {
      const progress = decodeRecord<Progress>(record, reports);
      this.#schedule.hear(
        progress,
        extents.map(({ end }) => end),
        now,
      );
      if (progress.filtered) this.state.filtered = (this.state.filtered ?? 0) + progress.filtered;
      if (progress.rejected) this.#countRejected(progress.rejected, now);
    } else if (record.key === KEYS.rejected) {
      this.#countRejected(decodeRecord(record, reports), now);
    } else {
      const notice = decodeRecord<WorkerNotice>(record, reports);
      if (notice.refusal !== undefined) this.#context.logger.error({ shard: notice.shard }, notice.refusal);
      this.#schedule.notice(notice);
    }
  }

  #countRejected({ rows, reason }: RejectedRows, at: number): void {
    this.state.rejected = { rows: (this.state.rejected?.rows ?? 0) + rows, reason, at };
  }

  #send(barriers: readonly Barrier[]): Effects {
    const { topics, settings, calendar } = this.#stream;
    const { logger } = this.#context;
    const records = barriers.map(encodeRecord).flatMap((value) =>
      Array.from({ length: settings.shards }, (_, partition): Outgoing => ({
        topic: topics.shards,
        partition,
        key: KEYS.barrier,
        value,
      })),
    );
    const committed = (): void => {
      for (const { run, repair } of barriers) {
        if (run) logger.info({ run: run.run, origin: calendar.label(run.origin) }, 'run opened');
        if (repair) logger.info({ repair }, 'repair passed to the workers');
      }
    };
    return { records, committed };
  }

  async #publish(
    made: MadeRun,
    run: number,
    causes: readonly RunReason[],
    adjustments: AdjustmentMark | undefined,
  ): Promise<Effects> {
    const { state } = this;
    const { last } = state;
    const { origin } = made.run;
    const reasons = new Set<RunReason>(last && last.origin < origin ? ['new period', ...causes] : causes);
    if (!isDeepStrictEqual(adjustments, state.adjustments)) reasons.add('adjustment');
    // The first release stored no cause but that one.
    if (reasons.size === 0) reasons.add('late data');
    const revision = last?.origin === origin ? last.revision + 1 : 0;
    const heading = { run, revision, reasons: last ? [...reasons] : ['first run' as const] };
    const { effects, figures } = await this.#publisher.publish(made, heading);
    state.last = { run, origin, revision, publishedAt: this.#stream.now(), ...figures };
    state.adjustments = adjustments;
    return effects;
  }

  async #finish(open: OpenRun, position: number, adjustments: AdjustmentMark | undefined): Promise<Effects> {
    const { state } = this;
    const { run } = open;
    let effects: Effects = { records: [] };
    try {
      this.#made = undefined;
      const made = await this.#maker.make(open, position);
      effects = await this.#publish(made, run, open.reasons ?? [], adjustments);
      this.#made = made;
      state.failure = undefined;
    } catch (error) {
      // Such as pins that conflict. Restarting would not help, and new rows or settings may.
      if (!hasCode(error, 'BAD_SETTING', 'BAD_INPUT', 'LIMIT')) throw error;
      state.failure = `Run ${run} could not be published: ${error.message}`;
      this.#context.logger.error({ run }, state.failure);
      this.#stream.metrics.runFailures.inc();
      state.adjustments = adjustments;
    }
    this.#schedule.endRun(this.#stream.now());
    state.waiting = { for: 'pause', detail: 'the coordinator to look at what came during the last run' };
    return effects;
  }

  #label(): void {
    const { calendar, settings } = this.#stream;
    const { closed, watermark, inputs, last } = this.state;
    const time = (value: number): string =>
      calendar.spec.unit === 'step' ? String(value) : new Date(value).toISOString();
    this.state.labels = {
      closed: closed === undefined ? undefined : calendar.label(closed),
      watermark: watermark === undefined ? undefined : time(watermark),
      latest: inputs.map(({ latestTime }) =>
        latestTime === undefined ? null : calendar.label(calendar.periodOf(latestTime)),
      ),
    };
    if (!last || calendar.spec.unit === 'step') return;
    this.state.originAge = {
      endedAt: calendar.startOf(last.origin + 1),
      limitMs: Math.max(STALE_PERIODS * calendar.periodLength, settings.runDeadline) + settings.grace,
    };
  }

  /** Called before a step decides anything, so that it tells only of runs that are committed. */
  #measure(extents: readonly Extent[]): void {
    const { metrics, settings, calendar } = this.#stream;
    const { inputs, watermark, last, open, failure, holders = [], originAge } = this.state;
    const hasTimes = calendar.spec.unit !== 'step';
    metrics.coordinator.view = {
      lags: extents.map(({ start, end }, at) => Math.max(0, end - Math.max(start, inputs.at(at)?.next ?? 0))),
      holders,
      originAge,
      watermark: hasTimes ? watermark : undefined,
      periodMs: hasTimes ? calendar.periodLength : undefined,
      runDeadlineMs: settings.runDeadline,
      openedAt: open?.openedAt,
      hasFailed: failure !== undefined,
      last,
    };
  }

  #warnIfOverdue(now: number): void {
    const { settings } = this.#stream;
    const { open } = this.state;
    if (open && now - Math.max(open.openedAt, this.#warnedAt) > settings.runDeadline) {
      this.#warnedAt = now;
      this.#context.logger.warn({ run: open.run, shards: open.awaited }, 'run overdue: these shards have not reported');
    }
  }
}
