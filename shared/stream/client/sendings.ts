/** The files that `send` has sent, as the registry lists them. */
import { createHash } from 'node:crypto';
import { hashPair, hashText } from '../../core/numeric/hash.js';
import type { Column, Table } from '../../table/table.js';
import type { Log } from '../log/port.js';
import type { Topics } from '../log/topics.js';
import { readRegistry } from '../registry-entries.js';
import { readRepairs } from '../repair/record.js';

/** One sending of a file. The first release stored only `at`. */
export interface Sending {
  readonly at: string;
  /** Starts the keys of its records. They lie in partition 0 from `first` up to `end`, perhaps among others. */
  readonly recordPrefix?: string;
  readonly first?: number;
  readonly end?: number;
}

export const SENT = 'sent/';

/** The sendings of these rows that have not been retracted, oldest first, each with its key in the registry. */
export async function sendingsOf(
  log: Log,
  topics: Topics,
  table: Table,
  digest: string,
): Promise<(Sending & { key: string })[]> {
  const all = await readRegistry<Sending>(log, topics, SENT);
  const earlierKey = all.some(({ first }) => first === undefined) && SENT + orderedDigestOf(table);
  const retractions = (await readRepairs(log, topics)).flatMap(({ action }) =>
    action.kind === 'retract' ? action : [],
  );
  const isRetracted = ({ key, first = NaN, end = NaN }: Sending & { key: string }): boolean =>
    retractions.some(({ range, sending }) =>
      sending ? sending === key : range.partition === 0 && range.first <= first && end <= range.end,
    );
  return all
    .filter(({ key }) => key.startsWith(`${SENT}${digest}/`) || key === earlierKey)
    .filter((sending) => !isRetracted(sending));
}

/** Of the rows as read, in whatever order they and their columns come. It is a sum of the rows' hashes, in 64 bits. */
export function digestOf(table: Table): string {
  const [rowCount, ...halves] = rowSumsOf(table);
  return `${rowCount}-${halves.map((sum) => sum.toString(16).padStart(8, '0')).join('')}`;
}

/** The number of rows, and two sums of their hashes. Those of a table's parts add up to its own, in 32 bits. */
export function rowSumsOf({ columns, rowCount }: Table): number[] {
  const fold = ({ name }: Column): string => name.trim().toLowerCase();
  const ordered = columns.toSorted((a, b) => (fold(a) < fold(b) ? -1 : 1));
  const halves = [1, 2].map((seed) => {
    const hashes = new Int32Array(rowCount);
    for (const column of ordered) mixIn(hashes, column, hashText(fold(column), seed));
    return hashes.reduce((total, hash) => (total + hash) >>> 0, 0);
  });
  return [rowCount, ...halves];
}

function mixIn(hashes: Int32Array, column: Column, seed: number): void {
  if (column.kind === 'text') {
    const byCode = Int32Array.from(['', ...column.dictionary], (text) => hashText(text, seed));
    for (let row = 0; row < hashes.length; row++) hashes[row] = hashPair(hashes[row], byCode[column.codes[row] + 1]);
    return;
  }
  const cell = new Float64Array(1);
  const words = new Int32Array(cell.buffer);
  for (let row = 0; row < hashes.length; row++) {
    // NaN has many bit patterns, and zero has two.
    cell[0] = Number.isNaN(column.values[row]) ? Infinity : column.values[row] + 0;
    hashes[row] = hashPair(hashPair(hashes[row] ^ seed, words[0]), words[1]);
  }
}

/** The digest by which the first release knew a file. */
function orderedDigestOf({ columns }: Table): string {
  const hash = createHash('sha256');
  for (const column of columns) {
    hash.update(JSON.stringify(column.name));
    if (column.kind === 'text') for (const text of column.dictionary) hash.update(JSON.stringify(text));
    hash.update(column.kind === 'text' ? column.codes : column.values);
  }
  return hash.digest('hex');
}
