/** What every reader of a format is given, and what it gives back. */
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import type { ReportRules } from './grid-row.js';
import type { Mark } from './numbers.js';
import type { Table } from './table.js';

export type ReadSettings = Partial<Pick<Settings, 'decimal' | 'delimiter' | 'encoding' | 'sheet' | 'formulaGuard'>>;

/** Names are matched ignoring case and outer spaces, and come back as they are written here, in the input's order. */
export interface ColumnChoice {
  /** Columns to keep as text, exactly as typed. */
  readonly text?: readonly string[];
  /** Columns to read as numbers. A cell that is neither a finite number nor empty is an error. */
  readonly numbers?: readonly string[];
  /** Those of the named columns that may be absent. */
  readonly optional?: readonly string[];
  /** Columns to keep as text only while they have at most `MOST_LABELS` different texts. */
  readonly labels?: readonly string[];
  /**
   * What becomes of the columns that are not named. `auto` is numbers where every cell is one and none has a leading
   * zero, and otherwise text. The default is `drop` if any column is named, and `text` if none is.
   */
  readonly others?: 'drop' | 'text' | 'numbers' | 'auto';
  /** For a text column of a text file or sheet: what may stand for a cell, once there are too many kinds to keep. */
  readonly coarsen?: { readonly name: string; readonly text: (cell: string) => string };
}

export interface TableRequest extends ColumnChoice {
  /** The number that text in a column of numbers stands for, though it spells none. NaN leaves it to the reader. */
  readonly readWord?: (text: string, column: string) => number;
  /** Whether a sheet's cell that shows `10%` reads as that text. Otherwise it is the number 0.1. */
  readonly percents?: boolean;
  /** For a text file or a sheet. */
  readonly report?: ReportRules;
  /**
   * Chooses the columns after a look at the first rows, which come as text under the input's own names. The columns
   * named beside it then only help to find the header. `source` names the input, for errors.
   */
  readonly choose?: (preview: Table, source: string) => ColumnChoice;
  readonly records?: RecordCollector | undefined;
}

/** Takes the JSON records, of every file or of an array, that are more than flat rows. They become the last part. */
export interface RecordCollector {
  /** Whether it takes the records that begin with this one. */
  wants(first: unknown): boolean;
  /** Whether a whole JSON document is one record, and not a table. */
  isRecord(document: unknown): boolean;
  add(record: unknown, place: string): void;
  /** Undefined if it has taken none. */
  finish(source: string, notes: string[]): PlacedTable | undefined;
}

/** Where a row came from, such as `sales.csv, line 7`. */
export type Place = (row: number) => string;

export interface Reading {
  /** The input, as messages name it. */
  readonly source: string;
  readonly settings: ReadSettings;
  readonly request: TableRequest;
  /** Whole sentences about what was assumed. Readers add to it. */
  readonly notes: string[];
}

/** What a file tells about numbers such as `1,234`, in a column that does not show its own decimal mark. */
export interface MarkClues {
  readonly delimiter?: string;
  /** The mark that the file's columns of numbers agree on. */
  readonly decimal?: Mark;
}

export interface PlacedTable {
  readonly table: Table;
  readonly place: Place;
  /** Present for a text file or a sheet, for whoever reads one of its text columns as numbers later. */
  readonly clues?: MarkClues;
}

/** Reads one file or sheet. Undefined if the request's `records` has taken its rows. */
export type PartReader = () => Promise<PlacedTable | undefined>;

/** Among several parts, one with no rows is passed over. */
export class NoRowsError extends TreecastError {
  constructor(source: string, problem: string) {
    super('BAD_INPUT', `${source}: ${problem}`);
  }
}

export const badInput = (place: string, problem: string, cause?: unknown): TreecastError =>
  new TreecastError('BAD_INPUT', `${place}: ${problem}`, cause === undefined ? undefined : { cause });

export const badCell = (place: string, column: string, problem: string): TreecastError =>
  badInput(`${place}, column ${quote(column)}`, problem);

/** Remembers each row's line, at the cost of one entry wherever lines were skipped. */
export class Lines {
  readonly #rows: number[] = [];
  readonly #skipped: number[] = [];
  #lastSkipped = NaN;
  rowCount = 0;

  add(line: number): void {
    if (line - this.rowCount !== this.#lastSkipped) {
      this.#rows.push(this.rowCount);
      this.#skipped.push((this.#lastSkipped = line - this.rowCount));
    }
    this.rowCount++;
  }

  of(row: number): number {
    return row + this.#skipped[this.#rows.findLastIndex((first) => first <= row)];
  }
}
