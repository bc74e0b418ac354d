/** Finds subtotals that stand in one column with their parts, above or below them, as in a compact pivot table. */
import { groupRows as listRows } from '../../core/hierarchy/row-groups.js';
import type { Grouping } from '../leaves.js';
import { Comparison, MANY_PERIODS } from './comparison.js';
import type { SeriesRows, SumOfParts, Verdict } from './series-rows.js';

/** Reports are not longer than this. */
export const MOST_REPORT_ROWS = 2 ** 16;
/** Within this share of a run's sum over all periods, a series is compared with it period by period. */
const NEAR = 0.005;

interface Outline {
  readonly totals: (SumOfParts & { readonly comparison: Comparison })[];
  /** Whether every series is a subtotal or part of one. */
  readonly isWhole: boolean;
}

/** `parents` has a row a series, in the order of the input. A series whose parent is -1 is passed over. */
export function subtotals(rows: SeriesRows, parents: Grouping): Verdict[] {
  if (rows.count > MOST_REPORT_ROWS) return [];
  const { rows: listed, offsets } = listRows(parents.groups, parents.count);
  const verdicts: Verdict[] = [];
  for (let parent = 0; parent < parents.count; parent++) {
    const down = listed.subarray(offsets[parent], offsets[parent + 1]).filter((series) => rows.sizes[series] > 0);
    if (down.length < 4) continue;
    const orders = [down, down.toReversed()];
    const outlines = orders.map((order) => outlineOf(rows, order, 2));
    // Once there are subtotals, a series that equals its neighbour may be that of a group of one.
    outlines.push(...orders.flatMap((order, at) => (outlines[at].totals.length > 0 ? outlineOf(rows, order, 1) : [])));
    const whole = outlines.find(({ isWhole }) => isWhole)?.totals;
    const sure = outlines.flatMap(({ totals }) => totals).find(({ comparison }) => comparison.isBeyondChance);
    const telling = whole?.reduce((sum, { comparison }) => sum + comparison.telling, 0) ?? 0;
    if (whole && whole.length > 1 && telling >= MANY_PERIODS) {
      verdicts.push({ kind: 'plain', totals: whole, comparison: whole[0].comparison });
    } else if (sure) verdicts.push({ kind: 'doubtful', totals: [sure], comparison: sure.comparison });
  }
  return verdicts;
}

/** Takes each series for the subtotal of the shortest run before it that it equals. A subtotal then stands for its run. */
function outlineOf(rows: SeriesRows, order: Int32Array, leastParts: number): Outline {
  const open: number[] = [];
  const totals: Outline['totals'] = [];
  for (const series of order) {
    const [stated, size] = [rows.sums[series], rows.sizes[series]];
    for (let from = open.length - 1, sum = 0, runSize = 0; from >= 0 && runSize <= 2 * size; from--) {
      sum += rows.sums[open[from]];
      runSize += rows.sizes[open[from]];
      if (open.length - from < leastParts || Math.abs(sum - stated) > NEAR * size) continue;
      const [parts, comparison] = [open.slice(from).map((part) => [part]), new Comparison()];
      rows.compare([series], parts, comparison);
      if (!comparison.always) continue;
      totals.push({ total: [series], parts, comparison });
      open.length = from;
      break;
    }
    open.push(series);
  }
  const found = new Set(totals.map(({ total }) => total[0]));
  return { totals, isWhole: open.every((series) => found.has(series)) };
}
