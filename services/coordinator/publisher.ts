import { messageOf } from '../../shared/core/errors.js';
import { adjustRun, type AdjustedRun } from '../../shared/engine/adjust/adjust-run.js';
import { countFindings } from '../../shared/engine/findings.js';
import { tally, type Run } from '../../shared/engine/run.js';
import { AdjustmentTrail } from '../../shared/stream/adjustments/trail.js';
import type { AdjustmentMark } from '../../shared/stream/coordinator-state.js';
import { fingerprintOf } from '../../shared/stream/fingerprint.js';
import type { Outgoing, Written } from '../../shared/stream/log/port.js';
import { encodeRecord, recordKey, RUN_KEY, type OffsetRange, type RunRecord } from '../../shared/stream/log/records.js';
import type { Effects, ProcessorContext } from '../../shared/stream/runner/processor.js';
import type { Stream } from '../../shared/stream/stream.js';
import type { RunFigures } from '../../shared/stream/telemetry/stream-gauges.js';
import { VERSION } from '../../shared/core/format-version.js';
import { archiveStep } from './archive.js';
import { FlatOutput } from './flat-output.js';
import { actualsRecords, forecastRecords, nodeRecord, type Destination } from './node-records.js';
import { outcomeRecords } from './outcomes.js';
import { previousOf, readPrevious, type PreviousRun } from './previous-run.js';
import type { MadeRun } from './run-maker.js';
import { scoreRun } from './scoring.js';

type Summary = Omit<RunRecord, 'version' | 'publishedAt' | 'forecastOffsets' | 'actualOffsets' | 'timings'>;

/** What a run is called, and why it was made. */
export type Heading = Required<Pick<RunRecord, 'run' | 'revision' | 'reasons'>>;

/** Adjusts a run, and turns it into one transaction. */
export class Publisher {
  readonly #stream: Stream;
  readonly #context: Pick<ProcessorContext, 'logger' | 'signal'>;
  readonly #trail: AdjustmentTrail;
  readonly #settingMark: string;
  readonly #spreads: Record<string, number>;
  readonly #flat: FlatOutput | undefined;
  #previous: PreviousRun | undefined;
  /** Offsets in `origins`: before the first nothing is needed, and before the second it has been released. */
  #archive = { needsFrom: 0, released: 0 };

  /** `spreads` is the coordinator's, and is changed in place. */
  constructor(stream: Stream, context: Pick<ProcessorContext, 'logger' | 'signal'>, spreads: Record<string, number>) {
    this.#spreads = spreads;
    this.#stream = stream;
    this.#context = context;
    this.#trail = new AdjustmentTrail(stream.log, stream.topics.adjustments);
    this.#settingMark = stream.adjustments.length > 0 ? fingerprintOf({ list: stream.adjustments }).list : '';
    if (stream.settings.flatOutput) this.#flat = new FlatOutput(stream, context.signal);
  }

