import type { Calendar } from '../core/calendar/calendar.js';
import type { Settings } from '../config/settings.js';
import { slotsOf } from '../core/hierarchy/row-groups.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { TextCells } from '../table/columns.js';
import type { Observations } from './observations.js';
import { readObservations } from './read-observations.js';
import { sourceName } from '../table/read-table.js';
import type { Place } from '../table/reading.js';
import type { TableSource, TextColumn } from '../table/table.js';
import { keyLikeIdNotes } from './id-notes.js';
import { stripTotals } from './inner-totals.js';
import { withExactLevels } from './level-names.js';
import { loadStructure } from './load-structure.js';
import { Placement, type StatedTotal } from './placement.js';
import type { PartPeriod } from './review-times.js';
import { type Data, sourceOf } from '../table/table-result.js';

export interface LoadedObservations {
  readonly structure: Structure;
  /** The leaves' own values. Totals that the input stated have been checked and taken out. */
  readonly observations: Observations;
  readonly calendar: Calendar;
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: string[];
  /** The settings that would name the columns that were guessed. */
  readonly guessed: Pick<Settings, 'time' | 'value' | 'nodeColumn' | 'levels'>;
}

/** Reads data for forecasting, long or wide, under `levels` or `tree`. */
export async function loadObservations(data: Data, settings: Settings): Promise<LoadedObservations> {
  const source = await sourceOf(data);
  return withExactLevels(source, settings, async (exact) => {
    const loaded = await load(source, exact);
    return exact === settings ? loaded : { ...loaded, guessed: { ...loaded.guessed, levels: exact.levels } };
  });
}

async function load(source: TableSource, settings: Settings): Promise<LoadedObservations> {
  const notes: string[] = [];
  const structure = await loadStructure(settings, notes);
  const placement = new Placement(structure, settings, sourceName(source));
  const { observations, calendar, wide, place, partPeriods, ...read } = await readObservations(
    source,
    settings,
    placement,
    placement.hooks,
  );
  notes.push(...placement.notes, ...read.notes);
  if (settings.idColumn !== undefined && settings.duplicates !== 'upsert')
    notes.push(...keyLikeIdNotes(settings.idColumn, observations.leaf, (row) => observations.id![row] || undefined));
  const sought = {
    time: 'ds',
    value: 'y',
    ...(settings.tree !== undefined && { nodeColumn: structure.keyColumns[0] }),
  };
  const guessed = Object.fromEntries(
    Object.entries(sought).flatMap(([setting, name]) =>
      read.headers.has(name) ? [[setting, read.headers.get(name)]] : [],
    ),
  );
  const resolved = placement.resolve(observations.leaves, wide);
  const leafRows = resolved ? withoutStated(observations, resolved, settings, place, notes) : observations;
  return {
    structure,
    observations: withWholePeriods(leafRows, partPeriods, settings, notes),
    calendar,
    notes,
    guessed,
  };
}

/** A part period would pass for a low one. The rows of the last stay without their values, for their regressors. */
function withWholePeriods(
  observations: Observations,
  parts: readonly PartPeriod[],
  { origin }: Settings,
  notes: string[],
): Observations {
  let whole = observations;
  for (const { period: part, isLast, description } of parts) {
    const { period, value } = whole;
    if (!isLast)
      whole = takeObservations(
        whole,
        whole.leaf.map((_, row) => row).filter((row) => period[row] !== part),
      );
    else if (origin === undefined)
      whole = { ...whole, value: value.map((given, row) => (period[row] === part ? NaN : given)) };
    const outcome = isLast && origin !== undefined ? 'so it is too low if the origin takes it in' : 'and was left out';
    notes.push(
      `${description}, ${outcome}.${isLast && origin === undefined ? ' If it is whole, set origin to it.' : ''}`,
    );
  }
  return whole;
}

function withoutStated(
  observations: Observations,
  resolved: readonly (string | StatedTotal)[],
  settings: Settings,
  place: Place,
  notes: string[],
): Observations {
  const { period, value, id } = observations;
  const { periods, slot } = slotsOf(period);
  const rows = { ...observations, slot, slotCount: periods.length, values: [value], id: id && coded(id) };
  const { kept, leaves, leaf, ...checked } = stripTotals(rows, resolved, settings, place);
  notes.push(...checked.notes);
  return { ...takeObservations(observations, kept), leaves, leaf };
}

function takeObservations(
  { leaves, leaf, period, value, regressors, id, revision }: Observations,
  kept: Int32Array,
): Observations {
  const take = (values: Float64Array): Float64Array => Float64Array.from(kept, (row) => values[row]);
  return {
    leaves,
    leaf: kept.map((row) => leaf[row]),
    period: take(period),
    value: take(value),
    regressors: regressors.map(take),
    ...(id && { id: Array.from(kept, (row) => id[row]) }),
    ...(revision && { revision: take(revision) }),
  };
}

function coded(texts: readonly string[]): TextColumn {
  const cells = new TextCells('id');
  for (const text of texts) cells.add(text);
  return cells.finish();
}
