/** A page of nodes: the children of one, or what a search found. */
import type { Child } from '../dom.js';
import { capitalized, change, horizonName, isKnown, numberFormat, periodCount } from '../format.js';
import type { Page, Summary } from '../state.js';
import { badge, nodeLink, pager, table, type Column } from './parts.js';

interface Layout {
  /** Of the names. */
  readonly heading: Child;
  /** The level of their parent, whose keys the names leave out. */
  readonly above?: string;
  readonly second: Column<Summary>;
}

export const marksOf = ({ pinned, adjusted }: Summary): Child => [
  pinned && badge('Pinned'),
  adjusted !== 0 && badge('Adjusted'),
];

export function nodeTable(
  { run, place }: Page,
  { nodes, total }: { readonly total: number; readonly nodes: readonly Summary[] },
  { heading, above, second }: Layout,
): Child {
  const sums = nodes.map(({ sum }) => sum);
  const [whole, signed] = [numberFormat(sums), numberFormat(sums, 'exceptZero')];
  const hasLastYear = nodes.some(({ lastYearSum }) => isKnown(lastYearSum));
  return [
    table('nodes', nodes, [
      { heading, cell: (node) => [nodeLink(node, above), marksOf(node)] },
      second,
      { heading: capitalized(horizonName(run)), cell: ({ sum }) => whole(sum) },
      {
        heading: `vs. last ${hasLastYear ? 'year' : periodCount(run.horizon, run)}`,
        cell: ({ sum, lastYearSum, pastSum }) => change(sum, hasLastYear ? lastYearSum : pastSum),
        kind: 'number wide',
      },
      nodes.some((node) => isKnown(node.change)) && {
        heading: 'vs. previous forecast',
        cell: (node) => signed(node.change),
        kind: 'number wide',
      },
    ]),
    pager(place, total),
  ];
}
