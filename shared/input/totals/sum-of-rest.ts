/** Finds the members of a column that equal the sum of the others under the same parent. */
import { groupRows as listRows } from '../../core/hierarchy/row-groups.js';
import type { TextColumn } from '../../table/table.js';
import type { Grouping } from '../leaves.js';
import { Comparison, MANY_PERIODS, NEAR } from './comparison.js';
import { isMean, isTotal, memberTotalledBy, namingOf } from './names.js';
import type { SeriesRows, SumOfParts, Verdict } from './series-rows.js';

/** A member that is the sum in this share of the periods is a total with mistakes in it. */
const MOSTLY = 0.8;
/** After so many periods, a member that has missed in most is not compared any further. */
const ENOUGH_PERIODS = 50;
const FEW_PERIODS = 3;
/** Beyond this, the others would hold every amount more often than any table has levels. */
const MOST_COPIES = 5;

/** The series under each parent. */
type Families = (parent: number) => Int32Array;

/**
 * `column` and `parents` have a row a series, and a series whose parent is -1 is passed over. A member is judged once,
 * on all the parents that have it.
 */
export function sumsOfRest(rows: SeriesRows, column: TextColumn, parents: Grouping): Verdict[] {
  const { rows: listed, offsets } = listRows(parents.groups, parents.count);
  const seriesOf: Families = (parent) => listed.subarray(offsets[parent], offsets[parent + 1]);
  const candidates = candidatesIn(rows, column, parents.count, seriesOf);
  const parentsOf = new Map(candidates.map(({ code }) => [code, new Set<number>()]));
  parents.groups.forEach((parent, series) => parent >= 0 && parentsOf.get(column.codes[series])?.add(parent));

  const families = new Map<number, Map<number, number[]>>();
  const membersOf = (parent: number): Map<number, number[]> => {
    let members = families.get(parent);
    if (members) return members;
    families.set(parent, (members = new Map<number, number[]>()));
    for (const series of seriesOf(parent)) {
      if (!members.has(column.codes[series])) members.set(column.codes[series], []);
      members.get(column.codes[series])!.push(series);
    }
    return members;
  };

  return candidates.flatMap(({ code, copies, only }) => {
    const comparison = new Comparison(copies);
    const name = column.dictionary[code] ?? '';
    const naming = namingOf(name);
    const totals: SumOfParts[] = [];
    for (const parent of parentsOf.get(code)!) {
      if (naming !== 'total' && comparison.checked > Math.max(ENOUGH_PERIODS, 2 * comparison.matched)) return [];
      const members = membersOf(parent);
      const total = members.get(code)!;
      const parts =
        only === undefined ? [...members.values()].filter((part) => part !== total) : [members.get(only) ?? []];
      totals.push({ total, parts });
      rows.compare(total, parts, comparison);
    }
    const kind = only === undefined ? kindOf(comparison, name) : kindOfSubtotal(comparison);
    return kind ? { kind, totals, comparison } : [];
  });
}

/** A member, by its code, that is worth comparing period by period. */
interface Candidate {
  readonly code: number;
  /** As `Comparison` has it. */
  readonly copies?: number;
  /** The one member that it sums, as `North Total` sums `North`. */
  readonly only?: number;
}

function candidatesIn(rows: SeriesRows, column: TextColumn, parentCount: number, seriesOf: Families): Candidate[] {
  const { dictionary, codes } = column;
  // By member, with the empty one first: its own sum, that of its siblings, and the most siblings that it has.
  const [own, others, siblings, within] = [0, 0, 0, 0].map(() => new Float64Array(dictionary.length + 1));
  for (let parent = 0; parent < parentCount; parent++) {
    const members = new Set<number>();
    let sum = 0;
    for (const series of seriesOf(parent)) {
      members.add(codes[series] + 1);
      within[codes[series] + 1] += rows.sums[series];
      sum += rows.sums[series];
    }
    for (const member of members) {
      if (members.size > 1) {
        own[member] += within[member];
        others[member] += sum - within[member];
        siblings[member] = Math.max(siblings[member], members.size - 1);
      }
      within[member] = 0;
    }
  }

  const largest = own.reduce((most, sum) => Math.max(most, sum));
  let codeOf: Map<string, number> | undefined;
  return [-1, ...dictionary.keys()].flatMap((code): Candidate[] => {
    const [name, sum, rest, count] = [dictionary[code] ?? '', own[code + 1], others[code + 1], siblings[code + 1]];
    if (count === 0) return [];
    const totalled = memberTotalledBy(name);
    const only = totalled && (codeOf ??= new Map(dictionary.map((text, at) => [text, at]))).get(totalled);
    if (typeof only === 'number') return [{ code, only }];

    if (isMean(name) && count > 1) return [{ code, copies: count }];

    const isNear = (copies: number): boolean => count > copies && Math.abs(copies * sum - rest) < NEAR * Math.abs(sum);
    // A named total may cover fewer periods than its parts.
    const isNamed = Math.abs(sum) >= NEAR * Math.abs(rest) && namingOf(name);
    const copies = Math.round(rest / sum);
    const isAboveSubtotals = sum === largest && copies > 1 && copies <= MOST_COPIES && isNear(copies);
    return [...(isAboveSubtotals ? [{ code, copies }] : []), ...(isNear(1) || isNamed ? [{ code }] : [])];
  });
}

/** `Colgate Total` may be a product beside `Colgate`, so here the numbers decide. */
function kindOfSubtotal({ always, checked, matched }: Comparison): Verdict['kind'] | undefined {
  if (always) return 'plain';
  return matched > 0 && matched >= MOSTLY * checked ? 'doubtful' : undefined;
}

/** The more a name says, the less the numbers have to. */
function kindOf(comparison: Comparison, name: string): Verdict['kind'] | undefined {
  const naming = namingOf(name);
  const { always, isBeyondChance, checked, matched, near, telling, mostParts, largestGap, ratio } = comparison;
  if (isMean(name)) return always ? 'plain' : undefined;
  if (comparison.copies > 1) return always && isBeyondChance ? 'doubtful' : undefined;
  const isNamed = naming === 'total' ? telling > 0 || matched >= MANY_PERIODS : naming && telling >= FEW_PERIODS;
  if (always && (isNamed || isBeyondChance)) return 'plain';
  if (matched >= MOSTLY * checked && (isNamed || isBeyondChance)) return 'doubtful';
  if (naming === 'total' && mostParts > 1) {
    // A total above its parts may cover some that are not listed.
    const isLikely = near >= MOSTLY * checked || (isTotal(name) && ratio >= 1);
    if (checked >= MANY_PERIODS && isLikely) return 'doubtful';
    return ratio >= (mostParts > 2 ? 0.5 : 1 - NEAR) ? 'possible' : undefined;
  }
  if (!always || telling < MANY_PERIODS || largestGap > 0) return undefined;
  return mostParts === 2 && comparison.hasSimpleShare ? 'possible' : 'doubtful';
}
