import { type Column, gramOfColumns } from './columns.js';

/** 32 MB of numbers: some ten designs of 4,096 periods, or thousands of short ones. */
const MOST_NUMBERS = 2 ** 22;
/** What an array costs beside its values, in numbers. */
const ARRAY_OVERHEAD = 32;

/** Columns that depend on the calendar alone, and so serve every series over the same periods. Never write to them. */
export class SharedColumns {
  readonly columns: readonly Column[];
  readonly #length: number;
  #gram: Float64Array | undefined;

  constructor(columns: readonly Column[], length: number) {
    this.columns = columns;
    this.#length = length;
  }

  /** A new Gram matrix of these columns followed by a series' own. */
  gramWith(own: readonly Column[]): Float64Array {
    this.#gram ??= gramOfColumns(this.columns, this.#length);
    return gramOfColumns([...this.columns, ...own], this.#length, this.#gram);
  }

  get cost(): number {
    return this.columns.reduce((sum, { values }) => sum + values.length + ARRAY_OVERHEAD, this.columns.length ** 2);
  }
}

/** Keeps the designs last used. A miss rebuilds the same numbers, so the cache never changes a result. */
export class DesignCache {
  readonly #designs = new Map<string, SharedColumns>();
  #cost = 0;

  /** `layout` is plain data that, with the periods, decides what `build` returns. */
  get(layout: unknown, start: number, length: number, build: () => Column[]): SharedColumns {
    const key = JSON.stringify([start, length, layout]);
    const design = this.#designs.get(key) ?? new SharedColumns(build(), length);
    if (!this.#designs.delete(key)) this.#cost += design.cost;
    for (const [oldKey, old] of this.#designs) {
      if (this.#cost <= MOST_NUMBERS) break;
      this.#designs.delete(oldKey);
      this.#cost -= old.cost;
    }
    this.#designs.set(key, design);
    return design;
  }
}
