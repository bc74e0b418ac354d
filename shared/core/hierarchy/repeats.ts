import type { RowGroups } from './row-groups.js';

/** Keeps, of each leaf's rows, the first with each id. `id` is a code below `idCount`, or -1 for none. */
export function dropRepeatedIds(byLeaf: RowGroups, id: Int32Array, idCount: number): RowGroups {
  const lastLeaf = new Int32Array(idCount).fill(-1);
  return compact(byLeaf, (rows, leaf) =>
    rows.filter((row) => {
      if (id[row] < 0) return true;
      const isNew = lastLeaf[id[row]] !== leaf;
      lastLeaf[id[row]] = leaf;
      return isNew;
    }),
  );
}

/** Keeps one row for each leaf and slot: the last or, with `ranks`, the greatest by the first rank that differs. */
export function keepLatest(
  byLeaf: RowGroups,
  slot: Int32Array,
  slotCount: number,
  ranks: readonly Float64Array[],
): RowGroups {
  const winners = new Int32Array(slotCount);
  const lastLeaf = new Int32Array(slotCount).fill(-1);
  return compact(byLeaf, (rows, leaf) => {
    for (const row of rows) {
      if (lastLeaf[slot[row]] !== leaf || !outranks(ranks, winners[slot[row]], row)) winners[slot[row]] = row;
      lastLeaf[slot[row]] = leaf;
    }
    return rows.filter((row) => winners[slot[row]] === row);
  });
}

/** An empty cell ranks below every number. */
function outranks(ranks: readonly Float64Array[], row: number, other: number): boolean {
  for (const rank of ranks) {
    const mine = Number.isNaN(rank[row]) ? -Infinity : rank[row];
    const theirs = Number.isNaN(rank[other]) ? -Infinity : rank[other];
    if (mine !== theirs) return mine > theirs;
  }
  return false;
}

/** Overwrites `groups.rows` with the rows that `keep` returns. */
function compact(groups: RowGroups, keep: (rows: Int32Array, group: number) => Int32Array): RowGroups {
  const offsets = new Int32Array(groups.offsets.length);
  for (let group = 0; group + 1 < offsets.length; group++) {
    const kept = keep(groups.rows.subarray(groups.offsets[group], groups.offsets[group + 1]), group);
    groups.rows.set(kept, offsets[group]);
    offsets[group + 1] = offsets[group] + kept.length;
  }
  return { rows: groups.rows.subarray(0, offsets[offsets.length - 1]), offsets };
}
