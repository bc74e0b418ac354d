import type { Series } from '../core/models/model.js';
import type { Summing } from '../core/hierarchy/summing.js';
import { addExactly } from '../core/numeric/exact-sum.js';
import { fillGaps, type Filled } from './history/fill.js';
import { readCells, type Pages } from './history/pages.js';
import type { Plan } from './plan.js';

/** The periods that a task works on: `length` of history from `start`, and then `ahead` more for regressors. */
export interface TaskPeriods {
  readonly start: number;
  readonly length: number;
  readonly ahead: number;
}

/** Where nodes' sums come from: their leaves. All arrays are shared. */
export interface LeafSource {
  readonly pages: Pages;
  readonly summing: Summing;
  /** The number in `pages` of each leaf of `summing`. */
  readonly numbers: Int32Array;
  /** 0 for a retired leaf. */
  readonly live: Int32Array;
}

/** Unrounded sums, a row a node, laid out as in `NodeSums`. */
export interface SumRows {
  readonly window: TaskPeriods;
  /** Each node's first period. */
  readonly first: Float64Array;
  readonly high: Float64Array;
  readonly low: Float64Array;
}

/** What forecasting some nodes showed, beside the forecasts. */
export interface Findings extends Filled {
  /** Whether a leaf's history has a negative value. */
  hasNegatives: boolean;
  /** What a model threw, for one of the nodes where it did. */
  problem?: string | undefined;
}

/** Values in one row of sums. */
export function sumWidth(window: TaskPeriods, regressors: number): number {
  return (1 + 2 * regressors) * (window.length + window.ahead);
}

/**
 * One node's running sums, reused from node to node. A row is the value's sum, then for each regressor its sum and the
 * count of leaves that gave it, each as long as the window with its periods ahead.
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

  constructor(plan: Plan, window: TaskPeriods) {
    const width = sumWidth(window, plan.regressors.length);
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
  }

  clear(): void {
    this.high.fill(0);
    this.low.fill(0);
    this.first = Infinity;
  }

  /** Adds a node's leaves. `findings` is updated only if the node is itself a leaf, so each leaf counts once. */
  addLeaves({ pages, summing, numbers, live }: LeafSource, node: number, findings?: Findings): void {
    const { start, length } = this.#window;
    const ignored = { missing: 0, unknown: 0 };
    for (let member = summing.offsets[node]; member < summing.offsets[node + 1]; member++) {
      const leaf = summing.members[member];
      const isOwn = findings !== undefined && summing.leafNodes[leaf] === node;
      readCells(pages, numbers[leaf], pages.values, start, this.#values, pages.remainders);
      const first = fillGaps(this.#values, this.#plan.missing, isOwn ? findings : ignored);
      addExactly(this.high, this.low, this.#values, first, length);
      this.first = Math.min(this.first, start + first);
      if (isOwn) for (let at = first; at < length; at++) findings.hasNegatives ||= this.#values[at] < 0;
      if (this.#planes.length > 1) this.#addRegressors(pages, numbers[leaf], live[leaf] === 1);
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
  series(): Series {
    for (let at = 0; at < this.#row.length; at++) this.#row[at] = this.high[at] + this.low[at];
    const skip = this.first - this.#window.start;
    const regressors = this.#plan.regressors.map((name, at) => {
      const [sums, counts] = [this.#planes[1 + 2 * at], this.#planes[2 + 2 * at]];
      const isSummed = this.#plan.sumRegressors.includes(name);
      counts.forEach((count, period) => (sums[period] = count === 0 ? NaN : sums[period] / (isSummed ? 1 : count)));
      return sums.subarray(skip);
    });
    return { start: this.first, values: this.#values.subarray(skip), regressors };
  }

  #addRegressors(pages: Pages, leaf: number, isLive: boolean): void {
    this.#plan.regressors.forEach((name, at) => {
      const [values, counts] = [this.#planes[1 + 2 * at], this.#planes[2 + 2 * at]];
      readCells(pages, leaf, pages.regressors[at], this.#window.start, values);
      // A sum that lacks one leaf's future value would be quietly too low, so there the gap spreads upward.
      const spreads = isLive && this.#plan.sumRegressors.includes(name) && values.some((value) => !Number.isNaN(value));
      values.forEach((value, period) => {
        counts[period] = Number.isNaN(value) ? 0 : 1;
        if (Number.isNaN(value) && !(spreads && period >= this.#window.length)) values[period] = 0;
      });
    });
    addExactly(this.high, this.low, this.#row, this.#planes[0].length, this.#row.length);
  }
}
