import { feedRulesOf } from '../../config/feed.js';
import { isSubDaily } from '../../core/calendar/create-calendar.js';
import type { Settings } from '../../config/settings.js';
import { joinId, splitId } from '../../core/hierarchy/node-id.js';
import { groupRows } from '../../core/hierarchy/row-groups.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { TreeStructure } from '../../core/hierarchy/tree-structure.js';
import { nameFinder } from '../../table/column-plan.js';
import { toRows } from '../../table/convert.js';
import { readTable } from '../../table/read-table.js';
import { holdsNothing, holdsNumbers, isDate } from '../../input/column-kinds.js';
import { loadObservations } from '../../input/load-observations.js';
import type { Observations } from '../../input/observations.js';
import { RegressorWords } from '../../input/regressors.js';
import type { Table } from '../../table/table.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import type { Batch } from '../../engine/batch.js';
import { History } from '../../engine/history/history.js';

/**
 * A copy of the batch's history with the regressors of `future`: a table of keys, time and regressors. As in a wide
 * table, a row that lacks keys holds for every leaf that has those it gives.
 */
export async function withFuture(
  { history, calendar, origin, structure }: Batch,
  settings: Settings,
  future: Data,
): Promise<History> {
  const { regressors: numbers } = settings;
  const readWord = new RegressorWords(numbers).read;
  const { table } = await readTable(await sourceOf(future), settings, { numbers, readWord, others: 'text' });
  const rows = toRows(table).map((row) => ({ ...row, [settings.value ?? 'y']: null }));
  // Read in the finest unit and then placed by the model's own calendar, which a few rows could not reproduce.
  const { unit } = calendar.spec;
  const frequency = unit === 'step' ? unit : isSubDaily(unit) ? 'second' : 'day';
  const flat = { ...feedRulesOf({}), idColumn: undefined, revisionColumn: undefined };
  const long: Settings = { ...settings, ...flat, frequency, layout: 'long' };

  const keys = keysOfWide(table, structure, settings.time);
  const levels = keys?.length ? [keys] : undefined;
  const wide = keys && (await loadObservations(rows, { ...long, levels, tree: undefined, shardBy: undefined }));
  const isWide = wide && !hasRepeats(wide.observations);
  const read = isWide ? wide : await loadObservations(rows, long);
  const observations = isWide ? forEachLeaf(wide.observations, keys, structure, history.leaves) : read.observations;
  const period = observations.period.map((finest) => calendar.periodOf(read.calendar.startOf(finest)));

  const extended = new History(settings, history.content());
  extended.add({ ...observations, period }, (row) => period[row] > origin);
  return extended;
}

/** The keys that `table` has. Undefined if it has all, or another column that may name leaves, as a misnamed key does. */
function keysOfWide({ columns }: Table, structure: Structure, time = 'ds'): string[] | undefined {
  const find = nameFinder(columns.map(({ name }) => name));
  const keys = structure.keyColumns.filter((key) => find(key).length > 0);
  const taken = [...keys, time].flatMap(find);
  const isNode = (text: string): boolean =>
    structure instanceof TreeStructure && structure.tree.find(text) !== undefined;
  const mayNameLeaves = columns.some((column, at) => {
    if (column.kind === 'number' || taken.includes(at) || holdsNothing(column)) return false;
    return holdsNumbers(column) ? column.dictionary.every(isNode) : !column.dictionary.every(isDate);
  });
  return keys.length === structure.keyColumns.length || mayNameLeaves ? undefined : keys;
}

/** Times that repeat are those of a long table. */
const hasRepeats = ({ leaf, period }: Observations): boolean =>
  new Set(Array.from(period, (time, row) => `${leaf[row]} ${time}`)).size < period.length;

/** Repeats the rows of `given`, whose series are named by `keys` alone, for each of `leaves` under them. */
function forEachLeaf(
  given: Observations,
  keys: string[],
  structure: Structure,
  leaves: readonly string[],
): Observations {
  const positions = keys.map((key) => structure.keyColumns.indexOf(key));
  const { rows, offsets } = groupRows(given.leaf, given.leaves.length);
  const rowsOf = new Map(given.leaves.map((id, at) => [id, rows.subarray(offsets[at], offsets[at + 1])]));
  const own = leaves.map((leaf) => [...(rowsOf.get(joinId(positions.map((at) => splitId(leaf)[at]))) ?? [])]);
  const take = (values: Float64Array): Float64Array => Float64Array.from(own.flat(), (row) => values[row]);
  return {
    leaves,
    leaf: Int32Array.from(own.flatMap((some, leaf) => some.map(() => leaf))),
    period: take(given.period),
    value: take(given.value),
    regressors: given.regressors.map(take),
  };
}
