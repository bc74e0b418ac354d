import { hasCode } from '../../shared/core/errors.js';
import type { Log, LogRecord } from '../../shared/stream/log/port.js';
import { decodeRecord } from '../../shared/stream/log/records.js';
import { backoffMs, pause, type WarningLogger } from '../../shared/stream/log/retry.js';
import { findLast } from '../../shared/stream/log/scan.js';

const POLL_MS = 250;

export interface TailOptions {
  readonly log: Log;
  readonly logger: WarningLogger;
  readonly onChange: () => void;
}

/** The newest records of a topic with one partition, kept current through outages. The topic need not exist yet. */
export class Tail<Decoded extends object> {
  /** Oldest first. */
  entries: (Decoded & { readonly offset: number })[] = [];
  /** Records before this offset may be missing from `entries`. */
  completeFrom = 0;
  /** Whether it has read what the topic held at the start. */
  hasStarted = false;
  /** Why the log is out of reach, while it is. */
  outage: string | undefined;
  /** What is wrong with the newest record, if it had to be skipped. */
  damage: string | undefined;
  readonly #topic: string;
  readonly #size: number;
  readonly #options: TailOptions;
  #position: number | undefined;
  #failures = 0;

  constructor(topic: string, size: number, options: TailOptions) {
    this.#topic = topic;
    this.#size = size;
    this.#options = options;
  }

  /** Resolves once `signal` has fired. Rejects on an error that will not pass. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        await this.#read(signal);
      } catch (error) {
        if (signal.aborted) return;
        if (hasCode(error, 'NOT_FOUND')) {
          this.#position = undefined;
          this.#reached(true);
        } else if (hasCode(error, 'UNAVAILABLE')) {
          if (this.outage === undefined) this.#options.logger.warn(`${error.message} Trying again.`);
          this.outage = error.message;
          this.#failures++;
        } else if (!hasCode(error, 'LOG_GAP')) throw error;
        await pause(Math.max(POLL_MS, backoffMs(this.#failures)), signal);
      }
    }
  }

  async #read(signal: AbortSignal): Promise<void> {
    const { log } = this.#options;
    const [{ start, end }] = await log.extents(this.#topic);
    if (this.#position === undefined || this.#position < start || this.#position > end) {
      const last = await findLast(log, { topic: this.#topic, partition: 0 }, undefined, { impatient: true, signal });
      // On Kafka, every other offset may be a transaction's marker.
      this.#position = this.completeFrom = Math.max(start, (last?.offset ?? 0) - 2 * (this.#size - 1));
      this.entries = [];
    }
    const reader = log.reader(this.#topic, 0, this.#position);
    try {
      while (!signal.aborted) {
        this.#take(await reader.poll(this.hasStarted ? POLL_MS : 0));
        // An open transaction can keep a reader from the end for minutes, so standing still counts as well.
        const isCurrent = reader.position >= end || reader.position === this.#position;
        this.#position = reader.position;
        this.#reached(isCurrent);
      }
    } finally {
      await reader.close();
    }
  }

  #take(records: readonly LogRecord[]): void {
    for (const record of records) {
      try {
        this.entries.push({ ...decodeRecord<Decoded>(record, this.#topic), offset: record.offset });
        this.damage = undefined;
      } catch (error) {
        if (!hasCode(error, 'DAMAGED')) throw error;
        this.#options.logger.warn((this.damage = error.message));
      }
    }
    const dropped = this.entries.splice(0, this.entries.length - this.#size).at(-1);
    if (dropped) this.completeFrom = dropped.offset + 1;
    if (records.length > 0) this.#options.onChange();
  }

  #reached(isCurrent: boolean): void {
    this.outage = undefined;
    this.#failures = 0;
    if (this.hasStarted || !isCurrent) return;
    this.hasStarted = true;
    this.#options.onChange();
  }
}
