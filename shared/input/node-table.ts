/** Tables of every node, as `forecast` and `aggregate` write them, read under fewer levels than they have. */
import { coarseFrequencies } from '../core/calendar/coarse-frequencies.js';
import { BARE_NUMBER } from '../core/calendar/parse-time.js';
import { splitId, TOTAL } from '../core/hierarchy/node-id.js';
import { foldName } from '../table/column-plan.js';
import { keepRows, textColumn } from '../table/columns.js';
import type { ReadTable } from '../table/read-table.js';
import type { Table, TextColumn } from '../table/table.js';

/** The columns that `withoutSums` needs as text. There are none unless `preview` begins as such a table does. */
export function nodeTableColumns({ columns }: Table, keys: readonly string[]): string[] {
  const names = columns.map(({ name }) => name);
  const isKey = (name: string): boolean => keys.some((key) => foldName(key) === name);
  if (names[0] !== 'level' || names[1] !== 'unique_id' || isKey('level') || isKey('unique_id')) return [];
  return ['level', ...(names.includes('frequency') && !isKey('frequency') ? ['frequency'] : [])];
}

/**
 * Leaves out the rows that `keys` alone cannot tell from their own parts: those of coarser windows, and if the table has
 * further keys, those of every level but the finest. `names` are from `nodeTableColumns`.
 */
export function withoutSums(
  read: ReadTable,
  names: readonly string[],
  keys: readonly string[],
  time?: string,
): ReadTable {
  const [levels, frequencies] = names.map((name): TextColumn | undefined => textColumn(read.table, name));
  if (!levels) return read;
  const finest = finestLevel(levels.dictionary, keys);
  const isStep = time !== undefined && textColumn(read.table, time).dictionary.every((text) => BARE_NUMBER.test(text));
  const coarse = coarseFrequencies(frequencies?.dictionary ?? [], isStep, undefined);
  const isKept = (row: number): boolean =>
    (finest === undefined || levels.dictionary[levels.codes[row]] === finest) &&
    !coarse.has(frequencies?.dictionary[frequencies.codes[row]] ?? '');
  if (levels.codes.every((_, row) => isKept(row))) return read;

  const kept = [finest && `of the level ${finest}`, coarse.size > 0 && 'at the finest frequency'].filter(Boolean);
  return {
    ...keepRows(read, isKept),
    notes: [...read.notes, `Used only the rows ${kept.join(' ')}, as the others hold the same amounts again.`],
  };
}

/** Undefined if no level has a key beyond `keys`, or none has them all. A tree's depths are named by no keys. */
function finestLevel(levels: readonly string[], keys: readonly string[]): string | undefined {
  const keysOf = (level: string): string[] => (level === TOTAL ? [] : splitId(level).map(foldName));
  const wanted = keys.map(foldName);
  const isOurs = levels.some((level) => level === TOTAL || wanted.includes(keysOf(level)[0]));
  if (!isOurs || levels.every((level) => keysOf(level).every((key) => wanted.includes(key)))) return undefined;
  return levels
    .filter((level) => !/^depth_\d+$/.test(level) && wanted.every((key) => keysOf(level).includes(key)))
    .sort((a, b) => keysOf(b).length - keysOf(a).length)
    .at(0);
}
