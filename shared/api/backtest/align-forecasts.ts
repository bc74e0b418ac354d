import type { Settings } from '../../config/settings.js';
import type { Calendar } from '../../core/calendar/calendar.js';
import { quote, TreecastError } from '../../core/errors.js';
import type { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import { finestRows, periodsOf } from '../../input/forecasts/periods.js';
import { badCell, badInput } from '../../table/reading.js';
import { matchNodes } from './match-nodes.js';
import { rowsOfTarget } from './scored-models.js';

/** A table's forecasts, sorted into nodes and folds. */
export interface Aligned {
  readonly levels: readonly string[];
  readonly nodes: { readonly ids: readonly string[]; readonly nodeLevels: Int32Array };
  /** Each node's place in the data's hierarchy, if there is one. */
  readonly matches: readonly number[];
  readonly calendar: Calendar;
  readonly horizon: number;
  /** The values of the table's `modelColumn`, or one with no name. */
  readonly candidates: readonly string[];
  /** Oldest first. A node's newest origin is in the last, so series that end at different times share their folds. */
  readonly folds: readonly AlignedFold[];
  readonly notes: readonly string[];
}

export interface AlignedFold {
  /** For each node; NaN if it has no forecast here. */
  readonly origins: Float64Array;
  /** For each candidate, nodes × horizon rows of the table; -1 where there is none. */
  readonly rows: readonly Int32Array[];
}

const MOST_CELLS = 2 ** 28;

export function alignForecasts(
  table: ForecastFrame,
  structure: Structure,
  settings: Settings,
  data: { hierarchy: Hierarchy; calendar: Calendar } | undefined,
): Aligned {
  const finest = finestRows(table, data?.calendar);
  const skipped = table.table.rowCount - finest.length;
  const notes =
    skipped > 0
      ? [`Forecasts not scored, as they are for a coarser frequency: ${skipped.toLocaleString('en-US')}.`]
      : [];
  const rows = rowsOfTarget(table, finest, settings, notes);
  const { calendar, periods } = periodsOf(table, table.time!, rows, settings, data?.calendar);
  const stated = statedOrigins(table, rows, periods, settings, calendar);
  const nodes = matchNodes(table, rows, structure, data?.hierarchy);
  const levels = [...new Set(nodes.map(({ level }) => level))];
  const groups = textIn(table, table.modelColumn);
  const candidateAt = (row: number): string => groups?.dictionary[groups.codes[row]] ?? '';
  const candidates = [...new Set(Array.from(rows, candidateAt))];

  const originOf = stated ?? new Float64Array(periods.length);
  if (!stated) {
    for (const node of nodes) {
      const first = node.rows.reduce((least, row) => Math.min(least, periods[row]), Infinity);
      for (const row of node.rows) originOf[row] = first - 1;
    }
  }
  const ownOrigins = nodes.map((node) =>
    [...new Set(Array.from(node.rows, (row) => originOf[row]))].sort((a, b) => a - b),
  );
  const foldCount = ownOrigins.reduce((most, { length }) => Math.max(most, length), 0);
  const horizon = rows.reduce((most, row) => Math.max(most, periods[row] - originOf[row]), 0);
  if (foldCount * candidates.length * nodes.length * horizon > MOST_CELLS) {
    const shape = `${nodes.length} series, ${foldCount} origins and up to ${horizon} periods (by ${calendar.name}) ahead`;
    throw new TreecastError('LIMIT', `${table.source} has ${shape}, which is too many. Check its times, or split it.`);
  }
  const folds = Array.from({ length: foldCount }, () => ({
    origins: new Float64Array(nodes.length).fill(NaN),
    rows: candidates.map(() => new Int32Array(nodes.length * horizon).fill(-1)),
  }));
  const candidateOf = new Map(candidates.map((name, at) => [name, at]));
  nodes.forEach(({ id, rows: own }, node) => {
    const foldOf = new Map(ownOrigins[node].map((origin, at, all) => [origin, folds[foldCount - all.length + at]]));
    for (const row of own) {
      const fold = foldOf.get(originOf[row])!;
      const cells = fold.rows[candidateOf.get(candidateAt(row))!];
      const at = node * horizon + periods[row] - originOf[row] - 1;
      if (cells[at] >= 0) {
        const problem = `${quote(id)} has a second forecast for ${calendar.label(periods[row])}`;
        throw badInput(
          table.place(row),
          `${problem}. Tell series apart by unique_id or by the keys of levels, and origins by a cutoff column.`,
        );
      }
      cells[at] = row;
      fold.origins[node] = originOf[row];
    }
  });
  if (data && isSpacedOut(folds, horizon)) {
    notes.push(
      `No two forecasts of a series are for periods in a row, yet each was scored against one ${calendar.name}. ` +
        'If they are for longer periods, set frequency.',
    );
  }
  return {
    levels,
    calendar,
    horizon,
    candidates,
    folds,
    notes,
    nodes: { ids: nodes.map(({ id }) => id), nodeLevels: Int32Array.from(nodes, ({ level }) => levels.indexOf(level)) },
    matches: nodes.map(({ match }) => match),
  };
}

/** Each row's origin, if the table has a column for it. */
function statedOrigins(
  table: ForecastFrame,
  rows: Int32Array,
  periods: Float64Array,
  settings: Settings,
  calendar: Calendar,
): Float64Array | undefined {
  if (table.cutoff === undefined) return undefined;
  const origins = periodsOf(table, table.cutoff, rows, settings, calendar).periods;
  const early = rows.find((row) => origins[row] >= periods[row]);
  if (early === undefined) return origins;
  const problem = `the origin ${quote(calendar.label(origins[early]))} is not before the period that is forecast`;
  throw badCell(table.place(early), table.cutoff, `${problem}. It is the last ${calendar.name} that the model saw.`);
}

/** Whether some series has several forecasts from one origin, and none has neighbours: months beside daily data, say. */
function isSpacedOut(folds: readonly AlignedFold[], horizon: number): boolean {
  let hasSeveral = false;
  for (const cells of folds.flatMap(({ rows }) => rows)) {
    for (let at = 0, before = -1; at < cells.length; at++) {
      if (cells[at] < 0) continue;
      if (before >= at - (at % horizon)) {
        if (before === at - 1) return false;
        hasSeveral = true;
      }
      before = at;
    }
  }
  return hasSeveral;
}
