import type { Settings } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import { recode } from '../../core/hierarchy/row-groups.js';
import { joinId } from '../../core/hierarchy/node-id.js';
import { foldName } from '../../table/column-plan.js';
import { takeRows, textColumn } from '../../table/columns.js';
import { sourceName } from '../../table/read-table.js';
import type { TableSource, TextColumn } from '../../table/table.js';
import { checkTotals } from '../../input/inner-totals.js';
import { leafRowsOf } from '../../input/leaf-rows.js';
import { withExactLevels } from '../../input/level-names.js';
import { hasHierarchy, loadStructure } from '../../input/load-structure.js';
import { freeNames, nodeColumns } from '../../table/node-columns.js';
import { Placement } from '../../input/placement.js';
import { countedWithNotes, grouping, readColumns, readSlots, type GroupedRows, type SeriesRequest } from './series.js';

type NodeSeries = GroupedRows & { hierarchy: Hierarchy };

/** Under `levels` or `tree`, every node's series. Otherwise the table's own, as the columns `keys` name them. */
export async function loadSeries(
  source: TableSource,
  settings: Settings,
  request: SeriesRequest,
  keys: readonly string[] | undefined,
): Promise<GroupedRows> {
  if (!hasHierarchy(settings)) return loadOwnSeries(source, settings, request, keys);
  if (keys) throw new TreecastError('BAD_SETTING', 'series is for a table without levels or tree. Remove one of them.');
  return loadNodeSeries(source, settings, request);
}

/** The series of every node of `levels` or `tree`. */
export function loadNodeSeries(source: TableSource, settings: Settings, request: SeriesRequest): Promise<NodeSeries> {
  return withExactLevels(source, settings, (exact) => readNodeSeries(source, exact, request));
}

async function readNodeSeries(source: TableSource, settings: Settings, request: SeriesRequest): Promise<NodeSeries> {
  const notes: string[] = [];
  const structure = await loadStructure(settings, notes);
  const placement = new Placement(structure, settings, sourceName(source));
  const long = await readColumns(source, settings, request, { keys: structure.keyColumns, ...placement.hooks });
  const { calendar, periods, slots, notes: timeNotes } = readSlots(long, settings);
  notes.push(...placement.notes, ...long.notes, ...timeNotes);
  const rows = leafRowsOf(long, placement, settings, slots);

  const resolved = placement.resolve(rows.leaves, long.wide);
  if (resolved) notes.push(...checkTotals(rows, resolved, settings, long.place));
  const named = resolved ?? rows.leaves;
  const hierarchy = new Hierarchy(structure, new Set(named.filter((leaf) => typeof leaf === 'string')));
  const positions = new Map(hierarchy.leaves.map((leaf, at) => [leaf, at]));
  const sorted = Int32Array.from(named, (leaf) => (typeof leaf === 'string' ? positions.get(leaf)! : -1));

  const byLeaf = countedWithNotes(
    { ...rows, leaves: hierarchy.leaves, leaf: recode(rows.leaf, sorted) },
    settings,
    notes,
  );
  return {
    size: hierarchy.size,
    hierarchy,
    input: long.table,
    clues: long.clues,
    values: long.values,
    calendar,
    periods,
    notes,
    groupsOf: grouping(hierarchy.summing, byLeaf, slots, request),
    namesOf: (range) => nodeColumns(hierarchy, structure.outputKeys, range),
  };
}

/** Without `keys`, a series is named by `unique_id`, and by `level` beside it, as Treecast's own tables have them. */
async function loadOwnSeries(
  source: TableSource,
  settings: Settings,
  request: SeriesRequest,
  keys: readonly string[] | undefined,
): Promise<GroupedRows> {
  const long = await readColumns(source, settings, request, { keys: keys ?? [], others: keys ? 'drop' : 'text' });
  const { table, values } = long;
  const called = (wanted: string): string[] =>
    table.columns.flatMap(({ name, kind }) => (kind === 'text' && foldName(name) === wanted ? name : []));
  const keyColumns = keys ?? (called('unique_id').length > 0 ? [...called('level'), ...called('unique_id')] : []);
  const { calendar, periods, slots, notes: timeNotes } = readSlots(long, settings);
  const notes = [...long.notes, ...timeNotes];
  if (!keys && keyColumns.length === 0 && table.rowCount > periods.length) {
    notes.push(
      'There is no unique_id column, so all rows were taken as one series. Set series or levels to part them.',
    );
  }
  const rows = leafRowsOf({ ...long, byKeys: undefined }, { keyColumns, leafOf: joinId }, settings, slots);
  const byLeaf = countedWithNotes(rows, settings, notes);
  const offsets = Int32Array.from({ length: rows.leaves.length + 1 }, (_, at) => at);
  return {
    size: rows.leaves.length,
    input: table,
    clues: long.clues,
    values,
    calendar,
    periods,
    notes,
    groupsOf: grouping({ offsets, members: offsets }, byLeaf, slots, request),
    namesOf({ from, to, repeat, following }) {
      const firstRows: number[] = [];
      for (let series = from; series < to; series++) {
        const times = typeof repeat === 'number' ? repeat : repeat(series);
        for (let time = 0; time < times; time++) firstRows.push(byLeaf.rows[byLeaf.offsets[series]]);
      }
      const [taken, names] = [Int32Array.from(firstRows), freeNames(keyColumns, following, 'key_')];
      return keyColumns.map((key, at) => ({
        ...(takeRows(textColumn(table, key), taken) as TextColumn),
        name: names[at],
      }));
    },
  };
}
