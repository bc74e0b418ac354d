import { isUtf8 } from 'node:buffer';
import type { Outgoing } from './log/port.js';
import { textOf } from '../table/text/text-of.js';
import { encodeRecord, type RejectedRecord } from './log/records.js';
import type { Topics } from './log/topics.js';

/** JSON can take six bytes to write one, and the result must still fit a record. */
const MAX_ORIGINAL_BYTES = 150_000;
/** Past this many refused rows of one record, the rest share one entry, so that bad input cannot multiply itself. */
const MAX_ENTRIES_A_RECORD = 1000;

/** Collects what one step refuses, for the `rejected` topic. */
export class Rejections {
  readonly #topics: Topics;
  readonly #entries: { -readonly [Name in keyof RejectedRecord]?: RejectedRecord[Name] }[] = [];
  #sameRecord = 0;
  /** Rows refused; a whole record counts as one. */
  rows = 0;

  constructor(topics: Topics) {
    this.#topics = topics;
  }

  get firstReason(): string | undefined {
    return this.#entries.at(0)?.reason;
  }

  /** `original` is called only if there is room for it. Give the rows of one record one after another. */
  add(partition: number, offset: number, reason: string, original: () => Uint8Array | string, row?: number): void {
    this.rows++;
    const last = this.#entries.at(-1);
    this.#sameRecord =
      last?.source?.offset === offset && last.source.partition === partition ? this.#sameRecord + 1 : 0;
    if (last && this.#sameRecord >= MAX_ENTRIES_A_RECORD) {
      last.rows = (last.rows ?? 0) + 1;
      last.truncated = true;
      return;
    }
    const given = original();
    const bytes = typeof given === 'string' ? Buffer.from(given) : given;
    const kept = bytes.subarray(0, MAX_ORIGINAL_BYTES);
    this.#entries.push({
      ...{ reason, source: { topic: this.#topics.observations, partition, offset }, row, rows: 1 },
      ...(isUtf8(bytes) ? { original: textOf(kept) } : { originalBase64: Buffer.from(kept).toString('base64') }),
      ...(kept.length < bytes.length && { truncated: true }),
    });
  }

  *records(): Generator<Outgoing> {
    for (const entry of this.#entries) yield { topic: this.#topics.rejected, partition: 0, value: encodeRecord(entry) };
  }
}
