import { hasCode, TreecastError } from '../core/errors.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { textColumn } from '../table/columns.js';
import type { Place } from '../table/reading.js';
import type { Table, TextColumn } from '../table/table.js';

/** Up to this many pairs are looked up in an array, and more in a map. */
const MOST_DENSE_PAIRS = 2 ** 22;

/**
 * The distinct leaves, in order of first appearance, and each row's index among them. `table` holds the key columns as
 * text. `leafOf` is called once for each combination of keys that occurs, with empty text for an empty cell.
 * `byKeys` spares grouping the rows again, and is overwritten.
 */
export function numberLeaves(
  table: Table,
  structure: Pick<Structure, 'keyColumns' | 'leafOf'>,
  place: Place,
  byKeys?: Grouping,
): { leaves: string[]; leaf: Int32Array } {
  const keys = structure.keyColumns.map((name) => textColumn(table, name));
  const { groups: leaf, count: groupCount } = byKeys ?? groupRows(keys, table.rowCount);

  // Outside the loop, since a closure over its variable would cost an allocation for every row.
  const leafAt = (row: number): string =>
    placed(() => structure.leafOf(keys.map((key) => key.dictionary[key.codes[row]] ?? '')), place, row);

  // Different keys may still name one leaf, as an empty cell and `(blank)` do.
  const positions = new Map<string, number>();
  const leafOfGroup = new Int32Array(groupCount).fill(-1);
  for (let row = 0; row < leaf.length; row++) {
    const group = leaf[row];
    if (leafOfGroup[group] < 0) {
      const id = leafAt(row);
      if (!positions.has(id)) positions.set(id, positions.size);
      leafOfGroup[group] = positions.get(id) as number;
    }
    leaf[row] = leafOfGroup[group];
  }
  return { leaves: [...positions.keys()], leaf };
}

/** Each row's group, as a number below `count`. */
export interface Grouping {
  readonly groups: Int32Array;
  readonly count: number;
}

/** A grouping as one more key for `groupRows`. */
export const groupColumn = ({ groups, count }: Grouping): Codes => ({ codes: groups, dictionary: { length: count } });

type Codes = Pick<TextColumn, 'codes'> & { readonly dictionary: { readonly length: number } };

/** Numbers the distinct combinations of keys, in order of first appearance. */
export function groupRows(keys: readonly Codes[], rowCount: number): Grouping {
  const groups = new Int32Array(rowCount);
  return {
    groups,
    count: keys.reduce((count, key) => splitGroups(groups, count, key.codes, key.dictionary.length + 1), 1),
  };
}

/** Splits each of `count` groups by one more key, renumbering `groups` in place. Returns the new count. */
function splitGroups(groups: Int32Array, count: number, codes: Int32Array, codeCount: number): number {
  const dense = count * codeCount <= MOST_DENSE_PAIRS ? new Int32Array(count * codeCount).fill(-1) : undefined;
  const sparse = new Map<number, number>();
  let found = 0;
  for (let row = 0, lastPair = -1, group = -1; row < groups.length; row++) {
    const pair = groups[row] * codeCount + codes[row] + 1;
    if (pair !== lastPair) {
      group = dense ? dense[pair] : (sparse.get(pair) ?? -1);
      if (group < 0 && dense) dense[pair] = group = found++;
      else if (group < 0) sparse.set(pair, (group = found++));
      lastPair = pair;
    }
    groups[row] = group;
  }
  return found;
}

function placed(leafOf: () => string, place: Place, row: number): string {
  try {
    return leafOf();
  } catch (cause) {
    throw hasCode(cause, 'BAD_INPUT', 'NOT_FOUND')
      ? new TreecastError('BAD_INPUT', `${place(row)}: ${cause.message}`, { cause })
      : cause;
  }
}
