import { setImmediate } from 'node:timers/promises';
import { hasCode, messageOf, TreecastError } from '../../core/errors.js';
import type { Lineage, LogRecord, Reader, Transaction, Writer } from '../log/port.js';
import { scan } from '../log/scan.js';
import type { Logger } from '../telemetry/logger.js';
import { Backlog } from './backlog.js';
import { StateStore, type Checkpoint, type SnapshotEntry } from './checkpoint.js';
import type { Effects, Processor, Service } from './processor.js';
import { findStart, REBUILD } from './start.js';
import type { Stream } from '../stream.js';

const DEFAULT_PATIENCE_MS = 250;
/** How often a task with nothing to write still records its position, and tells the log what it may drop. */
const HOUSEKEEPING_MS = 5000;

/** One processor on one input partition, with exactly-once effects. After any error, close it and open another. */
export class PartitionTask {
  readonly #stream: Stream;
  readonly #service: Service;
  readonly #partition: number;
  readonly #signal: AbortSignal;
  readonly #logger: Logger;
  readonly #store: StateStore;
  #writer?: Writer;
  #reader?: Reader;
  #backlog!: Backlog;
  #processor?: Processor;
  #checkpoint: Checkpoint = { position: 0, snapshots: [] };
  /** Records that have been read, and that the processor has yet to finish. */
  #unfinished: readonly LogRecord[] = [];
  #committedAt = 0;
  #released = { offset: 0, at: -Infinity };

