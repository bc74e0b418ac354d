/** The columns of a design. Most of an event's are zeros, which the products here skip. */
import { innerProduct } from '../../numeric/normal-equations.js';

export interface Column {
  /** The component that the column belongs to: `trend`, `yearly`, `holidays`. */
  readonly part: string;
  readonly values: Float64Array;
  /** Where each of `values` stands, in rising order. Without it they stand in every row. */
  readonly rows?: Int32Array;
}

/** The column's product with a vector that has a value for every row. */
export function times({ values, rows }: Column, vector: Float64Array): number {
  if (!rows) return innerProduct(values, vector);
  let sum = 0;
  for (let at = 0; at < rows.length; at++) sum += values[at] * vector[rows[at]];
  return sum;
}

/** out += weight · column */
export function addColumn(out: Float64Array, { values, rows }: Column, weight: number): void {
  if (weight === 0) return;
  if (rows) for (let at = 0; at < rows.length; at++) out[rows[at]] += weight * values[at];
  else for (let t = 0; t < out.length; t++) out[t] += weight * values[t];
}

/** A new array of the columns' weighted sum. */
export function combine(columns: readonly Column[], weights: Float64Array, length: number): Float64Array {
  const sum = new Float64Array(length);
  columns.forEach((column, index) => addColumn(sum, column, weights[index]));
  return sum;
}

/** The same sum, kept apart by component. */
export function combineByPart(
  columns: readonly Column[],
  weights: Float64Array,
  length: number,
): Record<string, Float64Array> {
  const parts: Record<string, Float64Array> = {};
  columns.forEach((column, at) => addColumn((parts[column.part] ??= new Float64Array(length)), column, weights[at]));
  return parts;
}

/** A copy of the column, with each row multiplied by its factor. */
export function scaleRows(column: Column, factors: Float64Array): Column {
  const { rows } = column;
  const values = column.values.slice();
  if (rows) for (let at = 0; at < rows.length; at++) values[at] *= factors[rows[at]];
  else for (let t = 0; t < values.length; t++) values[t] *= factors[t];
  return { ...column, values };
}

/** A new XᵀX. `known` is that of some leading columns, which is copied and not worked out again. */
export function gramOfColumns(
  columns: readonly Column[],
  length: number,
  known: Float64Array = new Float64Array(0),
): Float64Array {
  const size = columns.length;
  const first = Math.round(Math.sqrt(known.length));
  const gram = new Float64Array(size * size);
  for (let i = 0; i < first; i++) gram.set(known.subarray(i * first, (i + 1) * first), i * size);
  const spread = new Float64Array(length);
  for (let i = first; i < size; i++) {
    const column = columns[i];
    if (column.rows) addColumn(spread.fill(0), column, 1);
    const full = column.rows ? spread : column.values;
    for (let j = 0; j <= i; j++) {
      const other = columns[j];
      gram[i * size + j] = gram[j * size + i] = other.rows ? times(other, full) : times(column, other.values);
    }
  }
  return gram;
}
