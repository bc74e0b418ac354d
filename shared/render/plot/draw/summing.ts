/** The summing matrix, a strip for each level. It costs leaves × levels, and its size does not grow with them. */
import type { Summing } from '../../../core/hierarchy/summing.js';
import { leavesOf, nameOf, nodesByLevel, summingOf, type Nodes } from '../nodes.js';
import { counted, extentOf } from './figures.js';
import { markup, type Content } from './markup.js';
import { COLORS, QUIET, TINT } from './palette.js';
import { stack, type Piece, type Sheet } from './sheet.js';
import { label, widthOf } from './text.js';

const ROW = 15;
const MOST_NAMED = 32;
const MOST_LEVELS = 24;
/** What a strip of unnamed rows is cut into, at most. */
const [MOST_ROWS, MOST_COLUMNS] = [80, 320];
const STRIP_HEIGHT = 2 * MOST_ROWS;

interface MatrixLayout {
  readonly nodes: Nodes;
  readonly summing: Summing;
  /** Each leaf's place from the left. */
  readonly places: Int32Array;
  readonly left: number;
  readonly width: number;
}

export function summingSheet(nodes: Nodes): Sheet {
  const summing = summingOf(nodes);
  const { leafCount, leafNodes } = summing;
  const all = nodesByLevel(nodes);
  const order = leafOrder(summing, all);
  const places = new Int32Array(leafCount);
  order.forEach((leaf, place) => (places[leaf] = place));
  const starts = nodes.ids.map((_, node) => extentOf([leavesOf(summing, node).map((leaf) => places[leaf])])[0]);
  const filled = all.filter(({ length }) => length > 0);
  const levels = filled.slice(0, MOST_LEVELS).map((members) => members.sort((a, b) => starts[a] - starts[b]));

  const named = levels.filter(({ length }) => length <= MOST_NAMED).flat();
  const isMerged = leafCount > MOST_COLUMNS || levels.some(({ length }) => length > MOST_ROWS);
  const notes = [
    isMerged &&
      `Neighbours share a cell, to at most ${MOST_ROWS} rows a level and ${MOST_COLUMNS} columns. A pale cell has only some of its leaves.`,
    named.length < levels.flat().length && `Levels of more than ${MOST_NAMED} nodes are drawn without names.`,
    levels.length < filled.length && `Shows the top ${levels.length} of ${filled.length} levels.`,
  ];
  return {
    title: 'How the series add up',
    subtitle:
      `The summing matrix: a row for each of ${counted(nodes.ids.length, 'node')} and a column for each of ` +
      `${counted(leafCount, 'leaf', 'leaves')}. A node is the sum of the leaves that are filled in its row.`,
    notes: notes.filter((note) => note !== false),
    body(full) {
      const left = Math.min(longestName(nodes, named) + 10, full * 0.36);
      const layout = { nodes, summing, places, left, width: Math.min(full - left, leafCount * 48) };
      const names =
        layout.width / leafCount >= 12
          ? [
              leafNames(
                layout,
                order.map((leaf) => leafNodes[leaf]),
              ),
            ]
          : [];
      return stack([...levels.map((members, at) => strip(layout, members, COLORS[at % COLORS.length])), ...names]);
    },
  };
}

/** Leaves with the same ancestors stand together, so that a nested level is a staircase. */
function leafOrder(summing: Summing, levels: readonly number[][]): number[] {
  const holders = levels.map((members) => {
    const holder = new Int32Array(summing.leafCount).fill(-1);
    for (const node of members) for (const leaf of leavesOf(summing, node)) holder[leaf] = node;
    return holder;
  });
  // Levels that cross the ones before them come last, or they would break up the finer nested ones.
  const isWithin = (inner: Int32Array, outer: Int32Array): boolean => {
    const above = new Map<number, number>();
    return inner.every(
      (node, leaf) => node < 0 || (above.get(node) ?? above.set(node, outer[leaf]).get(node)) === outer[leaf],
    );
  };
  const chain = holders.reduce<Int32Array[]>(
    (kept, holder) => (kept.length === 0 || isWithin(holder, kept.at(-1)!) ? [...kept, holder] : kept),
    [],
  );
  return Array.from({ length: summing.leafCount }, (_, leaf) => leaf).sort((a, b) => {
    const parting = chain.find((holder) => holder[a] !== holder[b]);
    return parting ? parting[a] - parting[b] : a - b;
  });
}

