import { quote, TreecastError } from '../core/errors.js';
import { textColumn } from '../table/columns.js';
import { readTable } from '../table/read-table.js';
import { badInput } from '../table/reading.js';

const COLUMNS = ['level', 'unique_id', 'from', 'to'] as const;

export type IgnoreEntry = Partial<Record<(typeof COLUMNS)[number], string | undefined>>;

/** The rows of a table of `level, unique_id, from, to`. A cell or a column may be left out, as a field of the setting may. */
export async function readIgnoreTable(path: string): Promise<IgnoreEntry[]> {
  const { table, place } = await readTable(path, {}, { text: [...COLUMNS], optional: [...COLUMNS], others: 'text' });
  // A column that is left out widens every row, so one that is only misspelt must not pass.
  const lacking = COLUMNS.slice(1).find((name) => !table.columns.some((column) => column.name === name));
  const stray = table.columns.find(({ name }) => ![...COLUMNS, 'reason'].includes(name.toLowerCase()));
  if (lacking && stray) {
    const problem = `ignore has the column ${quote(stray.name)}, and none called ${lacking}.`;
    throw new TreecastError('BAD_INPUT', `${path}: ${problem} Rename it, or add an empty ${lacking}.`);
  }
  const columns = COLUMNS.filter((name) => table.columns.some((column) => column.name === name)).map((name) =>
    textColumn(table, name),
  );
  return Array.from({ length: table.rowCount }, (_, row) => {
    const entry: IgnoreEntry = Object.fromEntries(
      columns.map(({ name, dictionary, codes }) => [name, dictionary[codes[row]]]),
    );
    if (entry.from ?? entry.to) return entry;
    throw badInput(
      place(row),
      'a row of ignore needs a time under from or to. Give the columns level, unique_id, from, to.',
    );
  });
}
