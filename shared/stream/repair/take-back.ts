/**
 * Takes rows back out of the history. The input that the log still holds is merged twice, with them and without, and each
 * cell moves by the difference. That brings back a value which they had replaced, and a row which they had made a repeat.
 */
import { TreecastError } from '../../core/errors.js';
import { areAlike, haveSameValue, valueOf, type Cell } from '../../engine/history/cell.js';
import { History } from '../../engine/history/history.js';
import { SeenIds } from '../../engine/history/seen-ids.js';
import type { Table } from '../../table/table.js';
import { shardOf } from '../rows/leaves.js';
import type { Draft } from './draft.js';
import { holds, InputRows, type RowVisitor } from './input-rows.js';
import { shifted } from './patch.js';
import type { InputRange } from './record.js';
import type { StreamView } from './stream-view.js';

/** The rows to take back. `table` stands in for records that the log no longer has. */
export interface Retracted {
  readonly range: InputRange;
  readonly table?: Table | undefined;
}

/** The cells that the rows can have touched, and the ids that they had, each with its leaf as it was sent. */
interface Reach {
  readonly leaves: Set<string>;
  from: number;
  to: number;
  readonly ids: [leaf: string, id: string][];
}

/** The input within a reach, merged as a worker would. */
class Merged {
  readonly history: History;
  readonly ids = new SeenIds();
  readonly #reach: Reach;

  constructor({ settings }: StreamView, reach: Reach) {
    this.history = new History(settings);
    this.#reach = reach;
  }

  readonly add: RowVisitor = ({ id, ...rows }, leafOf) => {
    const { leaves, from, to } = this.#reach;
    const names = Array.from(rows.period, (period, row) => {
      const leaf = period >= from && period <= to ? leafOf(row) : undefined;
      if (leaf === undefined || !leaves.has(leaf)) return '';
      return id?.[row] && !this.ids.add(rows.leaves[rows.leaf[row]], id[row], period) ? '' : leaf;
    });
    this.history.add({ ...rows, leaves: names, leaf: Int32Array.from(names.keys()) }, (row) => names[row] !== '');
  };
}

export async function takeBack(draft: Draft, { range, table }: Retracted): Promise<void> {
  const { view } = draft;
  const { log, topics, settings } = view;
  if (view.isRenumbered) {
    throw new TreecastError(
      'LOG_GAP',
      `${topics.observations} has been made again or cut short, so its offsets no longer tell which rows to take back. ` +
        'Use treecast erase, and send the right rows.',
    );
  }
  const input = new InputRows(view);
  const reach = await reachOf(input, { range, table });
  const [withRows, without] = [new Merged(view, reach), new Merged(view, reach)];
  const addToBoth: RowVisitor = (...rows) => [withRows, without].forEach((merged) => merged.add(...rows));
  const addRetracted: RowVisitor = table ? () => {} : withRows.add;
  const extents = await log.extents(topics.observations);
  if (table) input.readTable(table, range, withRows.add);
  for (const [partition, { start }] of extents.entries()) {
    const all = { partition, first: start, end: view.cut[partition] };
    await input.read(all, (record) => (holds(range, partition, record) ? addRetracted : addToBoth));
  }

  const held = new History(settings);
  await draft.read(
    (leaf) => reach.leaves.has(leaf),
    reach,
    (leaf, period, cell) => held.setCell(leaf, period, cell),
  );
  for (const leaf of reach.leaves) {
    for (const period of new Set([...held.periodsOf(leaf), ...without.history.periodsOf(leaf)])) {
      const [own, from, to] = [held, withRows.history, without.history].map((history) => history.cellAt(leaf, period));
      const cell = areAlike(from, to) ? own : lessened(own, from, to, settings.duplicates === 'sum');
      if (areAlike(cell, own)) draft.keep(period, own);
      else draft.change({ leaf, period, from: own, to: cell });
    }
  }
  if (reach.ids.length > 0) freeIds(draft, reach, without.ids);
  if (extents.some(({ start }) => start > 0)) draft.notes.push(...doubtsOf(view));
}

async function reachOf(input: InputRows, { range, table }: Retracted): Promise<Reach> {
  const reach: Reach = { leaves: new Set(), from: Infinity, to: -Infinity, ids: [] };
  const note: RowVisitor = ({ leaves, leaf, period, id }, leafOf) => {
    for (let row = 0; row < period.length; row++) {
      if (id?.[row]) reach.ids.push([leaves[leaf[row]], id[row]]);
      const name = leafOf(row);
      if (name === undefined) continue;
      reach.leaves.add(name);
      [reach.from, reach.to] = [Math.min(reach.from, period[row]), Math.max(reach.to, period[row])];
    }
  };
  if (table) input.readTable(table, range, note);
  else await input.read(range, () => note);
  // A row that shares an id with one of them may lie in any period.
  return reach.ids.length > 0 ? { ...reach, from: -Infinity, to: Infinity } : reach;
}

/** A cell can hold more than the input shows, from records that are gone; or less, where rows were refused at the time. */
function lessened(held: Cell, from: Cell, to: Cell, sums: boolean): Cell {
  if (haveSameValue(held, to) && !haveSameValue(held, from)) return held;
  const cell = shifted(held, { from, to }, sums);
  const tookTooMuch = valueOf(cell, 0) < 0 && [held, from, to].every((each) => valueOf(each, 0) >= 0);
  return tookTooMuch ? to : cell;
}

/** Ids that no other row has can be sent again. */
function freeIds(draft: Draft, { ids }: Reach, others: SeenIds): void {
  const freed = Array.from({ length: draft.view.settings.shards }, () => new SeenIds());
  for (const [leaf, id] of ids) if (others.add(leaf, id, 0)) freed[shardOf(draft.view, leaf)].add(leaf, id, 0);
  freed.forEach((each, shard) => draft.forgetIds(shard, each));
}

function doubtsOf({ settings, topics }: StreamView): string[] {
  const gone = `The oldest records of ${topics.observations} are gone`;
  if (settings.duplicates !== 'sum') return [`${gone}. If these rows replaced values from them, send those again.`];
  if (settings.idColumn === undefined) return [];
  return [`${gone}. If these rows repeated ids from them, the first rows are taken out too: send those again.`];
}
