export type { Row, TableSource } from '../config/table-source.js';

/** Dictionary-coded text. A code of -1 is an empty cell. */
export interface TextColumn {
  readonly kind: 'text';
  readonly name: string;
  readonly dictionary: readonly string[];
  readonly codes: Int32Array;
  /** What the input called the column, if it has been renamed since. For errors. */
  readonly header?: string;
  /** Why the column could not be decoded. Its cells are then empty, and asking for it by name is an error. */
  readonly failure?: string;
  /** Set when the texts are period labels, so that typed formats can store them as dates, instants or integers. */
  readonly time?: 'date' | 'instant' | 'step';
}

/** NaN is an empty cell. */
export interface NumberColumn {
  readonly kind: 'number';
  readonly name: string;
  readonly values: Float64Array;
  /** As for a text column. */
  readonly header?: string;
}

export type Column = TextColumn | NumberColumn;

/** Columns of equal length with distinct names. */
export interface Table {
  readonly rowCount: number;
  readonly columns: readonly Column[];
}
