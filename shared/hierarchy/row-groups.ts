import type { Summing } from './summing.js';

/** Row numbers in groups: group `g` is `rows[offsets[g] .. offsets[g + 1])`. */
export interface RowGroups {
  readonly rows: Int32Array;
  readonly offsets: Int32Array;
}

/** One group for each slot that has a row; `slots` ascends. */
export interface SlotGroups extends RowGroups {
  readonly slots: Int32Array;
}

/** Groups all rows by `groupOf`, in source order within each group. A row of group -1 is left out. */
export function groupRows(groupOf: Int32Array, groupCount: number): RowGroups {
  const offsets = new Int32Array(groupCount + 1);
  for (let row = 0; row < groupOf.length; row++) if (groupOf[row] >= 0) offsets[groupOf[row] + 1]++;
  for (let group = 0; group < groupCount; group++) offsets[group + 1] += offsets[group];
  const rows = new Int32Array(offsets[groupCount]);
  const next = offsets.slice();
  for (let row = 0; row < groupOf.length; row++) if (groupOf[row] >= 0) rows[next[groupOf[row]]++] = row;
  return { rows, offsets };
}

/** The distinct periods in order, and each row's slot: its index among them. Far-apart periods then cost nothing. */
export function slotsOf(period: Float64Array): { periods: Float64Array; slot: Int32Array } {
  const arrivals = new Map<number, number>();
  const slot = new Int32Array(period.length);
  for (let row = 0; row < period.length; row++) {
    let arrival = arrivals.get(period[row]);
    if (arrival === undefined) arrivals.set(period[row], (arrival = arrivals.size));
    slot[row] = arrival;
  }
  const periods = Float64Array.from(arrivals.keys()).sort();
  const ranks = new Int32Array(periods.length);
  periods.forEach((value, rank) => (ranks[arrivals.get(value)!] = rank));
  for (let row = 0; row < slot.length; row++) slot[row] = ranks[slot[row]];
  return { periods, slot };
}

/** Finds the rows under each node, by period. A node costs its own rows, however many periods the table has. */
export class NodeGrouper {
  readonly #summing: Pick<Summing, 'offsets' | 'members'>;
  readonly #byLeaf: RowGroups;
  readonly #slot: Int32Array;
  readonly #counts: Int32Array;
  readonly #slots: Int32Array;
  readonly #offsets: Int32Array;
  readonly #rows: Int32Array;

  /** `byLeaf` has one group for each column of `summing`, and `slot` one entry for each row of the table. */
  constructor(summing: Pick<Summing, 'offsets' | 'members'>, byLeaf: RowGroups, slot: Int32Array, slotCount: number) {
    this.#summing = summing;
    this.#byLeaf = byLeaf;
    this.#slot = slot;
    this.#counts = new Int32Array(slotCount);
    this.#slots = new Int32Array(slotCount);
    this.#offsets = new Int32Array(slotCount + 1);
    this.#rows = new Int32Array(byLeaf.rows.length);
  }

  /** The result is a view of buffers that the next call overwrites. */
  groupsOf(node: number): SlotGroups {
    const [slot, counts, touched, offsets, grouped] = [
      this.#slot,
      this.#counts,
      this.#slots,
      this.#offsets,
      this.#rows,
    ];
    const { rows, offsets: starts } = this.#byLeaf;
    const leaves = this.#summing.members.subarray(this.#summing.offsets[node], this.#summing.offsets[node + 1]);
    let size = 0;
    for (const leaf of leaves) {
      for (let at = starts[leaf]; at < starts[leaf + 1]; at++) {
        if (counts[slot[rows[at]]]++ === 0) touched[size++] = slot[rows[at]];
      }
    }
    const slots = touched.subarray(0, size).sort();
    for (let group = 0; group < size; group++) {
      offsets[group + 1] = offsets[group] + counts[slots[group]];
      counts[slots[group]] = offsets[group];
    }
    for (const leaf of leaves) {
      for (let at = starts[leaf]; at < starts[leaf + 1]; at++) grouped[counts[slot[rows[at]]]++] = rows[at];
    }
    for (let group = 0; group < size; group++) counts[slots[group]] = 0;
    return { slots, offsets: offsets.subarray(0, size + 1), rows: grouped.subarray(0, offsets[size]) };
  }
}
