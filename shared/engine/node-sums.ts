import { type MarkedSeries, NO_VALUE } from '../core/models/review/reviewing.js';
import type { Summing } from '../core/hierarchy/summing.js';
import { addExactly, roundingError } from '../core/numeric/exact-sum.js';
import { fillGaps, type Filled } from './history/fill.js';
import { readCells, type Pages, UNKNOWN } from './history/pages.js';
import type { Plan } from './plan.js';

/** The periods that a task works on: `length` of history from `start`, and then `ahead` more for regressors. */
export interface TaskPeriods {
  readonly start: number;
  readonly length: number;
  readonly ahead: number;
}

/** A list of numbers for each leaf: that of leaf `i` is `values[offsets[i] .. offsets[i + 1])`. */
export interface LeafLists {
  readonly offsets: Int32Array;
  readonly values: Float64Array;
}

/** Where nodes' sums come from: their leaves. All arrays are shared. */
export interface LeafSource {
  readonly pages: Pages;
  readonly summing: Summing;
  /** The number in `pages` of each leaf of `summing`. */
  readonly numbers: Int32Array;
  /** 0 for a retired leaf. */
  readonly live: Int32Array;
  /** Pairs of the first and the last period to treat as unknown. */
  readonly ignored?: LeafLists | undefined;
  /** Pairs of a period and an amount, as in Verdict. */
  readonly corrections?: LeafLists | undefined;
}

/** Unrounded sums, a row a node, laid out as in `NodeSums`. */
export interface SumRows {
  readonly window: TaskPeriods;
  /** Each node's first period. */
  readonly first: Float64Array;
  readonly high: Float64Array;
  readonly low: Float64Array;
}

/** Values in one row of sums. */
export function sumWidth(window: TaskPeriods, { regressors, reviews, ignore }: Plan): number {
  return (1 + 2 * regressors.length + Number(reviews) + Number(ignore.length > 0)) * (window.length + window.ahead);
}

/**
 * One node's running sums, reused from node to node. A row is made of planes, each as long as the window with its periods
 * ahead: the value's sum; for each regressor its sum and the count of leaves that gave it; the leaves' corrections, if a
 * model reads them; and under `ignore`, the values as they were given.
 */
export class NodeSums {
  readonly high: Float64Array;
  readonly low: Float64Array;
  /** The node's first period. */
  first = Infinity;
  readonly #plan: Plan;
  readonly #window: TaskPeriods;
  /** One row's worth, for a leaf on its way in and the rounded sums on their way out. */
  readonly #row: Float64Array;
  readonly #planes: Float64Array[];
  readonly #values: Float64Array;
  /** Where the last two planes begin in a row. */
  readonly #correctionsAt: number;
  readonly #givenAt: number;
  readonly #gaps: Uint8Array;
  #hasGaps = false;

