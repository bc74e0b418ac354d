import { z } from 'zod';
import { list, toggle } from '../../config/fields.js';
import type { Options } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { takeRows } from '../../table/columns.js';
import type { Column, Table } from '../../table/table.js';
import { freeNames } from '../../table/node-columns.js';
import { parseOwnOptions } from '../own-options.js';
import { type Data, TableResult } from '../../table/table-result.js';
import { attributeColumns, depthColumn, loadTreeRows } from '../../input/tree/tree-rows.js';

export interface ExpandOptions extends Options {
  /** Columns of the tree to copy from each ancestor. */
  readonly attributes?: readonly string[];
  /** Adds each ancestor's `position` in the tree's source, from 0, to sort by. */
  readonly position?: boolean;
}

const fields = { attributes: list(z.string()).default([]), position: toggle().default(false) };

/** The result has rows × depth rows. */
const MOST_ROWS = 100_000_000;

export interface ExpandPlan {
  readonly inputRows: number;
  readonly rowCount: number;
  readonly notes: readonly string[];
  /** The table in parts of `partRows` rows, each made when it is needed. */
  parts(partRows: number): Iterable<Table>;
}

/** Repeats each row for its own node and for every node above that, which the new column `ancestor` names. */
export async function expand(data: Data, options: ExpandOptions): Promise<TableResult> {
  const plan = await planExpand(data, options);
  const [table] = plan.parts(Infinity);
  return new TableResult(table, plan.notes);
}

export async function planExpand(data: Data, options: ExpandOptions): Promise<ExpandPlan> {
  const { own, settings } = parseOwnOptions(fields, options);
  const { tree, table, node, notes } = await loadTreeRows(data, settings, () => ({ others: 'auto' }));
  const topDepth = tree.roots[0].depth;
  const rowCount = node.reduce((sum, at) => sum + tree.nodes[at].depth - topDepth + 1, 0);
  if (rowCount > MOST_ROWS) {
    const [size, most] = [rowCount, MOST_ROWS].map((count) => count.toLocaleString('en-US'));
    throw new TreecastError(
      'LIMIT',
      `Expanding would give ${size} rows, and the most is ${most}. Use rollup, which repeats none.`,
    );
  }

  const ids: Column = {
    kind: 'text',
    name: 'ancestor',
    dictionary: tree.nodes.map(({ id }) => id),
    codes: Int32Array.from(tree.nodes.keys()),
  };
  const position: Column = { kind: 'number', name: 'position', values: Float64Array.from(tree.nodes.keys()) };
  const added: Column[] = [];
  const nameOf = ({ name }: Column): string => name;
  for (const group of [
    [ids, depthColumn(tree)],
    attributeColumns(tree, own.attributes),
    own.position ? [position] : [],
  ]) {
    const names = freeNames(group.map(nameOf), [...table.columns, ...added].map(nameOf), 'ancestor_');
    added.push(...group.map((column, at) => ({ ...column, name: names[at] })));
  }

  function* parts(partRows: number): Generator<Table> {
    let [row, ancestor, left] = [0, node[0], rowCount];
    do {
      const size = Math.min(partRows, left);
      const [rows, ancestors] = [new Int32Array(size), new Int32Array(size)];
      for (let at = 0; at < size; at++) {
        rows[at] = row;
        ancestors[at] = ancestor;
        ancestor = tree.parents[ancestor] < 0 ? node[++row] : tree.parents[ancestor];
      }
      const repeated = table.columns.map((column) => takeRows(column, rows));
      yield { rowCount: size, columns: [...repeated, ...added.map((column) => takeRows(column, ancestors))] };
      left -= size;
    } while (left > 0);
  }
  return { inputRows: table.rowCount, rowCount, notes, parts };
}
