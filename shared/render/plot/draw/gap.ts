/** How far the levels' summed forecasts are from each other, before and after reconciling. */
import { TreecastError } from '../../../core/errors.js';
import { TOTAL } from '../../../core/hierarchy/node-id.js';
import { leavesOf, nodesByLevel, summingOf, type Nodes } from '../nodes.js';
import type { Curve, Scene } from '../scene.js';
import { drawChart } from './chart.js';
import { extentOf, figure } from './figures.js';
import { COLORS, QUIET } from './palette.js';
import { spanName } from './periods.js';
import { grid, type Sheet } from './sheet.js';

const MOST_PANELS = 8;
/** A gap below this share of the sums is rounding, as of a table written in single precision. */
const ROUNDING = 1e-6;

export function gapSheet({ nodes, calendar, forecasts }: Scene): Sheet {
  const { first, width: horizon, curves } = forecasts;
  const members = levelMembers(nodes);
  if (members.length < 2) {
    throw new TreecastError('BAD_SETTING', 'There is only one level, so there is no gap. Set levels, tree or summing.');
  }
  // The last level is kept, as the leaves are what most plans are made from.
  const below = [...members.keys()].slice(1).filter((level) => level < COLORS.length || level === members.length - 1);
  const shown = curves.toSorted((a, b) => Number(b.isBase) - Number(a.isBase)).slice(0, MOST_PANELS);
  const sums = shown.map(({ mean }) => members.map((level) => sumOf(mean, level, horizon)));
  const inPercent = sums.every(([top]) => !top.some((value) => value <= 0));
  const gaps = sums.map((levels) => below.map((level) => gapOf(levels[level], levels[0], inPercent)));
  const [unit, including] = [inPercent ? '%' : '', extentOf([[0], ...gaps.flat()])];

  const headingOf = ({ name, isBase }: Curve): string =>
    isBase ? 'Before reconciling' : shown[0].isBase ? 'After reconciling' : name;
  const panels = gaps.map((levels, at): Sheet['body'] => {
    const [, widest] = extentOf(levels.map((values) => values.map(Math.abs)));
    const caption =
      widest > 0 ? `Largest gap: ${figure(widest)}${unit}` : widest === 0 ? 'No gap: every level adds up' : 'No sums';
    const lines = levels.map((values, level) => ({
      first,
      values,
      color: widest > 0 ? COLORS[level] : QUIET,
      weight: 1.8,
    }));
    return (width) =>
      drawChart({ calendar, lines, including, unit, heading: headingOf(shown[at]), caption }, width, 260);
  });
  const notes = [
    below.length < members.length - 1 && `Shows ${below.length} of the ${members.length - 1} lower levels.`,
    shown.length < curves.length &&
      `Shows the first ${shown.length} of ${curves.length} models. Set models to see others.`,
    gaps.flat().some((values) => values.includes(NaN)) && 'A level has no sum where one of its nodes has no forecast.',
  ];
  return {
    title: 'Do the levels add up?',
    subtitle:
      `How far each level's forecasts, summed, lie above or below ${nodes.levels[0] === TOTAL ? "the total's" : `those of ${nodes.levels[0]}`}, ` +
      `${spanName(calendar, first, horizon)}.`,
    legend: below.map((level, at) => ({ name: nodes.levels[level], color: COLORS[at], shape: 'line' })),
    notes: [...forecasts.cautions, ...notes.filter((note) => note !== false)],
    body: (width) => grid(panels, panels.length > 1 && width > 600 ? 2 : 1, width),
  };
}

/** For each level, nodes that hold every leaf once: its own, and the leaves of the branches that end above it. */
function levelMembers(nodes: Nodes): number[][] {
  const summing = summingOf(nodes);
  return nodesByLevel(nodes).map((own, level) => {
    const holders = new Int32Array(summing.leafCount);
    for (const node of own) for (const leaf of leavesOf(summing, node)) holders[leaf]++;
    if (holders.some((count) => count > 1)) {
      throw new TreecastError(
        'BAD_SETTING',
        `The ${nodes.levels[level]} of a crossed summing matrix overlap, and have no one sum. Give levels instead.`,
      );
    }
    return own.concat([...summing.leafNodes.filter((_, leaf) => holders[leaf] === 0)]);
  });
}

function sumOf(values: Float64Array, nodes: readonly number[], horizon: number): Float64Array {
  return new Float64Array(horizon).map((_, step) =>
    nodes.reduce((sum, node) => sum + values[node * horizon + step], 0),
  );
}

function gapOf(sums: Float64Array, top: Float64Array, inPercent: boolean): Float64Array {
  const [, size] = extentOf([top.map(Math.abs)]);
  return sums.map((sum, step) => {
    const gap = sum - top[step];
    return Math.abs(gap) <= ROUNDING * size ? 0 : inPercent ? (100 * gap) / top[step] : gap;
  });
}