  constructor(plan: Plan, window: TaskPeriods) {
    const width = sumWidth(window, plan);
    const stride = window.length + window.ahead;
    this.#plan = plan;
    this.#window = window;
    this.high = new Float64Array(width);
    this.low = new Float64Array(width);
    this.#row = new Float64Array(width);
    this.#planes = Array.from({ length: width / stride }, (_, at) =>
      this.#row.subarray(at * stride, (at + 1) * stride),
    );
    this.#values = this.#row.subarray(0, window.length);
    this.#correctionsAt = (1 + 2 * plan.regressors.length) * stride;
    this.#givenAt = plan.ignore.length > 0 ? width - stride : 0;
    this.#gaps = new Uint8Array(window.length);
  }

  clear(): void {
    this.high.fill(0);
    this.low.fill(0);
    this.first = Infinity;
    this.#hasGaps = false;
  }

  /** Adds a node's leaves. `filled` is updated only if the node is itself a leaf, so each leaf counts once. */
  addLeaves(source: LeafSource, node: number, filled?: Filled): void {
    const { pages, summing, numbers, live, corrections } = source;
    const { start, length } = this.#window;
    const values = this.#values;
    for (let member = summing.offsets[node]; member < summing.offsets[node + 1]; member++) {
      const leaf = summing.members[member];
      const isOwn = filled !== undefined && summing.leafNodes[leaf] === node;
      const gaps = isOwn && this.#plan.reviews ? this.#gaps.fill(0) : undefined;
      readCells(pages, numbers[leaf], pages.values, start, values, pages.remainders);
      const cells = this.#givenAt > 0 ? values.slice() : undefined;
      const first = fillGaps(values, this.#plan.missing, isOwn ? filled : undefined, gaps);
      if (cells) this.#ignore(source, leaf, cells, first, gaps);
      addExactly(this.high, this.low, values, first, length);
      this.first = Math.min(this.first, start + first);
      this.#hasGaps = gaps?.some(Boolean) ?? false;
      if (corrections) this.#addCorrections(listOf(corrections, leaf));
      if (this.#plan.regressors.length > 0) this.#addRegressors(pages, numbers[leaf], live[leaf] === 1);
    }
  }

  /** Adds a row of sums whose window ends where this one does, and starts no sooner. */
  addRow(rows: SumRows, row: number): void {
    const stride = rows.window.length + rows.window.ahead;
    this.first = Math.min(this.first, rows.first[row]);
    for (const part of [rows.high, rows.low]) {
      this.#row.fill(0);
      this.#planes.forEach((plane, at) => {
        const from = (row * this.#planes.length + at) * stride;
        plane.set(part.subarray(from, from + stride), plane.length - stride);
      });
      addExactly(this.high, this.low, this.#row, 0, this.#row.length);
    }
  }

  writeRow(rows: SumRows, row: number): void {
    rows.first[row] = this.first;
    rows.high.set(this.high, row * this.high.length);
    rows.low.set(this.low, row * this.low.length);
  }

  /** The rounded sums from the node's first period; regressors run on into the periods ahead. Valid until the next add. */
  series(): MarkedSeries {
    for (let at = 0; at < this.#row.length; at++) this.#row[at] = this.high[at] + this.low[at];
    const skip = this.first - this.#window.start;
    const regressors = this.#plan.regressors.map((name, at) => {
      const [sums, counts] = [this.#planes[1 + 2 * at], this.#planes[2 + 2 * at]];
      const isSummed = this.#plan.sumRegressors.includes(name);
      counts.forEach((count, period) => (sums[period] = count === 0 ? NaN : sums[period] / (isSummed ? 1 : count)));
      return sums.subarray(skip);
    });
    const corrections = this.#row.subarray(this.#correctionsAt + skip, this.#correctionsAt + this.#window.length);
    return {
      start: this.first,
      values: this.#values.subarray(skip),
      regressors,
      ...(this.#hasGaps && { gaps: this.#gaps.subarray(skip) }),
      ...(this.#plan.reviews && corrections.some(Boolean) && { corrections }),
    };
  }

  /** The values of the last `series()`, with nothing ignored. */
  given(): Float64Array {
    return this.#row.subarray(this.#givenAt + this.first - this.#window.start, this.#givenAt + this.#window.length);
  }

  /** Adds the leaf's values to those as given, and makes them anew from its `cells` without the ignored ones. */
  #ignore(
    { ignored }: LeafSource,
    leaf: number,
    cells: Float64Array,
    first: number,
    gaps: Uint8Array | undefined,
  ): void {
    const { start, length } = this.#window;
    addExactly(this.high.subarray(this.#givenAt), this.low.subarray(this.#givenAt), this.#values, first, length);
    const spans = ignored ? listOf(ignored, leaf) : [];
    for (let at = 0; at < spans.length; at += 2) {
      cells.fill(UNKNOWN, Math.max(first, spans[at] - start), Math.max(0, spans[at + 1] + 1 - start));
    }
    // With every value ignored, there is nothing else to go by.
    if (spans.length === 0 || !cells.some(Number.isFinite)) return;
    const known = fillGaps(cells, this.#plan.missing, undefined, gaps);
    this.#values.set(cells.fill(cells[known], first, known));
    gaps?.fill(NO_VALUE, first, known);
  }

  #addCorrections(pairs: Float64Array): void {
    for (let at = 0; at < pairs.length; at += 2) {
      const cell = this.#correctionsAt + pairs[at] - this.#window.start;
      const sum = this.high[cell] + pairs[at + 1];
      this.low[cell] += roundingError(this.high[cell], pairs[at + 1], sum);
      this.high[cell] = sum;
    }
  }

  /** A flag that has only ever been 1 or blank is 0 in the rows where it is blank. */
  #readBlanksAsOff(pages: Pages, leaf: number, flags: Float64Array): void {
    const past = flags.subarray(0, this.#window.length);
    if (!past.every((flag) => flag === 1 || Number.isNaN(flag)) || !past.includes(1)) return;
    const cells = new Float64Array(flags.length);
    readCells(pages, leaf, pages.values, this.#window.start, cells);
    flags.forEach((flag, at) => (flags[at] = Number.isNaN(flag) && !Number.isNaN(cells[at]) ? 0 : flag));
  }

  #addRegressors(pages: Pages, leaf: number, isLive: boolean): void {
    this.#plan.regressors.forEach((name, at) => {
      const [values, counts] = [this.#planes[1 + 2 * at], this.#planes[2 + 2 * at]];
      readCells(pages, leaf, pages.regressors[at], this.#window.start, values);
      this.#readBlanksAsOff(pages, leaf, values);
      // A sum that lacks one leaf's future value would be quietly too low, so there the gap spreads upward.
      const spreads = isLive && this.#plan.sumRegressors.includes(name) && values.some((value) => !Number.isNaN(value));
      values.forEach((value, period) => {
        counts[period] = Number.isNaN(value) ? 0 : 1;
        if (Number.isNaN(value) && !(spreads && period >= this.#window.length)) values[period] = 0;
      });
    });
    addExactly(this.high, this.low, this.#row, this.#planes[0].length, this.#correctionsAt);
  }
}

const listOf = ({ offsets, values }: LeafLists, leaf: number): Float64Array =>
  values.subarray(offsets[leaf], offsets[leaf + 1]);
