/** Checks the totals that an input states for parents against their children, and takes them out. */
import type { Settings } from '../config/settings.js';
import { quote } from '../core/errors.js';
import { Hierarchy } from '../core/hierarchy/hierarchy.js';
import { nodeLabels } from '../core/hierarchy/node-labels.js';
import { NodeGrouper } from '../core/hierarchy/row-groups.js';
import { total } from '../core/hierarchy/statistics.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { badInput, type Place } from '../table/reading.js';
import { countedRows, type LeafRows } from './leaf-rows.js';
import type { StatedTotal } from './placement.js';

/** A difference below this share of the children's size is arithmetic; below the next, it is taken for rounding. */
const NOISE = 1e-9;
const ROUNDING = 1e-3;

export interface WithoutTotals {
  /** The rows that remain. */
  readonly kept: Int32Array;
  readonly leaves: string[];
  /** For each row that remains, an index into `leaves`. */
  readonly leaf: Int32Array;
  readonly notes: string[];
}

/** `checkTotals`, and then the rows without them. */
export function stripTotals(
  rows: LeafRows,
  resolved: readonly (string | StatedTotal)[],
  settings: Settings,
  place: Place,
): WithoutTotals {
  const leaves = [...new Set(resolved.filter((leaf) => typeof leaf === 'string'))];
  const positions = new Map(leaves.map((leaf, at) => [leaf, at]));
  const moved = resolved.map((leaf) => (typeof leaf === 'string' ? positions.get(leaf)! : -1));
  const kept = rows.leaf.map((_, row) => row).filter((row) => moved[rows.leaf[row]] >= 0);
  const notes = checkTotals(rows, resolved, settings, place);
  return { kept, leaves, leaf: kept.map((row) => moved[rows.leaf[row]]), notes };
}

/** `resolved` says what each of `rows.leaves` is. Returns notes; throws BAD_INPUT for a total that does not add up. */
export function checkTotals(
  rows: LeafRows,
  resolved: readonly (string | StatedTotal)[],
  settings: Settings,
  place: Place,
): string[] {
  const totals = resolved.flatMap((total, leaf) => (typeof total === 'string' ? [] : { ...total, leaf }));
  if (totals.length === 0) return [];
  const firstRowOf = ({ leaf }: { leaf: number }): string => place(rows.leaf.indexOf(leaf));
  const structures = new Set(totals.map(({ structure }) => structure));
  const finders = new Map([...structures].map((structure) => [structure, leafFinder(structure, resolved)]));
  const under = totals.map((total) =>
    finders.get(total.structure)!(total, (problem) => badInput(firstRowOf(total), problem)),
  );
  const offsets = new Int32Array(totals.length + 1);
  under.forEach((members, at) => (offsets[at + 1] = offsets[at] + members.length + 1));
  // A total's own rows come first in each period, and its children's after them.
  const members = Int32Array.from(totals.flatMap(({ leaf }, at) => [leaf, ...under[at]]));
  const grouper = new NodeGrouper({ offsets, members }, countedRows(rows, settings), rows.slot, rows.slotCount);

  let largest = 0;
  totals.forEach(({ name, leaf }, at) => {
    const groups = grouper.groupsOf(at);
    groups.slots.forEach((_, group) => {
      const cell = groups.rows.subarray(groups.offsets[group], groups.offsets[group + 1]);
      const stating = cell.findLastIndex((row) => rows.leaf[row] === leaf) + 1;
      for (const values of stating > 0 ? rows.values : []) {
        const [stated, sum] = [total(values, cell, 0, stating), total(values, cell, stating, cell.length)];
        const gap = Math.abs(stated - sum);
        const size = cell.subarray(stating).reduce((sofar, row) => sofar + Math.abs(values[row]), 0);
        // An empty cell makes the gap NaN: what is not known cannot disagree.
        if (!(gap > NOISE * size)) continue;
        largest = Math.max(largest, gap);
        if (gap <= ROUNDING * size || gap <= roundingOf(values, cell)) continue;
        throw badInput(
          place(cell[0]),
          `${quote(name)} is ${stated}, but its children add up to ${sum}. Correct it or remove it; or, if its ` +
            'values are its own and not totals, set innerValues to own.',
        );
      }
    });
  });
  const which = totals.length === 1 ? `${quote(totals[0].name)} against its` : `${totals.length} parents against their`;
  const rounded = largest > 0 ? ` They differ by up to ${Number(largest.toPrecision(3))}, as if by rounding.` : '';
  return [`Checked ${which} children, and used only the children.${rounded}`];
}

/** What rounding each value to its last decimal could do to a sum. Whole numbers may be counts, and get nothing. */
function roundingOf(values: Float64Array, rows: Int32Array): number {
  for (let scale = 1; scale <= 1e6; scale *= 10) {
    const fits = rows.every((row) => Math.round(values[row] * scale) / scale === values[row]);
    if (fits) return scale === 1 ? 0 : rows.length / (2 * scale);
  }
  return 0;
}

/** Gives the positions in `resolved` of the leaves under a total's node. */
function leafFinder(
  structure: Structure,
  resolved: readonly (string | StatedTotal)[],
): (total: StatedTotal, refuse: (problem: string) => Error) => number[] {
  const positions = new Map(resolved.flatMap((leaf, at) => (typeof leaf === 'string' ? [[leaf, at] as const] : [])));
  const hierarchy = new Hierarchy(structure, positions.keys());
  const byLabel = new Map(nodeLabels(hierarchy).map((label, node) => [label, node]));
  const { offsets, members } = hierarchy.summing;
  return ({ name, id, level }, refuse) => {
    const node = level === undefined ? byLabel.get(id) : level === 0 ? 0 : hierarchy.find(level, id);
    if (node !== undefined && node >= 0 && node < hierarchy.size && positions.size > 0) {
      return Array.from(members.subarray(offsets[node], offsets[node + 1]), (at) =>
        positions.get(hierarchy.leaves[at])!,
      );
    }
    if (level !== undefined) {
      throw refuse(
        `${quote(name)} is a total, but nothing under it has values. If they are its own, set innerValues to own.`,
      );
    }
    const twin = hierarchy.ids.indexOf(id);
    throw refuse(
      twin >= 0
        ? `${quote(name)} names nodes of several levels. Write its level too, as in ${quote(`${hierarchy.levelOf(twin)}:${id}`)}.`
        : `${quote(name)} is neither a series nor the parent of one. Name a series by its keys joined with /: ${structure.keyColumns.join('/')}.`,
    );
  };
}
