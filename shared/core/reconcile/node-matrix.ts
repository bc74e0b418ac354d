import type { NodeMatrix } from './types.js';

/** Numbers in one block of working columns: 128 MB, so that a million nodes need no second copy of their residuals. */
const BLOCK_VALUES = 2 ** 24;
const MAX_BLOCK_WIDTH = 256;

/** A copy of `count` columns, from `first` on: in `room` if that is given, and it must be large enough. */
export function columnsOf(
  { width, values }: NodeMatrix,
  first: number,
  count: number,
  room?: Float64Array,
): Float64Array {
  const rows = values.length / width;
  const result = room?.subarray(0, rows * count) ?? new Float64Array(rows * count);
  for (let row = 0; row < rows; row++) {
    for (let at = 0; at < count; at++) result[row * count + at] = values[row * width + first + at];
  }
  return result;
}

/** Writes `block`, which has `count` columns, over those of `matrix` from `first` on. */
export function setColumns({ width, values }: NodeMatrix, first: number, count: number, block: Float64Array): void {
  for (let row = 0; row < values.length / width; row++) {
    for (let at = 0; at < count; at++) values[row * width + first + at] = block[row * count + at];
  }
}

/** A copy of the listed columns. One that lies outside the matrix is NaN. */
export function pickColumns({ width, values }: NodeMatrix, columns: readonly number[]): NodeMatrix {
  const rows = values.length / width;
  const result = new Float64Array(rows * columns.length);
  for (let row = 0, to = 0; row < rows; row++) {
    for (const column of columns) result[to++] = column >= 0 && column < width ? values[row * width + column] : NaN;
  }
  return { width: columns.length, values: result };
}

/** Divides `width` columns into blocks of bounded size, as `[first, count]`. */
export function columnBlocks(nodeCount: number, width: number): [number, number][] {
  const step = Math.max(8, Math.min(MAX_BLOCK_WIDTH, 4 * Math.floor(BLOCK_VALUES / nodeCount / 4)));
  return Array.from({ length: Math.ceil(width / step) }, (_, at) => [at * step, Math.min(step, width - at * step)]);
}

/** The sum of squares of each row, added to `sums`. */
export function addRowSquares(sums: Float64Array, values: Float64Array, width: number): Float64Array {
  for (let row = 0; row < sums.length; row++) {
    // Two running sums let the processor overlap the additions.
    let even = 0;
    let odd = 0;
    let at = row * width;
    for (const last = at + width - 1; at < last; at += 2) {
      even += values[at] * values[at];
      odd += values[at + 1] * values[at + 1];
    }
    sums[row] += even + odd + (width % 2 ? values[at] * values[at] : 0);
  }
  return sums;
}
