/** The cells of a sheet or a text file, before it is known where its table is. */

/** A cell of a text file is text; one of a workbook may be a number. An empty cell is empty text. */
export type Cell = string | number;

export interface GridRow {
  readonly cells: readonly Cell[];
  readonly line: number;
}

/** The names of the columns, and the rows that they and what was skipped with them take up. */
export interface Heading {
  readonly names: readonly string[];
  /** The position of the first row of data. */
  readonly bodyAt: number;
  /** A sentence about what was done, without its place. */
  readonly note?: string;
}

/** What a caller that knows times and values can tell about the rows around them, as reports have them. */
export interface ReportRules {
  /** `at` is the row that looks most like the header. */
  headingOf(rows: readonly GridRow[], at: number, source: string): Heading;
  /** Whether a row with no value in it is a remark, if only such rows follow. */
  isRemark(cells: readonly Cell[], isSetApart: boolean): boolean;
}
