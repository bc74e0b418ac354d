import { hashPair } from '../../core/numeric/hash.js';
import { sharedArray } from '../../core/numeric/shared-array.js';
import { ABSENT, PAGE, type Pages } from './pages.js';

/** A store's pages without their indexes: all that a snapshot needs. */
export interface PageContent {
  readonly owners: Int32Array;
  readonly blocks: Float64Array;
  readonly values: Float64Array;
  readonly remainders: Float64Array | undefined;
  readonly revisions: Float64Array | undefined;
  readonly regressors: readonly Float64Array[];
}

function resized<Values extends Int32Array | Float64Array>(values: Values, length: number): Values {
  const copy = sharedArray(values.constructor as Float64ArrayConstructor, length);
  copy.set(values.subarray(0, length));
  return copy as Values;
}

/** Allocates pages and finds them by leaf and period. Its arrays are replaced as it grows: do not hold on to them. */
export class PageStore implements Pages, PageContent {
  count = 0;
  heads: Int32Array = sharedArray(Int32Array, 0);
  next: Int32Array = sharedArray(Int32Array, 0);
  /** Each page's leaf. */
  owners: Int32Array;
  blocks: Float64Array;
  values: Float64Array;
  remainders: Float64Array | undefined;
  revisions: Float64Array | undefined;
  regressors: Float64Array[];
  /** Open addressing from (leaf, block) to page; -1 is free. */
  #slots = new Int32Array(0);
  #oldestBlock = Infinity;

  /** Copies `content`. */
  constructor(content: PageContent) {
    ({ owners: this.owners, blocks: this.blocks, values: this.values } = content);
    ({ remainders: this.remainders, revisions: this.revisions } = content);
    this.regressors = [...content.regressors];
    this.count = content.owners.length;
    this.#resize(this.count + 64);
  }

  /** Views of the pages in use. */
  content(): PageContent {
    const used = (plane: Float64Array): Float64Array => plane.subarray(0, this.count * PAGE);
    return {
      owners: this.owners.subarray(0, this.count),
      blocks: this.blocks.subarray(0, this.count),
      values: used(this.values),
      remainders: this.remainders && used(this.remainders),
      revisions: this.revisions && used(this.revisions),
      regressors: this.regressors.map(used),
    };
  }

  /** What pool threads need, as a plain object of shared arrays. */
  shared(): Pages {
    const { heads, next, blocks, values, remainders, regressors } = this;
    return { heads, next, blocks, values, remainders, regressors };
  }

  /** The cell of a leaf's period, on a new page if need be. */
  cellOf(leaf: number, period: number): number {
    const block = Math.floor(period / PAGE);
    let page = leaf < this.heads.length ? this.heads[leaf] : -1;
    if (page < 0 || this.blocks[page] !== block) page = this.#slots[this.#slotOf(leaf, block)];
    if (page < 0) page = this.#allocate(leaf, block);
    return page * PAGE + (period - block * PAGE);
  }

  /** The same, or -1 where that would take a new page. */
  findCell(leaf: number, period: number): number {
    const block = Math.floor(period / PAGE);
    const page = this.#slots[this.#slotOf(leaf, block)];
    return page < 0 ? -1 : page * PAGE + (period - block * PAGE);
  }

  keepRemainder(cell: number, remainder: number): void {
    this.remainders ??= sharedArray(Float64Array, this.values.length);
    this.remainders[cell] += remainder;
  }

  /** Frees the pages that end before `period`, as `keepOnly` does. Undefined if there was nothing to free. */
  dropBefore(period: number): number[] | undefined {
    const firstBlock = Math.floor(period / PAGE);
    return this.#oldestBlock >= firstBlock ? undefined : this.keepOnly((page) => this.blocks[page] >= firstBlock);
  }

  /** Frees the other pages, and numbers the remaining leaves afresh. Returns the old number of each new leaf. */
  keepOnly(isKept: (page: number) => boolean): number[] {
    const planes = [this.values, this.remainders, this.revisions, ...this.regressors];
    const renumbered = new Int32Array(this.heads.length).fill(-1);
    const survivors: number[] = [];
    let kept = 0;
    for (let page = 0; page < this.count; page++) {
      if (!isKept(page)) continue;
      const leaf = this.owners[page];
      if (renumbered[leaf] < 0) renumbered[leaf] = survivors.push(leaf) - 1;
      this.owners[kept] = renumbered[leaf];
      this.blocks[kept] = this.blocks[page];
      for (const plane of planes) plane?.copyWithin(kept * PAGE, page * PAGE, (page + 1) * PAGE);
      kept++;
    }
    this.count = kept;
    if (kept * 4 + 256 < this.owners.length) this.#resize(kept * 2 + 64);
    else this.#reindex();
    return survivors;
  }

  #slotOf(leaf: number, block: number): number {
    const mask = this.#slots.length - 1;
    for (let slot = hashPair(leaf, block | 0) & mask; ; slot = (slot + 1) & mask) {
      const page = this.#slots[slot];
      if (page < 0 || (this.owners[page] === leaf && this.blocks[page] === block)) return slot;
    }
  }

  #allocate(leaf: number, block: number): number {
    // Room that has not been written to takes no memory.
    if (this.count === this.owners.length) this.#resize(2 * this.count);
    const page = this.count++;
    this.owners[page] = leaf;
    this.blocks[page] = block;
    this.#link(page);
    const from = page * PAGE;
    const to = from + PAGE;
    // For so few cells, a loop is quicker than a call to `fill`.
    for (let cell = from; cell < to; cell++) this.values[cell] = ABSENT;
    this.remainders?.fill(0, from, to);
    this.revisions?.fill(-Infinity, from, to);
    for (const plane of this.regressors) plane.fill(ABSENT, from, to);
    return page;
  }

  #link(page: number): void {
    const leaf = this.owners[page];
    if (leaf >= this.heads.length) this.heads = resized(this.heads, leaf * 2 + 16).fill(-1, this.heads.length);
    this.next[page] = this.heads[leaf];
    this.heads[leaf] = page;
    if (this.blocks[page] < this.#oldestBlock) this.#oldestBlock = this.blocks[page];
    this.#slots[this.#slotOf(leaf, this.blocks[page])] = page;
  }

  #resize(capacity: number): void {
    const cells = (plane: Float64Array): Float64Array => resized(plane, capacity * PAGE);
    this.owners = resized(this.owners, capacity);
    this.blocks = resized(this.blocks, capacity);
    this.next = sharedArray(Int32Array, capacity);
    this.values = cells(this.values);
    this.remainders &&= cells(this.remainders);
    this.revisions &&= cells(this.revisions);
    this.regressors = this.regressors.map(cells);
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(capacity * 1.5)));
    this.#reindex();
  }

  #reindex(): void {
    this.#slots.fill(-1);
    this.heads.fill(-1);
    this.#oldestBlock = Infinity;
    for (let page = 0; page < this.count; page++) this.#link(page);
  }
}
