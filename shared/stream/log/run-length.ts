import type { Frame, FrameView } from '../../table/arrow/frames.js';

/** A column as runs of equal values: a row a run, with its end and its value. Undefined unless that halves its size. */
export function toRunLengths(column: Float64Array): Frame | undefined {
  const ends: number[] = [];
  for (let row = 1; row < column.length; row++) {
    if (column[row] !== column[row - 1] && 3 * ends.push(row) > column.length) return undefined;
  }
  if (column.length > 0) ends.push(column.length);
  const values = Float64Array.from(ends, (end) => column[end - 1]);
  return { rows: ends.length, columns: { ends: Int32Array.from(ends), values } };
}

export function fromRunLengths(frame: FrameView): Float64Array {
  const [ends, values] = [frame.integers('ends'), frame.numbers('values')];
  const column = new Float64Array(ends.at(-1) ?? 0);
  ends.forEach((end, run) => column.fill(values[run], run === 0 ? 0 : ends[run - 1], end));
  return column;
}
