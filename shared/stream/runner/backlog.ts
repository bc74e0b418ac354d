import type { LogRecord } from '../log/port.js';

type Scan = (from: number, to: number) => AsyncIterable<LogRecord[]>;

/**
 * Input that a processor has seen and will come back for. The log itself is the overflow: past the limit the oldest
 * records are let go and read again when wanted, so memory stays bounded however long a barrier takes to come.
 */
export class Backlog {
  readonly #scan: Scan;
  readonly #limitBytes: number;
  #held: LogRecord[] = [];
  #heldBytes = 0;
  /** Every record from this offset on is in `#held`. */
  #heldFrom: number;

  constructor(scan: Scan, limitBytes: number, position: number) {
    this.#scan = scan;
    this.#limitBytes = limitBytes;
    this.#heldFrom = position;
  }

  add(records: readonly LogRecord[]): void {
    for (const record of records) {
      this.#held.push(record);
      this.#heldBytes += sizeOf(record);
    }
  }

  /** Lets go of the records before `offset`, and of as many more as the limit requires. */
  trim(offset: number): void {
    let count = 0;
    for (const record of this.#held) {
      if (record.offset >= offset && this.#heldBytes <= this.#limitBytes) break;
      this.#heldBytes -= sizeOf(record);
      this.#heldFrom = record.offset + 1;
      count++;
    }
    if (count > 0) this.#held = this.#held.slice(count);
  }

  /** The records from offset `from` up to `to`, in order. */
  async *between(from: number, to: number): AsyncGenerator<LogRecord> {
    for await (const records of this.#scan(from, Math.min(to, this.#heldFrom))) yield* records;
    yield* this.#held.filter(({ offset }) => offset >= from && offset < to);
  }
}

const sizeOf = (record: LogRecord): number => (record.value?.length ?? 0) + 200;
