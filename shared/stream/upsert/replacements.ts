/**
 * Under `upsert` a row may have moved to another series, and a delete may name only an id. So every shard hears of every
 * replacement, and the one that holds the old rows takes them out.
 */
import { ID_WORDS, idWords } from '../../engine/history/seen-ids.js';
import type { Replacement } from '../../input/feed/feed-reader.js';

/** In order of arrival. */
export interface ReplacementColumns {
  /** The hash of each id, in `ID_WORDS` words. */
  readonly hashes: Int32Array;
  readonly revision: Float64Array;
  readonly position: Float64Array;
  readonly isSnapshot: Int32Array;
}

export const REPLACEMENT_BYTES = 4 * ID_WORDS + 20;

/** Those of one step of ingest. */
export class Replacements {
  /** Whether any may be of a row that was there before, and so of a period that has been forecast from. */
  mayRevise = false;
  /** Ids of different topics have nothing to do with each other. */
  topic = '';
  #hashes: number[] = [];
  #list: Replacement[] = [];
  #open: Replacement | undefined;
  /** That of the open one, once it is listed. */
  #number = -1;

  get count(): number {
    return this.#list.length;
  }

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  /** `mayRevise` is that of the steps which have not been reported yet. */
  clear(mayRevise: boolean): void {
    [this.#hashes, this.#list, this.#open, this.#number, this.mayRevise] = [[], [], undefined, -1, mayRevise];
  }

  /** Lists a replacement, and returns its number. */
  add(replacement: Replacement): number {
    this.#hashes.push(...idWords(this.topic, replacement.id));
    this.mayRevise ||= !replacement.isNew;
    return this.#list.push(replacement) - 1;
  }

  /** The rows from here on belong to `replacement`. The one before it holds unless it had nothing but bad rows. */
  open(replacement: Replacement | undefined, hadFault: boolean): void {
    if (!hadFault || this.#open?.isCertain) this.claim();
    this.#open = replacement;
    this.#number = -1;
  }

  /** The number of the open replacement, for a row that has been accepted; -1 if none is open. */
  claim(): number {
    if (this.#open && this.#number < 0) this.#number = this.add(this.#open);
    return this.#number;
  }

  columns(): ReplacementColumns {
    return {
      hashes: Int32Array.from(this.#hashes),
      revision: Float64Array.from(this.#list, ({ revision }) => revision),
      position: Float64Array.from(this.#list, ({ position }) => position),
      isSnapshot: Int32Array.from(this.#list, ({ isSnapshot }) => +isSnapshot),
    };
  }
}
