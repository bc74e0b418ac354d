/** What a reader of observations is asked for, and what it gives. */
import type { ReadTable } from '../table/read-table.js';
import type { Table } from '../table/table.js';
import type { FeedRequest } from './feed/read-feed.js';
import type { Roles } from './layout.js';
import type { Grouping } from './leaves.js';

/** What the caller knows about the keys. */
export interface KeyRules {
  /** Whether it will itself take the series with these keys for a total, and check it. */
  isStated(keys: readonly string[]): boolean;
  /** For a tree: a node's ancestors from the root down, then itself, then what it has of its own. */
  pathOf?(node: string): readonly string[];
}

export interface LongRequest extends Roles {
  /** Those of `numbers` that may also hold flags and categories. */
  readonly regressors?: readonly string[];
  /** What becomes of the columns that have no role. The default is `drop`. */
  readonly others?: 'drop' | 'text' | 'auto';
  /** Keeps every time as it is. Otherwise, with a frequency set, a time may give way to another of its period. */
  readonly exactTimes?: boolean;
  /** The input's name for a key, if it differs. It is asked after a look at the first rows, which come as text. */
  readonly findKey?: (key: string, preview: Table) => string | undefined;
  /**
   * For a table with a column a series: the values of `keys`, the key columns that it lacks, that the column `name`
   * stands for. By default one key takes the name as it is, and several take the parts of an id such as `ACT/Canberra`.
   */
  readonly keysOfSeries?: (name: string, keys: readonly string[]) => readonly string[];
  /** Whether the caller adds rows up, so that a table of every node must lose those that are sums already. */
  readonly dropsSums?: () => boolean;
  /** Whether the caller knows what a row with these keys is, though one of them is empty or called a total. */
  readonly isAccounted?: (keys: readonly string[], wide: boolean) => boolean;
  /** Present if totals among the rows are to be found, and counted once. */
  readonly keyRules?: (wide: boolean) => KeyRules;
  readonly records?: FeedRequest['records'];
}

/** What a caller with a structure tells the reader. */
export type KeyHooks = Pick<LongRequest, 'findKey' | 'keysOfSeries' | 'isAccounted' | 'dropsSums' | 'keyRules'>;

export interface LongTable extends ReadTable {
  /** The name of the time column, which is text: the `time` setting, or `ds`. */
  readonly time: string;
  /** The names of the value columns: those requested, or the `value` setting, or `y`. */
  readonly values: readonly string[];
  /** Whether the input had a column a series or a column a period. */
  readonly wide: boolean;
  /** The rows by their keys. Whoever numbers the leaves may overwrite it. */
  readonly byKeys: Grouping;
  /** The first and last times in the periods whose other times gave way, as `exactTimes` describes. */
  readonly outerTimes: readonly number[];
}
