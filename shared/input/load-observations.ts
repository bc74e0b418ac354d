import type { Calendar } from '../core/calendar/calendar.js';
import type { Settings } from '../config/settings.js';
import { slotsOf } from '../core/hierarchy/row-groups.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { TextCells } from '../table/columns.js';
import type { Observations } from './observations.js';
import { readObservations } from './read-observations.js';
import { sourceName } from '../table/read-table.js';
import type { TextColumn } from '../table/table.js';
import { keyLikeIdNotes } from './id-notes.js';
import { stripTotals } from './inner-totals.js';
import { loadStructure } from './load-structure.js';
import { Placement } from './placement.js';
import { type Data, sourceOf } from '../table/table-result.js';

export interface LoadedObservations {
  readonly structure: Structure;
  /** The leaves' own values. Totals that the input stated have been checked and taken out. */
  readonly observations: Observations;
  readonly calendar: Calendar;
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: string[];
  /** The settings that would name the columns that were guessed. */
  readonly guessed: Pick<Settings, 'time' | 'value' | 'nodeColumn'>;
}

/** Reads data for forecasting, long or wide, under `levels` or `tree`. */
export async function loadObservations(data: Data, settings: Settings): Promise<LoadedObservations> {
  const notes: string[] = [];
  const structure = await loadStructure(settings, notes);
  const source = await sourceOf(data);
  const placement = new Placement(structure, settings, sourceName(source));
  const { observations, calendar, wide, place, ...read } = await readObservations(
    source,
    settings,
    placement,
    placement.hooks,
  );
  notes.push(...placement.notes, ...read.notes);
  if (settings.idColumn !== undefined)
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
  if (!resolved) return { structure, observations, calendar, notes, guessed };

  const { period, value, regressors, id, revision } = observations;
  const { periods, slot } = slotsOf(period);
  const rows = { ...observations, slot, slotCount: periods.length, values: [value], id: id && coded(id) };
  const { kept, leaves, leaf, ...checked } = stripTotals(rows, resolved, settings, place);
  const take = (values: Float64Array): Float64Array => Float64Array.from(kept, (row) => values[row]);
  const remaining: Observations = {
    leaves,
    leaf,
    period: take(period),
    value: take(value),
    regressors: regressors.map(take),
    ...(id && { id: Array.from(kept, (row) => id[row]) }),
    ...(revision && { revision: take(revision) }),
  };
  return { structure, observations: remaining, calendar, notes: [...notes, ...checked.notes], guessed };
}

function coded(texts: readonly string[]): TextColumn {
  const cells = new TextCells('id');
  for (const text of texts) cells.add(text);
  return cells.finish();
}
