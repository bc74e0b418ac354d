import type { Calendar } from '../../core/calendar/calendar.js';
import { coarseFrequencies } from '../../core/calendar/coarse-frequencies.js';
import { quote, TreecastError } from '../../core/errors.js';
import type { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import { encodeKey, TOTAL } from '../../core/hierarchy/node-id.js';
import { listNames } from '../../table/column-plan.js';
import { badInput } from '../../table/reading.js';
import type { ForecastRows } from './read-forecasts.js';

/** A table's forecasts, sorted into nodes and folds. */
export interface Aligned {
  readonly levels: readonly string[];
  readonly nodes: { readonly ids: readonly string[]; readonly nodeLevels: Int32Array };
  /** Each node's place in the data's hierarchy, if there is one. */
  readonly matches: readonly number[];
  readonly calendar: Calendar;
  readonly horizon: number;
  /** The table's candidates, or one with no name. */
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
  table: ForecastRows,
  data: { hierarchy: Hierarchy; calendar: Calendar } | undefined,
): Aligned {
  const { calendar, periods, origins: stated } = table.periodsIn(data?.calendar);
  const textAt = (name: string, row: number): string | undefined => {
    const column = table.texts.get(name);
    return column && (column.dictionary[column.codes[row]] ?? '');
  };
  const coarse = coarseFrequencies(
    table.texts.get('frequency')?.dictionary ?? [],
    calendar.spec.unit === 'step',
    data && calendar,
  );
  const rows = [...periods.keys()].filter((row) => !coarse.has(textAt('frequency', row) ?? ''));
  if (rows.length === 0) {
    const problem = `every forecast is for a longer period than a ${calendar.name} (${listNames([...coarse])})`;
    throw badInput(table.source, `${problem}. Set frequency to that of the forecasts.`);
  }
  const skipped = (periods.length - rows.length).toLocaleString('en-US');
  const notes =
    rows.length < periods.length ? [`Forecasts not scored, as they are for a coarser frequency: ${skipped}.`] : [];

  const found = new Map<string, { id: string; level: string; match: number; rows: number[] }>();
  for (const row of rows) {
    const [level, id = TOTAL] = [textAt('level', row), textAt('unique_id', row)];
    const key = `${table.texts.get('level')?.codes[row]} ${id}`;
    if (!found.has(key)) {
      const match = data ? matchOf(data.hierarchy, level, id, table.place(row)) : -1;
      found.set(key, { id, level: data?.hierarchy.levelOf(match) ?? level ?? 'unique_id', match, rows: [] });
    }
    found.get(key)!.rows.push(row);
  }
  const nodes = [...found.values()].sort((a, b) => a.match - b.match);
  const levels = [...new Set(nodes.map(({ level }) => level))];
  const candidates = [...new Set(rows.map((row) => textAt('candidate', row) ?? ''))];

  const originOf = stated ?? new Float64Array(periods.length);
  if (!stated) {
    for (const node of nodes) {
      const first = node.rows.reduce((least, row) => Math.min(least, periods[row]), Infinity);
      for (const row of node.rows) originOf[row] = first - 1;
    }
  }
  const ownOrigins = nodes.map((node) => [...new Set(node.rows.map((row) => originOf[row]))].sort((a, b) => a - b));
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
      const cells = fold.rows[candidateOf.get(textAt('candidate', row) ?? '')!];
      const at = node * horizon + periods[row] - originOf[row] - 1;
      if (cells[at] >= 0) {
        const problem = `${quote(id)} has a second forecast for ${calendar.label(periods[row])}`;
        throw badInput(table.place(row), `${problem}. Tell series apart by unique_id, and origins by a cutoff column.`);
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
    ...{ levels, calendar, horizon, candidates, folds, notes },
    nodes: { ids: nodes.map(({ id }) => id), nodeLevels: Int32Array.from(nodes, ({ level }) => levels.indexOf(level)) },
    matches: nodes.map(({ match }) => match),
  };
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

/** Other tools do not encode `%` and `/` in a series' name. */
function matchOf(hierarchy: Hierarchy, level: string | undefined, id: string, place: string): number {
  const { levels } = hierarchy.structure;
  const among = levels.includes(level ?? '') ? [levels.indexOf(level!)] : [...levels.keys()];
  const named = (name: string): number[] => among.map((at) => hierarchy.find(at, name)).filter((node) => node >= 0);
  const matches = named(id).length > 0 ? named(id) : named(encodeKey(id));
  if (matches.length === 1) return matches[0];
  throw badInput(
    place,
    matches.length === 0
      ? `the data have no node ${quote(id)}. Set levels or tree as for the forecasts; for plain series, set levels to unique_id.`
      : `${quote(id)} is a node of the levels ${matches.map((node) => hierarchy.levelOf(node)).join(' and ')}. Add a level column.`,
  );
}
