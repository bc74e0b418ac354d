/** A forecast table as a planner's workbook: a sheet for each level, with the periods across. */
import { UNADJUSTED, type Adjustment } from '../../core/adjust/adjustment.js';
import { numberColumn, textColumn } from '../columns.js';
import { freeNames } from '../node-columns.js';
import type { Table, TextColumn } from '../table.js';
import { FIGURE, PLAN_SHEETS, REASON, type PlanFacts } from './plan-layout.js';
import {
  formatFor,
  periodCells,
  widthFor,
  type CellToWrite,
  type SheetColumn,
  type SheetToWrite,
  type StyledNumber,
} from './write-sheet.js';

const HOW_TO_EDIT = [
  [
    'To adjust',
    "Type over a forecast on a level's sheet, and give a reason at the end of its row. Shaded cells are adjusted already.",
  ],
  [
    'To apply',
    'Upload the workbook to the dashboard, or give it to treecast adjust, or to treecast forecast as --adjustments.',
  ],
] as const;

/** A node's rows in one part of the table. */
interface NodeRows {
  readonly part: Table;
  readonly first: number;
  readonly level: string;
  readonly id: string;
}

/** The periods of one frequency, which lie `steps` rows after each node's first. */
interface Periods {
  readonly frequency: string | undefined;
  readonly steps: readonly number[];
  readonly labels: readonly string[];
  readonly columns: readonly SheetColumn[];
}

/** `parts` are those of `forecastTable`: whole nodes, each with the same periods. */
export function planSheets(parts: readonly Table[], { about, adjustments }: PlanFacts): SheetToWrite[] {
  const nodes = parts.flatMap(nodesIn);
  const [own, ...coarser] = periodsOf(parts[0], nodes.find(({ first }) => first > 0)?.first ?? parts[0].rowCount);
  const figures = parts[0].columns.flatMap(({ kind, name }) => (kind === 'number' ? name : []));
  const levels = [...new Set(nodes.map(({ level }) => level))];
  const lines = [...about, ...HOW_TO_EDIT];
  return [
    ...levels.map((level) =>
      levelSheet(
        nodes.filter((node) => node.level === level),
        own,
      ),
    ),
    ...coarser.map((periods) => figureSheet(`By ${periods.frequency}`, nodes, periods, figures)),
    figureSheet(PLAN_SHEETS.details, nodes, own, figures.slice(1)),
    ...(adjustments.length > 0 ? [adjustmentSheet(adjustments)] : []),
    {
      name: PLAN_SHEETS.about,
      columns: [
        { header: 'How this was made', width: 20 },
        { header: '', width: 120 },
      ],
      rowCount: lines.length,
      rows: lines,
    },
    baselineSheet(nodes, own),
  ];
}

const textAt = ({ dictionary, codes }: TextColumn, row: number): string | undefined => dictionary[codes[row]];

function nodesIn(part: Table): NodeRows[] {
  const [levels, ids] = [textColumn(part, 'level'), textColumn(part, 'unique_id')];
  const nodes = [];
  for (let first = 0; first < part.rowCount; first++) {
    if (levels.codes[first] === levels.codes[first - 1] && ids.codes[first] === ids.codes[first - 1]) continue;
    nodes.push({ part, first, level: textAt(levels, first)!, id: textAt(ids, first)! });
  }
  return nodes;
}

function periodsOf(part: Table, count: number): Periods[] {
  const ds = textColumn(part, 'ds');
  // Only under `temporal` does the column before `ds`, which is then `frequency`, vary within a node.
  const before = part.columns[part.columns.indexOf(ds) - 1] as TextColumn;
  const isTemporal = before.codes[0] !== before.codes[count - 1];
  const all = Array.from({ length: count }, (_, step) => (isTemporal ? textAt(before, step) : undefined));
  return [...new Set(all)].map((frequency) => {
    const steps = [...all.keys()].filter((step) => all[step] === frequency);
    const labels = steps.map((step) => textAt(ds, step)!);
    const width = ds.time === 'instant' ? 20 : 14;
    return { frequency, steps, labels, columns: periodCells(labels, ds.time).map((header) => ({ header, width })) };
  });
}

function numbersOf({ part, first }: NodeRows, { steps }: Periods, figure: string): number[] {
  const { values } = numberColumn(part, figure);
  return steps.map((step) => values[first + step]);
}

