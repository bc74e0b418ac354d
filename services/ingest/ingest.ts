import { readCoordinatorState } from '../../shared/stream/client/status.js';
import { latestStepOf } from '../../shared/stream/coordinator-state.js';
import { Feed } from '../../shared/stream/feed/feed.js';
import { placesOf } from '../../shared/stream/feed/joined-inputs.js';
import { hasRows } from '../../shared/stream/fresh-start.js';
import { toChunks } from '../../shared/stream/log/chunks.js';
import type { LogRecord, Outgoing } from '../../shared/stream/log/port.js';
import { encodeRecord } from '../../shared/stream/log/records.js';
import { STATE_PARTITION } from '../../shared/stream/log/topics.js';
import { checkFreshStart } from '../../shared/stream/manifest.js';
import { KEYS, valueName, type Progress, type RowsSeen } from '../../shared/stream/messages.js';
import { encodeRows } from '../../shared/stream/payloads.js';
import { readingFingerprint, readingOf, type IngestState } from '../../shared/stream/reading.js';
import { Rejections } from '../../shared/stream/rejections.js';
import type { RecordPart } from '../../shared/stream/rows/decode.js';
import { RowBatch } from '../../shared/stream/rows/row-batch.js';
import { RowReader } from '../../shared/stream/rows/row-reader.js';
import { RecentTimes } from '../../shared/stream/rows/time-cautions.js';
import type { Effects, Processor, ProcessorContext, Service, Stored } from '../../shared/stream/runner/processor.js';
import { decodersFor, type Decoders } from '../../shared/stream/schemas/decoders.js';
import type { Stream } from '../../shared/stream/stream.js';
import { stampAfter, stamped } from '../../shared/stream/upsert/agreed-order.js';
import { LargeRecordLock } from './large-record-lock.js';
import { SchemaWait } from './schema-wait.js';

/** A step ends at the first of these, even within a record, so that memory is bounded and heartbeats go on. */
const STEP_BYTES = 16 * 2 ** 20;
const STEP_MS = 500;
/** Reading the clock is a fair share of the work on a record that is one JSON object. */
const OBJECTS_A_CHECK = 64;
/** How often the ingest of whole-number steps asks how far the other partitions have got. */
const STEPS_FRESH_MS = 1000;

/** Turns observations from anyone into checked Arrow batches, each on the shard that owns its series. */
export function ingestService(stream: Stream): Service<IngestState> {
  const decoders = decodersFor(stream.settings, stream.now);
  // A step fills and empties the batch without a pause, so all partitions can share one, and its memory of the leaves.
  const shared = { batch: new RowBatch(stream), lock: new LargeRecordLock(), decoders };
  return {
    role: 'ingest',
    input: stream.topics.observations,
    backlogBytes: 0,
    statePartition: () => STATE_PARTITION.ingest,
    create: (context, stored) => new Ingest(stream, context, shared, stored),
  };
}

interface Shared {
  readonly batch: RowBatch;
  readonly lock: LargeRecordLock;
  readonly decoders: Decoders | undefined;
}

/** Where a step ended before its records did: `row` of the record at `offset` is the next to read. */
interface Stop {
  readonly offset: number;
  readonly row: number;
}

class Ingest implements Processor<IngestState> {
  state: IngestState;
  stoppedAt: number | undefined;
  readonly #stream: Stream;
  readonly #context: ProcessorContext;
  readonly #shared: Shared;
  readonly #recentTimes: RecentTimes;
  readonly #feed: Feed;
  readonly #schemas: SchemaWait;
  /** Whether any shard may hold a row that an upsert could replace. */
  #mayHaveRows: boolean;
  #caution: string | undefined;
  #hasNewReading: boolean;
  /** The rest of the record that is half read. After a restart it is decoded again. */
  #parts: Iterator<RecordPart> | undefined;
  #askedAt = -Infinity;

  constructor(stream: Stream, context: ProcessorContext, shared: Shared, { state, rewound }: Stored<IngestState>) {
    checkFreshStart(state, stream);
    this.#recentTimes = new RecentTimes(stream.settings);
    this.state = { next: 0, ...state, reading: readingOf(stream) };
    this.#hasNewReading = JSON.stringify(this.state.reading) !== JSON.stringify(state?.reading);
    if (rewound) {
      const base = (this.state.base ?? 0) + rewound.from + 1;
      this.state = { ...this.state, next: rewound.to, base, halfRead: undefined };
      this.#hasNewReading = true;
    }
    this.#stream = stream;
    this.#context = context;
    this.#shared = shared;
    this.#feed = new Feed(stream.settings, shared.decoders, placesOf(stream.log)[context.partition]?.topic);
    this.#schemas = new SchemaWait(this.#feed, context, stream.now);
    // A revision counts even before its row has come.
    this.#mayHaveRows = stream.settings.duplicates !== 'upsert' || stream.settings.revisionColumn !== undefined;
  }

  get problem(): string | undefined {
    return this.#schemas.problem;
  }