  constructor(stream: Stream, service: Service, partition: number, signal: AbortSignal) {
    const { role } = service;
    this.#stream = stream;
    this.#service = service;
    this.#partition = partition;
    this.#signal = signal;
    this.#logger = stream.logger.child({
      role,
      ...(role === 'worker' ? { shard: partition } : role === 'ingest' && { partition }),
    });
    this.#store = new StateStore(
      stream.log,
      { topic: stream.topics.state, partition: service.statePartition(partition) },
      `${role}/${partition}`,
    );
  }

  get problem(): string | undefined {
    return this.#processor?.problem;
  }

  /** Fences earlier owners first, so that what it then reads is the last word, and restores the processor. */
  async open(): Promise<void> {
    const { log, settings, metrics } = this.#stream;
    const done = metrics.stage.startTimer({ stage: 'restore' });
    this.#writer = await log.writer(`${settings.name}.${this.#service.role}.${this.#partition}`);
    const checkpoint = await this.#store.readCheckpoint({ signal: this.#signal });
    const input = { topic: this.#service.input, partition: this.#partition };
    const { position, lineage, rewound } = await findStart(
      { ...this.#stream, logger: this.#logger },
      this.#service.role,
      input,
      checkpoint,
    );
    const { snapshot, snapshots } = await this.#readSnapshot(checkpoint?.snapshots ?? []);
    this.#checkpoint = { ...checkpoint, position, snapshots };

    const read = (from: number, to: number) => scan(log, input, from, to, { signal: this.#signal });
    const replayFrom = snapshots.at(0)?.position ?? 0;
    this.#backlog = new Backlog(read, this.#service.backlogBytes, position);
    const context = { partition: this.#partition, backlog: this.#backlog, logger: this.#logger, signal: this.#signal };
    const processor = (this.#processor = this.#service.create(context, {
      state: checkpoint?.state,
      snapshot,
      rewound,
    }));
    if (processor.snapshots)
      for await (const records of read(replayFrom, position)) await processor.snapshots.replay(records);
    this.#reader = log.reader(input.topic, input.partition, position, lineage);
    this.#logger.debug({ position, seconds: done() }, 'restored');
  }

  /** Reads once, processes, and commits whatever came of it. */
  async step(): Promise<void> {
    const [processor, reader] = [this.#processor!, this.#reader!];
    let records = this.#unfinished;
    // With nothing to wait for, timers and signals must still get their turn.
    if (records.length > 0) await setImmediate();
    else this.#backlog.add((records = await reader.poll(processor.patienceMs ?? DEFAULT_PATIENCE_MS)));
    const effects = await processor.process(records, reader.position);
    const position = processor.stoppedAt ?? reader.position;
    this.#unfinished = records.filter(({ offset }) => offset >= position);
    const needsFrom = processor.needsFrom ?? position;
    this.#backlog.trim(needsFrom);

    const isStale = position > this.#checkpoint.position && this.#stream.now() - this.#committedAt >= HOUSEKEEPING_MS;
    if (effects || isStale) await this.#commit(position, effects ?? { records: [] });
    // In a transaction of its own, so that the run does not wait for it.
    if (processor.snapshots?.isDue()) await this.#snapshot(processor.snapshots.take(), position, needsFrom);
    if (position === this.#checkpoint.position) await this.#release(needsFrom);
  }

  async close(): Promise<void> {
    this.#processor?.close?.();
    await Promise.allSettled([this.#reader?.close(), this.#writer?.close()]);
  }

  async #commit(position: number, { records, seal, committed }: Effects): Promise<void> {
    const { role, input } = this.#service;
    const done = this.#stream.metrics.stage.startTimer({ stage: 'commit' });
    await this.#writer!.commit({
      records,
      seal: (written) => {
        const sealed = [...(seal?.(written) ?? [])];
        const { snapshots } = this.#checkpoint;
        this.#checkpoint = { position, lineage: this.#lineageAt(position), state: this.#processor!.state, snapshots };
        return [...sealed, this.#store.checkpointRecord(this.#checkpoint)];
      },
      consumed: {
        group: `${this.#stream.settings.name}.${role}`,
        topic: input,
        partition: this.#partition,
        next: position,
      },
    } satisfies Transaction);
    done();
    this.#committedAt = this.#stream.now();
    committed?.();
  }

  #lineageAt(position: number): Lineage | undefined {
    const { lineage, position: reached } = this.#reader!;
    // The epoch is that of the last record read, which the processor may not have got to.
    return lineage && position < reached ? { ...lineage, epoch: undefined } : lineage;
  }

  async #snapshot(bytes: Uint8Array, position: number, needsFrom: number): Promise<void> {
    const done = this.#stream.metrics.stage.startTimer({ stage: 'snapshot' });
    const { records, entries } = this.#store.snapshotRecords(bytes, this.#checkpoint.snapshots, {
      position,
      needsFrom,
    });
    await this.#commit(position, {
      records,
      seal: (written) => {
        this.#checkpoint = { ...this.#checkpoint, snapshots: entries(written) };
        return [];
      },
    });
    this.#logger.debug({ bytes: bytes.length, seconds: done() }, 'snapshot stored');
  }

  /** Lets the log drop the input that neither the processor nor the way back from a damaged snapshot needs. */
  async #release(needsFrom: number): Promise<void> {
    const offset = this.#processor!.snapshots ? (this.#checkpoint.snapshots.at(1)?.needsFrom ?? 0) : needsFrom;
    const at = this.#stream.now();
    if (offset <= this.#released.offset || at - this.#released.at < HOUSEKEEPING_MS) return;
    this.#released = { offset, at };
    try {
      await this.#stream.log.release(this.#service.input, this.#partition, offset);
    } catch (error) {
      this.#logger.warn(`Old records of ${this.#service.input} could not be deleted: ${messageOf(error)}`);
    }
  }

  /** The newest sound snapshot. With none, the state can still be rebuilt if the input is there from its beginning. */
  async #readSnapshot(
    entries: readonly SnapshotEntry[],
  ): Promise<{ snapshot?: Uint8Array; snapshots: readonly SnapshotEntry[] }> {
    for (const [at, entry] of entries.entries()) {
      try {
        return {
          snapshot: await this.#store.readSnapshot(entry, { signal: this.#signal }),
          snapshots: entries.slice(at),
        };
      } catch (error) {
        if (!hasCode(error, 'DAMAGED')) throw error;
        const { start } = await this.#stream.log.extent(this.#service.input, this.#partition);
        if (at === entries.length - 1 && start > 0) {
          throw new TreecastError('DAMAGED', `${error.message} No earlier state is left to go back to. ${REBUILD}.`);
        }
        this.#logger.error(`${error.message} Rebuilding it from the earlier state and the log.`);
      }
    }
    return { snapshots: [] };
  }
}