function styled(values: readonly number[]): StyledNumber[] {
  const format = formatFor(values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0));
  return values.map((value) => ({ value, format }));
}

const columnOf = (header: string, texts: readonly string[]): SheetColumn => ({
  header,
  width: widthFor([header, ...texts]),
});

function* each<Item>(items: readonly Item[], rowsOf: (item: Item) => CellToWrite[][]): Generator<CellToWrite[]> {
  for (const item of items) yield* rowsOf(item);
}

function levelSheet(nodes: readonly NodeRows[], periods: Periods): SheetToWrite {
  const [
    {
      part: { columns },
      level,
    },
  ] = nodes;
  const keyAt = ({ part, first }: NodeRows, key: number): string | undefined =>
    textAt(part.columns[key] as TextColumn, first);
  const end = columns.findIndex(({ name }) => name === 'ds') - (periods.frequency === undefined ? 0 : 1);
  const keys = [...Array(end).keys()].slice(2).filter((key) => nodes.some((node) => keyAt(node, key) !== undefined));
  const keyNames = freeNames(
    keys.map((key) => columns[key].name),
    [FIGURE, REASON],
    'key_',
  );
  const isAdjusted = columns.some(({ name, kind }) => name === UNADJUSTED && kind === 'number');
  const rowOf = (node: NodeRows): CellToWrite[] => {
    const usual = numbersOf(node, periods, isAdjusted ? UNADJUSTED : 'forecast');
    const cells = styled(numbersOf(node, periods, 'forecast')).map((cell, at) => ({
      ...cell,
      isMarked: cell.value !== usual[at],
    }));
    return [node.id, ...keys.map((key) => keyAt(node, key)), ...cells, undefined, level];
  };
  return {
    name: level,
    columns: [
      columnOf(
        'unique_id',
        nodes.map(({ id }) => id),
      ),
      ...keys.map((key, at) =>
        columnOf(
          keyNames[at],
          nodes.map((node) => keyAt(node, key) ?? ''),
        ),
      ),
      ...periods.columns,
      { header: REASON, width: 30 },
      columnOf('level', [level]),
    ],
    rowCount: nodes.length,
    rows: each(nodes, (node) => [rowOf(node)]),
    // Many frozen columns would leave no room on a small screen.
    frozenColumns: 1,
  };
}

function figureSheet(
  name: string,
  nodes: readonly NodeRows[],
  periods: Periods,
  figures: readonly string[],
): SheetToWrite {
  return {
    name,
    columns: [
      columnOf(
        'level',
        nodes.map(({ level }) => level),
      ),
      columnOf(
        'unique_id',
        nodes.map(({ id }) => id),
      ),
      columnOf(FIGURE, figures),
      ...periods.columns,
      columnOf('model', textColumn(nodes[0].part, 'model').dictionary),
    ],
    rowCount: nodes.length * figures.length,
    rows: each(nodes, (node) => {
      const model = textAt(textColumn(node.part, 'model'), node.first);
      return figures.map((figure) => [node.level, node.id, figure, ...styled(numbersOf(node, periods, figure)), model]);
    }),
    frozenColumns: 3,
  };
}

function adjustmentSheet(adjustments: readonly Adjustment[]): SheetToWrite {
  const names = ['level', 'unique_id', 'from', 'to', 'value', 'change', 'by', REASON, 'id'] as const;
  return {
    name: PLAN_SHEETS.adjustments,
    columns: names.map((name) =>
      columnOf(
        name,
        adjustments.map((adjustment) => String(adjustment[name] ?? '')),
      ),
    ),
    rowCount: adjustments.length,
    rows: each(adjustments, (adjustment) => [names.map((name) => adjustment[name])]),
  };
}

function baselineSheet(nodes: readonly NodeRows[], periods: Periods): SheetToWrite {
  function* rows(): Generator<CellToWrite[]> {
    yield [undefined, undefined, ...periods.labels];
    for (const node of nodes) yield [node.level, node.id, ...numbersOf(node, periods, 'forecast')];
  }
  const columns = [columnOf('level', []), columnOf('unique_id', []), ...periods.columns];
  return { name: PLAN_SHEETS.baseline, columns, rowCount: nodes.length + 1, rows: rows(), isHidden: true };
}
