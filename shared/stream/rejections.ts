import { isUtf8 } from 'node:buffer';
import type { Outgoing } from './log/port.js';
import { textOf } from '../table/text/text-of.js';
import { encodeRecord, type RejectedRecord } from './log/records.js';
import type { TopicPartition } from './log/scan.js';
import type { Topics } from './log/topics.js';

/** JSON can take six bytes to write one, and the result must still fit a record. */
const MAX_ORIGINAL_BYTES = 150_000;
const MAX_REASON_LENGTH = 2000;
/** Past any of these, further rows share the last entry, so that bad input cannot multiply itself. */
const MAX_ENTRIES_A_RECORD = 1000;
const MAX_BYTES_A_RECORD = 2 * 2 ** 20;
const MAX_BYTES = 32 * 2 ** 20;
const ENTRY_BYTES = 200;

/** A record of the observations. */
export interface RowSource {
  readonly partition: number;
  readonly offset: number;
}

/** How many rows were refused, and why one of them was. */
export interface RejectedRows {
  readonly rows: number;
  readonly reason: string;
}

type Entry = Omit<RejectedRecord, 'version' | 'rows' | 'truncated'> & { rows: number; truncated?: true };

/** Collects what one step refuses, for the `rejected` topic. */
export class Rejections {
  /** Rows refused; a record that cannot be read counts as one. */
  rows = 0;
  /** About what the entries take. */
  bytes = 0;
  readonly #topics: Topics;
  readonly #places: readonly TopicPartition[];
  readonly #entries: Entry[] = [];
  /** Of the entries for the last record. */
  #latest = { entries: 0, bytes: 0 };

  /** `places` says where the input's partitions are, if there are several topics. */
  constructor(topics: Topics, places: readonly TopicPartition[] = []) {
    this.#topics = topics;
    this.#places = places;
  }

  get entries(): readonly Readonly<Entry>[] {
    return this.#entries;
  }

  get first(): Readonly<Entry> | undefined {
    return this.#entries.at(0);
  }

  get summary(): RejectedRows | undefined {
    return this.first && { rows: this.rows, reason: this.first.reason };
  }

  /** Whether a further row of this record would get an entry of its own. */
  hasRoomFor(source: RowSource): boolean {
    if (this.bytes > MAX_BYTES) return false;
    return (
      !this.#isLatest(source) ||
      (this.#latest.entries < MAX_ENTRIES_A_RECORD && this.#latest.bytes < MAX_BYTES_A_RECORD)
    );
  }

  /** `original` is called only if there is room for it. Give the rows of one record one after another. */
  add(
    source: RowSource,
    reason: string,
    original: () => Uint8Array | string,
    { row, rows = 1 }: { row?: number; rows?: number } = {},
  ): void {
    if (!this.hasRoomFor(source)) return this.addToLast(rows);
    if (!this.#isLatest(source)) this.#latest = { entries: 0, bytes: 0 };
    const given = original();
    const bytes = typeof given === 'string' ? Buffer.from(given) : given;
    const kept = bytes.subarray(0, MAX_ORIGINAL_BYTES);
    const entry: Entry = {
      reason: reason.slice(0, MAX_REASON_LENGTH),
      source: { topic: this.#topics.observations, partition: source.partition, offset: source.offset },
      row,
      rows,
      ...(isUtf8(bytes) ? { original: textOf(kept) } : { originalBase64: Buffer.from(kept).toString('base64') }),
      ...(kept.length < bytes.length && { truncated: true }),
    };
    // All of the original is counted: making it was the work, however little of it is kept.
    const size = ENTRY_BYTES + entry.reason.length + bytes.length;
    this.#entries.push(entry);
    this.#latest.entries++;
    this.#latest.bytes += size;
    this.bytes += Math.min(size, MAX_BYTES_A_RECORD);
    this.rows += rows;
  }

  /** Counts rows for which there is no room. */
  addToLast(rows: number): void {
    const last = this.#entries.at(-1)!;
    last.rows += rows;
    last.truncated = true;
    this.rows += rows;
  }

  *records(): Generator<Outgoing> {
    for (const entry of this.#entries) {
      const source = { ...entry.source, ...this.#places.at(entry.source.partition) };
      yield { topic: this.#topics.rejected, partition: 0, value: encodeRecord({ ...entry, source }) };
    }
  }

  #isLatest({ partition, offset }: RowSource): boolean {
    const last = this.#entries.at(-1)?.source;
    return last?.offset === offset && last.partition === partition;
  }
}
