import type { Calendar } from '../core/calendar/calendar.js';
import type { Settings } from '../config/settings.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { numberColumn, textColumn } from '../table/columns.js';
import { numberLeaves } from './leaves.js';
import type { Observations } from './observations.js';
import type { KeyHooks, LongRequest } from './long-table.js';
import { readLong } from './read-long.js';
import { readTimes } from './read-times.js';
import { type PartPeriod, reviewTimes } from './review-times.js';
import { revisionsOf } from './revisions.js';
import type { Place } from '../table/reading.js';
import type { TableSource } from '../table/table.js';

export interface ReadObservations {
  readonly observations: Observations;
  readonly calendar: Calendar;
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: string[];
  readonly partPeriods: readonly PartPeriod[];
  /** Whether the input had a column a series or a column a period. */
  readonly wide: boolean;
  /** The input's own name for each column that was taken for another, by the name that was looked for. */
  readonly headers: ReadonlyMap<string, string>;
  /** Where an observation came from. */
  readonly place: Place;
}

export async function readObservations(
  source: TableSource,
  settings: Settings,
  structure: Pick<Structure, 'keyColumns' | 'leafOf'>,
  hooks: KeyHooks = {},
): Promise<ReadObservations> {
  const { idColumn, revisionColumn, regressors } = settings;
  const request = { ...hooks, keys: structure.keyColumns, ...sideColumns(settings) };
  const long = await readLong(source, settings, request);
  const { table, place, notes, time, values, wide } = long;
  const times = readTimes(textColumn(table, time), settings, place);
  const review = reviewTimes(long, times, settings);
  const headers = new Map(table.columns.flatMap(({ name, header }) => (header === undefined ? [] : [[name, header]])));
  const ids = idColumn === undefined ? undefined : textColumn(table, idColumn);
  const observations: Observations = {
    ...numberLeaves(table, structure, place, long.byKeys),
    period: times.periods,
    value: numberColumn(table, values[0]).values,
    regressors: regressors.map((name) => numberColumn(table, name).values),
    ...(ids && { id: Array.from(ids.codes, (code) => (code < 0 ? '' : ids.dictionary[code])) }),
    ...(revisionColumn !== undefined && { revision: revisionsOf(textColumn(table, revisionColumn), place).values }),
  };
  return {
    observations,
    calendar: times.calendar,
    notes: [...notes, ...times.notes, ...review.notes],
    partPeriods: review.partPeriods,
    wide,
    place,
    headers,
  };
}

/** The columns beside keys, time and value that the settings name. */
export function sideColumns({
  idColumn,
  revisionColumn,
  regressors,
}: Settings): Pick<LongRequest, 'text' | 'numbers' | 'regressors'> {
  return { text: [idColumn, revisionColumn].filter((name) => name !== undefined), numbers: regressors, regressors };
}
