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
    let arrival = row > 0 && period[row] === period[row - 1] ? slot[row - 1] : arrivals.get(period[row]);
    if (arrival === undefined) arrivals.set(period[row], (arrival = arrivals.size));
    slot[row] = arrival;
  }
  const periods = Float64Array.from(arrivals.keys()).sort();
  const ranks = new Int32Array(periods.length);
  periods.forEach((value, rank) => (ranks[arrivals.get(value)!] = rank));
  for (let row = 0; row < slot.length; row++) slot[row] = ranks[slot[row]];
  return { periods, slot };
}

/** Replaces each of `codes` by its entry in `table`, in place. A loop is several times faster than `map`. */
export function recode(codes: Int32Array, table: Int32Array): Int32Array {
  for (let at = 0; at < codes.length; at++) codes[at] = table[codes[at]];
  return codes;
}

/** Finds the rows under each node, by period. A node costs its own rows, however many periods the table has. */
export class NodeGrouper {
  readonly #summing: Pick<Summing, 'offsets' | 'members'>;
  readonly #byLeaf: RowGroups;
  /** The slot of each of `byLeaf.rows`, so that a leaf's lie together. */
  readonly #slot: Int32Array;
  readonly #counts: Int32Array;
  readonly #slots: Int32Array;
  readonly #offsets: Int32Array;
  readonly #rows: Int32Array;
  /** 0, 1, 2, ...: the offsets of groups of one row. */
  readonly #singles: Int32Array;

  /** `byLeaf` has one group for each column of `summing`, and `slot` one entry for each row of the table. */
  constructor(summing: Pick<Summing, 'offsets' | 'members'>, byLeaf: RowGroups, slot: Int32Array, slotCount: number) {
    this.#summing = summing;
    this.#byLeaf = byLeaf;
    this.#slot = recode(byLeaf.rows.slice(), slot);
    this.#counts = new Int32Array(slotCount);
    this.#slots = new Int32Array(slotCount);
    this.#offsets = new Int32Array(slotCount + 1);
    this.#rows = new Int32Array(byLeaf.rows.length);
    this.#singles = this.#offsets.map((_, at) => at);
  }

  /** The result is a view of buffers that the next call may overwrite. */
  groupsOf(node: number): SlotGroups {
    const leaves = this.#summing.members.subarray(this.#summing.offsets[node], this.#summing.offsets[node + 1]);
    return (leaves.length === 1 && this.#asGiven(leaves[0])) || this.#sorted(leaves);
  }

  /** Most nodes are leaves, and most leaves have one row a period, in order. */
  #asGiven(leaf: number): SlotGroups | undefined {
    const { rows, offsets } = this.#byLeaf;
    const slots = this.#slot.subarray(offsets[leaf], offsets[leaf + 1]);
    for (let at = 1; at < slots.length; at++) if (slots[at] <= slots[at - 1]) return undefined;
    return {
      slots,
      offsets: this.#singles.subarray(0, slots.length + 1),
      rows: rows.subarray(offsets[leaf], offsets[leaf + 1]),
    };
  }

  /** A counting sort over the slots that occur. */
  #sorted(leaves: Int32Array): SlotGroups {
    const [counts, offsets] = [this.#counts, this.#offsets];
    let size = 0;
    for (const leaf of leaves) size = this.#count(leaf, size);
    const slots = this.#slots.subarray(0, size).sort();
    for (let group = 0; group < size; group++) {
      offsets[group + 1] = offsets[group] + counts[slots[group]];
      counts[slots[group]] = offsets[group];
    }
    for (const leaf of leaves) this.#scatter(leaf);
    for (let group = 0; group < size; group++) counts[slots[group]] = 0;
    return { slots, offsets: offsets.subarray(0, size + 1), rows: this.#rows.subarray(0, offsets[size]) };
  }

  /** Counts a leaf's rows by slot, and lists new slots after the first `size`. Returns the new size. */
  #count(leaf: number, size: number): number {
    const slot = this.#slot;
    const counts = this.#counts;
    for (let at = this.#byLeaf.offsets[leaf], end = this.#byLeaf.offsets[leaf + 1]; at < end; at++) {
      if (counts[slot[at]]++ === 0) this.#slots[size++] = slot[at];
    }
    return size;
  }

  #scatter(leaf: number): void {
    const { rows, offsets } = this.#byLeaf;
    const slot = this.#slot;
    const next = this.#counts;
    const grouped = this.#rows;
    for (let at = offsets[leaf], end = offsets[leaf + 1]; at < end; at++) grouped[next[slot[at]]++] = rows[at];
  }
}