  /** Between runs: releases the past runs that are no longer kept, and reads adjustments, at least up to `known`. */
  async refresh(known: number | undefined): Promise<AdjustmentMark | undefined> {
    const { log, topics } = this.#stream;
    const { needsFrom, released } = this.#archive;
    if (needsFrom > released) {
      this.#archive.released = needsFrom;
      await log.release(topics.origins, 0, needsFrom).catch((error: unknown) => {
        this.#context.logger.warn(`Old records of ${topics.origins} could not be deleted: ${messageOf(error)}`);
      });
    }
    await this.#trail.catchUp(known);
    const [offset, setting] = [this.#trail.offset, this.#settingMark];
    return offset > 0 || setting ? { offset, setting } : undefined;
  }

  /** The next run then keeps no past run and scores none. It still gives tombstones to the nodes that it lacks. */
  async forgetPast(): Promise<void> {
    const previous = await readPrevious(this.#stream, this.#context.signal);
    this.#previous = previous && {
      ...previous,
      record: { ...previous.record, pastRuns: [] },
      // No period closes after this.
      origin: Infinity,
      accuracy: [],
    };
  }

  /** With the adjustments as of the last `refresh`. */
  async publish(made: MadeRun, heading: Heading): Promise<{ effects: Effects; figures: RunFigures }> {
    const stream = this.#stream;
    const { topics, metrics, now } = stream;
    const startedAt = now();
    const previous = this.#previous ?? (await readPrevious(stream, this.#context.signal));
    const run = adjustRun(made.run, [...stream.adjustments, ...this.#trail.inForce()], true);
    const flat = (await this.#flat?.records(heading.run, run, await this.#destination(topics.flat))) ?? [];
    const keys = run.hierarchy.ids.map((id, node) => recordKey(run.hierarchy.levelOf(node), id));
    const { accuracy, alerts, unscored } = scoreRun(stream, previous, run, keys);
    const outcomes = outcomeRecords(stream, this.#trail, previous, run);
    const archive = archiveStep(stream, previous, run.origin);
    const rows = new Map(keys.map((key, node) => [key, node]));
    const removed = [...(previous?.rows.keys() ?? [])].filter((key) => !rows.has(key));
    const summary = {
      ...this.#describe(heading, made.cut, run),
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
      yield* forecastRecords(stream, heading.run, run, keys, forecasts);
      yield* actualsRecords(stream, heading.run, run, keys, actuals);
      yield* flat;
      for (const key of removed) yield* [nodeRecord(forecasts, key, null), nodeRecord(actuals, key, null)];
      for (const alert of alerts)
        yield { topic: topics.alerts, partition: 0, value: encodeRecord({ run: heading.run, ...alert }) };
      yield* archive.records;
      yield* outcomes;
    }
    let sealed: { record: RunRecord; needsFrom: number };
    const seal = (written: readonly Written[]): Outgoing[] => {
      const { kept, needsFrom } = archive.settle(written);
      const record: RunRecord = {
        version: VERSION,
        ...summary,
        publishedAt: new Date(now()).toISOString(),
        forecastOffsets: rangesOf(written, topics.forecasts),
        actualOffsets: rangesOf(written, topics.actuals),
        pastRuns: kept,
        timings: { ...made.timings, publishMs: now() - startedAt },
      };
      metrics.stage.observe({ stage: 'publish' }, record.timings.publishMs / 1000);
      sealed = { record, needsFrom };
      return [{ topic: topics.runs, partition: 0, key: RUN_KEY, value: encodeRecord(record) }];
    };
    const committed = (): void => {
      this.#previous = previousOf(stream, sealed.record, run, rows);
      this.#archive.needsFrom = sealed.needsFrom;
      const makingMs = Object.values(made.timings).reduce((sum, ms) => sum + ms, 0);
      this.#announce(summary, run, makingMs + now() - startedAt);
    };
    const figures = { ...figuresOf(summary, run), silent: made.silent };
    return { effects: { records: records(), seal, committed }, figures };
  }

  async #destination(topic: string): Promise<Destination> {
    // A key that moved would leave its last value behind, where compaction never replaces it.
    const partitions = Math.min(this.#spreads[topic] ?? Infinity, await this.#stream.log.partitions(topic));
    return { topic, partitions: (this.#spreads[topic] = partitions) };
  }

  #describe(
    heading: Heading,
    cut: readonly number[],
    run: AdjustedRun,
  ): Omit<Summary, 'removed' | 'accuracy' | 'alerts' | 'unscored'> {
    const { calendar, structure } = this.#stream;
    const { origin, hierarchy, mean, reconciled, fallbacks, facts, estimated, adjustments = [] } = run;
    const { diagnostics } = reconciled;
    return {
      ...heading,
      ...{ origin: calendar.label(origin), frequency: calendar.name, calendar: calendar.spec },
      ...{
        horizon: mean.width,
        keys: structure.outputKeys,
        levels: structure.levels,
        bounds: [...reconciled.bounds.keys()],
      },
      ...{ nodes: hierarchy.size, estimated, method: diagnostics.method, diagnostics, fallbacks: tally(fallbacks) },
      filled: { missing: facts.missing, unknown: facts.unknown },
      findings: countFindings(run),
      inputOffsets: cut,
      adjustments: adjustments.length,
      adjustmentOffset: this.#trail.offset,
    };
  }

  #announce(summary: Summary, { facts }: Run, ms: number): void {
    const { metrics } = this.#stream;
    const { logger } = this.#context;
    const { run, origin, revision, reasons, nodes, unscored = 0 } = summary;
    metrics.runs.inc();
    metrics.alerts.inc(summary.alerts);
    metrics.unscored.inc(unscored);
    if (unscored > 0)
      logger.warn({ run, periods: unscored }, 'periods closed that no run had forecast, and are not scored');
    if (facts.problem !== undefined) logger.warn({ run }, `A model failed, and fell back, for ${facts.problem}`);
    logger.info({ run, origin, revision, reasons, nodes, fallbacks: summary.fallbacks, ms }, 'run published');
  }
}

function figuresOf(
  { nodes, method, diagnostics, accuracy, unscored }: Summary,
  { hierarchy, reconciled, fallbacks, facts }: Run,
): RunFigures {
  const largest = reconciled.mean.values.reduce((most, value) => Math.max(most, Math.abs(value)), Number.MIN_VALUE);
  return {
    nodes,
    leaves: hierarchy.leaves.length,
    unscored,
    modelProblem: facts.problem?.slice(0, 1000),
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