  async process(records: readonly LogRecord[], position: number): Promise<Effects | undefined> {
    const { next, halfRead } = this.state;
    const { lock } = this.#shared;
    this.stoppedAt = records.at(0)?.offset;
    // Moving past transaction markers is progress too: the coordinator waits for the very end of each partition.
    if (position === next && !this.#hasNewReading) return undefined;
    if (position === halfRead?.offset) return undefined;
    await this.#schemas.prepare(records);
    if (this.problem !== undefined && (halfRead || this.problem === this.state.problem)) return undefined;
    this.#mayHaveRows ||= await hasRows(this.#stream);
    const latestStep = records.length > 0 ? await this.#latestStep() : this.state.latestStep;
    if (!lock.isFreeFor(this)) await lock.pause();
    return lock.isFreeFor(this) ? this.#step(records, position, latestStep) : undefined;
  }

  close(): void {
    this.#shared.lock.release(this);
  }

  #step(records: readonly LogRecord[], position: number, latestStep: number | undefined): Effects {
    const { topics, metrics, settings } = this.#stream;
    const { partition, logger } = this.#context;
    const { batch, lock } = this.#shared;
    const done = metrics.stage.startTimer({ stage: 'ingest' });
    const rejections = new Rejections(topics, placesOf(this.#stream.log));
    batch.begin(this.#stream.now(), { latestStep, seen: this.state.halfRead?.seen });
    const stop = this.#read(records, rejections);
    this.stoppedAt = stop?.offset;
    // With nothing in its shards, a stream whose paths were wrong can still start afresh.
    if (batch.rows === 0 && !this.#mayHaveRows) batch.replacements.clear(false);

    // Rows from a half-read record wait in their shards, and are not reported, until the rest has followed.
    const halfRead = stop?.row ? { ...stop, seen: batch.summary() } : undefined;
    const next = halfRead ? this.state.next : (stop?.offset ?? position);
    const stamp = settings.duplicates === 'upsert' ? stampAfter(this.state.stamp, this.#stream.now()) : undefined;
    const { outgoing, bytes } = this.#routed(halfRead ? halfRead.offset + 1 : next, stamp);
    const seen: RowsSeen = halfRead ? {} : batch.summary();
    const reading = this.#hasNewReading ? readingFingerprint(settings) : undefined;
    const rejected = rejections.summary;
    const caution = this.#newCaution();
    const { problem } = this;
    const filtered = batch.filtered || undefined;
    const { base } = this.state;
    const progress: Progress = { partition, next, base, bytes, reading, rejected, filtered, caution, problem, ...seen };
    outgoing.push({ topic: topics.reports, partition: 0, key: KEYS.progress, value: encodeRecord(progress) });

    this.state = { ...this.state, next, halfRead, latestStep: batch.times.latestStep, stamp, problem };
    this.#hasNewReading = false;
    if (halfRead) lock.hold(this);
    else lock.release(this);
    done();
    const accepted = batch.rows;
    return {
      records: outgoing.concat([...rejections.records()]),
      committed: () => {
        metrics.inputRecords.inc(stop ? records.findIndex(({ offset }) => offset === stop.offset) : records.length);
        metrics.rowsAccepted.inc(accepted);
        metrics.rowsFiltered.inc(filtered ?? 0);
        metrics.rowsRejected.inc(rejections.rows);
        if (rejected) logger.warn(rejected, 'rows rejected');
        if (caution) logger.warn(caution);
      },
    };
  }

  /** Reads until the records or the step's budget run out. */
  #read(records: readonly LogRecord[], rejections: Rejections): Stop | undefined {
    const { batch } = this.#shared;
    const { halfRead } = this.state;
    const reader = new RowReader(batch, rejections, this.#feed);
    const endAt = this.#stream.now() + STEP_MS;
    const isSpent = (): boolean => batch.bytes + rejections.bytes > STEP_BYTES || this.#stream.now() > endAt;

    for (let at = 0, wasObject = false; at < records.length; at++) {
      const stored = records[at];
      const { offset, value, problem } = stored;
      if (offset !== halfRead?.offset && !this.#feed.isReady(stored)) return { offset, row: 0 };
      // After a large record the step ends, which gives the other partitions their turn.
      const mayEnd = wasObject ? at % OBJECTS_A_CHECK === 0 : at > 0;
      if (mayEnd && (records[at - 1].offset === halfRead?.offset || isSpent())) return { offset, row: 0 };
      wasObject = reader.readObject(stored, this.#context.partition);
      if (wasObject) continue;
      const record = { partition: this.#context.partition, offset, value, problem, stored };
      const parts =
        this.#parts ?? reader.partsOf(record, offset === halfRead?.offset ? halfRead.row : 0)[Symbol.iterator]();
      this.#parts = undefined;
      for (let part = parts.next(); !part.done; part = parts.next()) {
        const { firstRow, rowCount, isLast } = part.value;
        reader.read(record, part.value);
        if (isLast || !isSpent()) continue;
        this.#parts = parts;
        return { offset, row: firstRow + rowCount };
      }
    }
    return undefined;
  }

  /** A doubt is told once, though the time that it quotes changes, and so is its end. */
  #newCaution(): string | undefined {
    const caution = this.#recentTimes.add(this.#shared.batch.sampledTimes);
    if (caution === undefined || (this.#caution !== undefined && !caution === !this.#caution)) return undefined;
    return (this.#caution = caution);
  }

  /** The batch as records for the shards, which take them in once a barrier's cut has reached `next`. */
  #routed(next: number, stamp: number | undefined): { outgoing: Outgoing[]; bytes: number } {
    const name = stamped(valueName('rows', this.#context.partition, (this.state.base ?? 0) + next), stamp);
    const outgoing: Outgoing[] = [];
    let bytes = 0;
    for (const [shard, rows] of this.#shared.batch.byShard()) {
      const value = encodeRows(rows);
      bytes += value.length;
      outgoing.push(...toChunks({ topic: this.#stream.topics.shards, partition: shard }, name, value));
    }
    return { outgoing, bytes };
  }

  /** The latest step of any partition, since this one may have been quiet for long. */
  async #latestStep(): Promise<number | undefined> {
    const { log, topics, calendar, now } = this.#stream;
    const own = this.state.latestStep;
    if (calendar.spec.unit !== 'step' || now() - this.#askedAt < STEPS_FRESH_MS) return own;
    this.#askedAt = now();
    const others = latestStepOf(await readCoordinatorState(log, topics), calendar);
    return others === undefined ? own : Math.max(others, own ?? others);
  }
}
