import { roundingError } from '../../core/numeric/exact-sum.js';
import { detached } from '../../table/detached.js';
import type { Observations } from '../../input/observations.js';
import { absentCell, type Cell } from './cell.js';
import { PageStore, type PageContent } from './page-store.js';
import { PAGE, UNKNOWN, type Pages } from './pages.js';
import { SeenIds, type SeenIdContent } from './seen-ids.js';

/** The largest value taken. Sums of many such, and their squares, stay finite. */
export const MAX_MAGNITUDE = 1e100;

/** The settings that decide what rows for one series and period amount to. */
export interface MergeRules {
  /** Under `upsert` rows are summed: whoever adds them takes out those that have been replaced. */
  readonly duplicates: 'sum' | 'replace' | 'upsert';
  readonly revisionColumn?: string | undefined;
  readonly regressors: readonly string[];
}

export interface HistoryContent {
  readonly leaves: readonly string[];
  readonly pages: PageContent;
  readonly ids: SeenIdContent;
}

/** For each leaf, its first and last period with a value; Infinity and -Infinity if it has none. */
export interface LeafSpans {
  readonly first: Float64Array;
  readonly last: Float64Array;
}

/**
 * Every leaf's observations, merged by period. Under `sum`, and under `replace` with revisions, the values do not
 * depend on the order in which rows were added.
 */
export class History {
  /** Rows that were dropped because their series had had their id before. */
  repeats = 0;
  /** Rows that met an earlier one for their series and period. */
  duplicates = 0;
  readonly #rules: MergeRules;
  readonly #store: PageStore;
  readonly #ids: SeenIds;
  #leaves: string[] = [];
  #numbers = new Map<string, number>();

