/** Periods in a page. Part of the snapshot format. */
export const PAGE = 16;

/** A cell that no row has touched. */
export const ABSENT = NaN;
/** A cell whose row had no value. Values are finite, so neither mark can be one. */
export const UNKNOWN = Infinity;

/**
 * Leaves' histories in shared memory, as pages of consecutive periods. Memory follows the rows, so ragged series and
 * stray dates cost nothing extra. Page `p` holds the periods from `blocks[p] * PAGE`, at cells `p * PAGE` onward.
 */
export interface Pages {
  /** Each leaf's newest page; `next` chains the rest, in no order of time, and ends with -1. */
  readonly heads: Int32Array;
  readonly next: Int32Array;
  readonly blocks: Float64Array;
  readonly values: Float64Array;
  /** What rounding left out of summed values. Absent until a sum is inexact. */
  readonly remainders: Float64Array | undefined;
  readonly regressors: readonly Float64Array[];
}

/** Copies one leaf's cells of `plane` for the periods from `start` into `out`, with ABSENT where it has no page. */
export function readCells(
  pages: Pages,
  leaf: number,
  plane: Float64Array,
  start: number,
  out: Float64Array,
  remainders?: Float64Array,
): void {
  out.fill(ABSENT);
  for (let page = pages.heads[leaf]; page >= 0; page = pages.next[page]) {
    const shift = pages.blocks[page] * PAGE - start;
    if (shift <= -PAGE || shift >= out.length) continue;
    const to = Math.min(shift + PAGE, out.length) | 0;
    const offset = (page * PAGE - shift) | 0;
    let at = Math.max(shift, 0) | 0;
    if (remainders) for (; at < to; at++) out[at] = plane[at + offset] + remainders[at + offset];
    else for (; at < to; at++) out[at] = plane[at + offset];
  }
}