function strip(
  { nodes, summing, places, left, width }: MatrixLayout,
  members: readonly number[],
  color: string,
): Piece {
  const isNamed = members.length <= MOST_NAMED;
  const [rows, columns] = [Math.min(members.length, MOST_ROWS), Math.min(summing.leafCount, MOST_COLUMNS)];
  const columnOf = (place: number): number => Math.floor((place * columns) / summing.leafCount);
  const [held, room] = [new Int32Array(rows * columns), new Int32Array(columns)];
  for (const place of places) room[columnOf(place)]++;
  members.forEach((node, at) => {
    const row = Math.floor((at * rows) / members.length);
    for (const leaf of leavesOf(summing, node)) held[row * columns + columnOf(places[leaf])]++;
  });
  const filled = [held.map((count) => Number(count > 0)), held.map((count, at) => Number(count >= room[at % columns]))];
  const height = isNamed ? rows * ROW : STRIP_HEIGHT;
  const heading = `${nodes.levels[nodes.nodeLevels[members[0]]]} (${counted(members.length, 'node')})`;
  const nameAt = (node: number, row: number): Content =>
    label(nameOf(nodes, node), left - 8, 24 + row * ROW + 11, {
      size: 11,
      color: QUIET,
      anchor: 'end',
      width: left - 10,
    });
  const borders =
    width / columns >= 12 ? Array.from({ length: columns - 1 }, (_, at) => left + ((at + 1) * width) / columns) : [];
  return {
    height: height + 28,
    content: [
      label(heading, left, 18, { bold: true, width: Math.max(width, 200) }),
      markup`<svg x="${left}" y="24" width="${width}" height="${height}" viewBox="0 0 ${columns} ${rows}" preserveAspectRatio="none">`,
      markup`<rect width="${columns}" height="${rows}" fill="${TINT}"/>`,
      markup`<g stroke="${color}" stroke-width="${isNamed ? 0.9 : 1}">`,
      markup`<path d="${runsOf(filled[0], columns)}" opacity="0.4"/><path d="${runsOf(filled[1], columns)}"/></g></svg>`,
      borders.map((x) => markup`<path d="M${x},24v${height}" stroke="#fff" stroke-width="1.5"/>`),
      isNamed && members.map(nameAt),
    ],
  };
}

/** A stroke for each run of ones in a row. */
function runsOf(cells: Int32Array, columns: number): string {
  let path = '';
  for (let row = 0; row * columns < cells.length; row++) {
    const line = cells.subarray(row * columns, (row + 1) * columns);
    for (let from = line.indexOf(1), to; from >= 0; from = line.indexOf(1, to)) {
      to = line.includes(0, from) ? line.indexOf(0, from) : columns;
      path += `M${from} ${row + 0.5}H${to}`;
    }
  }
  return path;
}

function leafNames({ nodes, left, width }: MatrixLayout, leaves: readonly number[]): Piece {
  const room = Math.min(longestName(nodes, leaves), 200);
  const names = leaves.map((node, at) =>
    label(nameOf(nodes, node), -2, left + ((at + 0.5) * width) / leaves.length + 4, {
      size: 11,
      color: QUIET,
      anchor: 'end',
      width: room,
    }),
  );
  return { height: room + 8, content: markup`<g transform="rotate(-90)">${names}</g>` };
}

const longestName = (nodes: Nodes, among: readonly number[]): number =>
  extentOf([[0], among.map((node) => widthOf(nameOf(nodes, node), 11))])[1];
