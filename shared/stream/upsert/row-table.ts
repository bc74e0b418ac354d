import { ID_WORDS } from '../../engine/history/seen-ids.js';

/** One entry a row. */
export interface RowColumns {
  /** The hash of its id, in `ID_WORDS` words. */
  hashes: Int32Array;
  /** An index into the owner's list of leaves, or one of the marks below. */
  leaf: Int32Array;
  period: Float64Array;
  value: Float64Array;
  revision: Float64Array;
  position: Float64Array;
}

/** An entry that only remembers the version of its id. */
export const NO_ROW = -1;
const FREE = -2;
/** Its columns, its link, and at most two buckets. */
const ENTRY_BYTES = 4 * ID_WORDS + 36 + 12;

/** Entries by the hash of their id, of which there may be several. The columns are replaced as it grows. */
export class RowTable {
  columns!: RowColumns;
  /** The entries from here on have never been used. */
  end = 0;
  #buckets!: Int32Array;
  #next!: Int32Array;
  #free = -1;

  /** Copies `columns`. */
  constructor(columns: RowColumns) {
    this.columns = columns;
    this.end = columns.leaf.length;
    this.keepOnly(() => true);
  }

  get bytes(): number {
    return this.end * ENTRY_BYTES;
  }

  /** Views of the entries so far, free ones included. */
  content(): RowColumns {
    return mapColumns(this.columns, (column, width) => column.subarray(0, this.end * width));
  }

  /** The entries of the id whose hash is at `hashes[at]`. */
  find(hashes: Int32Array, at: number): number[] {
    const own = this.columns.hashes;
    const found: number[] = [];
    for (let entry = this.#buckets[this.#bucketOf(hashes[at])]; entry >= 0; entry = this.#next[entry]) {
      let word = 0;
      while (word < ID_WORDS && own[entry * ID_WORDS + word] === hashes[at + word]) word++;
      if (word === ID_WORDS) found.push(entry);
    }
    return found;
  }

  /** A new entry, whose other columns are for the caller to set. Entries keep their numbers. */
  add(hashes: Int32Array, at: number): number {
    if (this.#free < 0 && this.end === this.#next.length) this.#resize(2 * this.end);
    const entry = this.#free < 0 ? this.end++ : this.#free;
    if (entry === this.#free) this.#free = this.#next[entry];
    for (let word = 0; word < ID_WORDS; word++) this.columns.hashes[entry * ID_WORDS + word] = hashes[at + word];
    this.columns.leaf[entry] = NO_ROW;
    this.#link(entry);
    return entry;
  }

  /** Takes entries of one id. */
  remove(entries: readonly number[]): void {
    if (entries.length === 0) return;
    const { leaf, hashes } = this.columns;
    const bucket = this.#bucketOf(hashes[entries[0] * ID_WORDS]);
    for (const entry of entries) leaf[entry] = FREE;
    let entry = this.#buckets[bucket];
    this.#buckets[bucket] = -1;
    while (entry >= 0) {
      const next = this.#next[entry];
      this.#link(entry);
      entry = next;
    }
  }

  /** Drops the other entries, and numbers these afresh. */
  keepOnly(isKept: (entry: number) => boolean): void {
    const kept: number[] = [];
    for (let entry = 0; entry < this.end; entry++)
      if (this.columns.leaf[entry] !== FREE && isKept(entry)) kept.push(entry);
    this.columns = mapColumns(this.columns, (column, width) =>
      column
        .subarray(0, kept.length * width)
        .map((_, at) => column[kept[Math.floor(at / width)] * width + (at % width)]),
    );
    this.end = kept.length;
    this.#resize(2 ** Math.ceil(Math.log2(this.end + 16)));
  }

  #bucketOf(word: number): number {
    return word & (this.#buckets.length - 1);
  }

  #link(entry: number): void {
    if (this.columns.leaf[entry] === FREE) {
      this.#next[entry] = this.#free;
      this.#free = entry;
      return;
    }
    const bucket = this.#bucketOf(this.columns.hashes[entry * ID_WORDS]);
    this.#next[entry] = this.#buckets[bucket];
    this.#buckets[bucket] = entry;
  }

  /** `capacity` is a power of two. Room that has not been written to takes no memory. */
  #resize(capacity: number): void {
    this.columns = mapColumns(this.columns, (column, width) => {
      const larger =
        column instanceof Int32Array ? new Int32Array(capacity * width) : new Float64Array(capacity * width);
      larger.set(column);
      return larger;
    });
    this.#buckets = new Int32Array(capacity).fill(-1);
    this.#next = new Int32Array(capacity);
    this.#free = -1;
    for (let entry = 0; entry < this.end; entry++) this.#link(entry);
  }
}

type Numbers = Int32Array | Float64Array;

function mapColumns(columns: RowColumns, change: (column: Numbers, width: number) => Numbers): RowColumns {
  const entries = Object.entries(columns) as [string, Numbers][];
  return Object.fromEntries(
    entries.map(([name, column]) => [name, change(column, name === 'hashes' ? ID_WORDS : 1)]),
  ) as unknown as RowColumns;
}
