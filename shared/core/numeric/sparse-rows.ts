/** A matrix as compressed sparse rows: row `i` holds `values` at `columns`, both over `offsets[i] .. offsets[i + 1]`. */
export interface SparseRows {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly offsets: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

/** Where each column's entries would start in the transpose, and the rows that hold them, in ascending order. */
export function transposePattern(
  offsets: Int32Array,
  columns: Int32Array,
  columnCount: number,
): { offsets: Int32Array; rows: Int32Array; sources: Int32Array } {
  const starts = new Int32Array(columnCount + 1);
  for (let at = 0; at < columns.length; at++) starts[columns[at] + 1]++;
  for (let column = 0; column < columnCount; column++) starts[column + 1] += starts[column];
  const next = starts.slice();
  const rows = new Int32Array(columns.length);
  const sources = new Int32Array(columns.length);
  for (let row = 0; row + 1 < offsets.length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const to = next[columns[at]]++;
      rows[to] = row;
      sources[to] = at;
    }
  }
  return { offsets: starts, rows, sources };
}

export function transpose(matrix: SparseRows): SparseRows {
  const { offsets, rows, sources } = transposePattern(matrix.offsets, matrix.columns, matrix.columnCount);
  const values = new Float64Array(sources.length);
  for (let at = 0; at < values.length; at++) values[at] = matrix.values[sources[at]];
  return { rowCount: matrix.columnCount, columnCount: matrix.rowCount, offsets, columns: rows, values };
}

/** Adds `factor` times `count` values of `source` to as many of `target`. */
export function addScaled(
  target: Float64Array,
  to: number,
  source: Float64Array,
  from: number,
  count: number,
  factor: number,
): void {
  for (let at = 0; at < count; at++) target[to + at] += factor * source[from + at];
}

/** `matrix` times `dense` (row-major, `width` columns), added to `result`. */
export function sparseProduct(
  matrix: SparseRows,
  dense: Float64Array,
  width: number,
  result: Float64Array = new Float64Array(matrix.rowCount * width),
): Float64Array {
  const { offsets, columns, values } = matrix;
  for (let row = 0; row < matrix.rowCount; row++) {
    const to = row * width;
    let at = offsets[row];
    // Four rows at a time: the loop is bound by its stores.
    for (; at + 3 < offsets[row + 1]; at += 4) {
      const a = columns[at] * width;
      const b = columns[at + 1] * width;
      const c = columns[at + 2] * width;
      const d = columns[at + 3] * width;
      const timesA = values[at];
      const timesB = values[at + 1];
      const timesC = values[at + 2];
      const timesD = values[at + 3];
      for (let k = 0; k < width; k++) {
        result[to + k] +=
          timesA * dense[a + k] + timesB * dense[b + k] + (timesC * dense[c + k] + timesD * dense[d + k]);
      }
    }
    for (; at < offsets[row + 1]; at++) addScaled(result, to, dense, columns[at] * width, width, values[at]);
  }
  return result;
}