  /** Copies `content`, if given. */
  constructor(rules: MergeRules, content?: HistoryContent) {
    const empty = new Float64Array(0);
    this.#rules = rules;
    this.#ids = new SeenIds(content?.ids);
    this.#store = new PageStore(
      content?.pages ?? {
        owners: new Int32Array(0),
        blocks: empty,
        values: empty,
        remainders: undefined,
        revisions: rules.duplicates === 'replace' && rules.revisionColumn !== undefined ? empty : undefined,
        regressors: rules.regressors.map(() => empty),
      },
    );
    this.#setLeaves([...(content?.leaves ?? [])]);
  }

  /** Leaves by their number in `pages`. */
  get leaves(): readonly string[] {
    return this.#leaves;
  }

  /** Valid until the history next changes. */
  get pages(): Pages {
    return this.#store.shared();
  }

  get bytes(): number {
    return this.#store.count * PAGE * Float64Array.BYTES_PER_ELEMENT;
  }

  numberOf(leaf: string): number | undefined {
    return this.#numbers.get(leaf);
  }

  /** Views, valid until the history next changes. */
  content(): HistoryContent {
    return { leaves: this.#leaves, pages: this.#store.content(), ids: this.#ids.content() };
  }

  /** Merges in the rows, or only those that `admit` passes. */
  add(rows: Observations, admit?: (row: number) => boolean): void {
    const store = this.#store;
    const { leaves, leaf, period } = rows;
    const id = this.#rules.duplicates === 'upsert' ? undefined : rows.id;
    const numbers = new Int32Array(leaves.length).fill(-1);
    const isPlain = !admit && !id && !store.revisions && rows.regressors.length === 0;
    for (let row = 0, latest = -1; row < leaf.length; row++) {
      if (isPlain && (row = fillAbsent(store, rows, numbers, row)) === leaf.length) break;
      if (admit && !admit(row)) continue;
      const given = leaf[row];
      if (id?.[row] && !this.#ids.add(leaves[given], id[row], period[row])) {
        this.repeats++;
        continue;
      }
      if (numbers[given] < 0) numbers[given] = latest = this.#enrol(leaves[given], latest + 1);
      const cell = store.cellOf(numbers[given], period[row]);
      if (!this.#merge(cell, rows, row)) continue;
      for (let at = 0; at < rows.regressors.length; at++) {
        if (!Number.isNaN(rows.regressors[at][row])) store.regressors[at][cell] = rows.regressors[at][row];
      }
    }
  }

  /** Frees the periods before `floor`, the leaves that had no others, and the ids of rows before `idFloor`. */
  forget(floor: number, idFloor: number): void {
    const survivors = this.#store.dropBefore(floor);
    if (survivors) this.#setLeaves(survivors.map((leaf) => this.#leaves[leaf]));
    this.#ids.forgetBefore(idFloor);
  }

  /** The periods in which a leaf has had a row, in order. */
  periodsOf(leaf: string): number[] {
    const { heads, next, blocks, values } = this.#store;
    const periods: number[] = [];
    for (let page = heads[this.numberOf(leaf) ?? -1] ?? -1; page >= 0; page = next[page]) {
      for (let at = 0; at < PAGE; at++)
        if (!Number.isNaN(values[page * PAGE + at])) periods.push(blocks[page] * PAGE + at);
    }
    return periods.sort((a, b) => a - b);
  }

  cellAt(leaf: string, period: number): Cell {
    const { values, remainders, revisions, regressors } = this.#store;
    const number = this.numberOf(leaf);
    const at = number === undefined ? -1 : this.#store.findCell(number, period);
    if (at < 0) return absentCell(regressors.length);
    return {
      value: values[at],
      remainder: remainders?.[at] ?? 0,
      revision: revisions?.[at] ?? -Infinity,
      regressors: regressors.map((plane) => plane[at]),
    };
  }

  setCell(leaf: string, period: number, { value, remainder, revision, regressors }: Cell): void {
    const store = this.#store;
    const at = store.cellOf(this.#enrol(leaf, 0), period);
    store.values[at] = value;
    if (store.remainders) store.remainders[at] = 0;
    if (remainder !== 0) store.keepRemainder(at, remainder);
    if (store.revisions) store.revisions[at] = revision;
    store.regressors.forEach((plane, regressor) => (plane[at] = regressors[regressor]));
  }

  /** Frees the pages that `setCell` has emptied, and the leaves that had no others. */
  dropEmpty(): void {
    const { values } = this.#store;
    const survivors = this.#store.keepOnly(
      (page) => !values.subarray(page * PAGE, (page + 1) * PAGE).every(Number.isNaN),
    );
    this.#setLeaves(survivors.map((leaf) => this.#leaves[leaf]));
  }

  /** Rows with these ids will count again. */
  forgetIds(ids: SeenIds): void {
    this.#ids.forgetAll(ids);
  }

  /** Where each leaf's values lie within the periods `from` to `to`, both included. Costs about one step a page. */
  spans(from: number, to: number): LeafSpans {
    const { count, owners, blocks, values } = this.#store;
    const first = new Float64Array(this.#leaves.length).fill(Infinity);
    const last = new Float64Array(this.#leaves.length).fill(-Infinity);
    for (let page = 0; page < count; page++) {
      const start = blocks[page] * PAGE;
      let low = Math.max(from - start, 0);
      let high = Math.min(to - start, PAGE - 1);
      while (low <= high && !Number.isFinite(values[page * PAGE + low])) low++;
      if (low > high) continue;
      while (!Number.isFinite(values[page * PAGE + high])) high--;
      const leaf = owners[page];
      first[leaf] = Math.min(first[leaf], start + low);
      last[leaf] = Math.max(last[leaf], start + high);
    }
    return { first, last };
  }

  /** Applies a row's value to its cell. Returns false if the row has been superseded. */
  #merge(cell: number, rows: Observations, row: number): boolean {
    const { values, revisions } = this.#store;
    const held = values[cell];
    const isEmpty = Number.isNaN(rows.value[row]);
    const value = isEmpty ? UNKNOWN : rows.value[row];

    // An empty value adds nothing to a sum, and a row that only brings regressors replaces no reading.
    const sums = this.#rules.duplicates !== 'replace';
    if (isEmpty && (sums || hasRegressor(rows, row))) {
      if (Number.isNaN(held)) values[cell] = UNKNOWN;
      return true;
    }
    if (Number.isFinite(held)) this.duplicates++;
    if (revisions) {
      const given = rows.revision?.[row] ?? NaN;
      const revision = Number.isNaN(given) ? -Infinity : given;
      // A tie goes to the larger value: unlike "the later row", that does not depend on the order of arrival.
      if (revision < revisions[cell] || (revision === revisions[cell] && rank(value) < rank(held))) return false;
      revisions[cell] = revision;
    }
    if (sums && Number.isFinite(held)) {
      values[cell] = held + value;
      const remainder = roundingError(held, value, values[cell]);
      if (remainder !== 0) this.#store.keepRemainder(cell, remainder);
    } else {
      values[cell] = value;
    }
    return true;
  }

  /** Feeds tend to list their leaves in one order every period, so `guess` mostly spares the lookup. */
  #enrol(leaf: string, guess: number): number {
    if (guess < this.#leaves.length && this.#leaves[guess] === leaf) return guess;
    const known = this.#numbers.get(leaf);
    if (known !== undefined) return known;
    const own = detached(leaf);
    this.#numbers.set(own, this.#leaves.length);
    return this.#leaves.push(own) - 1;
  }

  #setLeaves(leaves: string[]): void {
    this.#leaves = leaves;
    this.#numbers = new Map(leaves.map((leaf, number) => [leaf, number]));
  }
}

/**
 * The loop that most rows take, kept free of calls: a value for an untouched cell on its leaf's newest page. Returns the
 * first row from `from` on that is anything else.
 */
function fillAbsent({ heads, blocks, values }: Pages, rows: Observations, numbers: Int32Array, from: number): number {
  const { leaf, period, value } = rows;
  for (let row = from; row < leaf.length; row++) {
    const number = numbers[leaf[row]];
    if (number < 0) return row;
    const page = heads[number];
    const place = period[row] - blocks[page] * PAGE;
    if (!(place >= 0 && place < PAGE)) return row;
    const cell = page * PAGE + (place | 0);
    if (!Number.isNaN(values[cell]) || Number.isNaN(value[row])) return row;
    values[cell] = value[row];
  }
  return leaf.length;
}

const hasRegressor = (rows: Observations, row: number): boolean =>
  rows.regressors.some((column) => !Number.isNaN(column[row]));

const rank = (cell: number): number => (Number.isFinite(cell) ? cell : -Infinity);
