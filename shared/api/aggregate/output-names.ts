/** The user's own names for the columns `unique_id` and `ds` of an aggregate. */
import { z } from 'zod';
import { quote, TreecastError } from '../../core/errors.js';
import type { Table } from '../../table/table.js';

export interface OutputNames {
  /** The name of the result's column of nodes. Default: `unique_id`. */
  readonly idName?: string;
  /** The name of its column of periods. Default: `ds`. */
  readonly timeName?: string;
}

const name = z.string().trim().min(1, 'must not be empty');

export const nameFields = { idName: name.default('unique_id'), timeName: name.default('ds') };

/** Throws BAD_SETTING if a name is that of another column. */
export function* withNames(parts: Iterable<Table>, { idName, timeName }: Required<OutputNames>): Generator<Table> {
  const names = new Map(Object.entries({ unique_id: idName, ds: timeName }));
  for (const table of parts) {
    const columns = table.columns.map((column) => ({ ...column, name: names.get(column.name) ?? column.name }));
    for (const [option, given] of Object.entries({ idName, timeName })) {
      if (columns.filter((column) => column.name === given).length < 2) continue;
      throw new TreecastError(
        'BAD_SETTING',
        `${option} ${quote(given)} is another column of the result. Choose a free name.`,
      );
    }
    yield { ...table, columns };
  }
}
