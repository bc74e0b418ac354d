import type { Calendar } from '../core/calendar/calendar.js';
import { readStamp } from '../core/calendar/time-text.js';
import type { Settings } from '../config/settings.js';
import { quote } from '../core/errors.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { numberColumn, textColumn } from '../table/columns.js';
import { numberLeaves } from './leaves.js';
import { parseNumber } from '../table/numbers.js';
import type { Observations } from './observations.js';
import { type LongRequest, readLong } from './read-long.js';
import { readTimes } from './read-times.js';
import { badCell, type Place } from '../table/reading.js';
import type { NumberColumn, TableSource, TextColumn } from '../table/table.js';

export interface ReadObservations {
  readonly observations: Observations;
  readonly calendar: Calendar;
  /** Whole sentences about what was assumed, for the user to see. */
  readonly notes: string[];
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
  hooks: Pick<LongRequest, 'findKey' | 'keysOfSeries' | 'isAccounted' | 'dropsSums'> = {},
): Promise<ReadObservations> {
  const { idColumn, revisionColumn, regressors } = settings;
  const request = { ...hooks, keys: structure.keyColumns, ...sideColumns(settings) };
  const { table, place, notes, time, values, wide } = await readLong(source, settings, request);
  const times = readTimes(textColumn(table, time), settings, place);
  const headers = new Map(table.columns.flatMap(({ name, header }) => (header === undefined ? [] : [[name, header]])));
  const ids = idColumn === undefined ? undefined : textColumn(table, idColumn);
  const observations: Observations = {
    ...numberLeaves(table, structure, place),
    period: times.periods,
    value: numberColumn(table, values[0]).values,
    regressors: regressors.map((name) => numberColumn(table, name).values),
    ...(ids && { id: Array.from(ids.codes, (code) => (code < 0 ? '' : ids.dictionary[code])) }),
    ...(revisionColumn !== undefined && { revision: revisionsOf(textColumn(table, revisionColumn), place).values }),
  };
  return { observations, calendar: times.calendar, notes: [...notes, ...times.notes], wide, place, headers };
}

/** The columns beside keys, time and value that the settings name. */
export function sideColumns({
  idColumn,
  revisionColumn,
  regressors,
}: Settings): Pick<LongRequest, 'text' | 'numbers' | 'regressors'> {
  return { text: [idColumn, revisionColumn].filter((name) => name !== undefined), numbers: regressors, regressors };
}

/** A revision is a number, or a time such as that of the last update, which counts as its milliseconds. Else NaN. */
export function parseRevision(text: string): number {
  const stamp = /^\d{4}-/.test(text) ? readStamp(text, 'ymd') : undefined;
  return stamp ? stamp.wall - (stamp.offsetMs ?? 0) : parseNumber(text);
}

export function revisionsOf({ name, dictionary, codes }: TextColumn, place: Place): NumberColumn {
  const byCode = dictionary.map((text, code) => {
    const revision = parseRevision(text);
    if (!Number.isNaN(revision)) return revision;
    throw badCell(place(codes.indexOf(code)), name, `${quote(text)} is not a revision. Use a number or an ISO time.`);
  });
  return { kind: 'number', name, values: Float64Array.from(codes, (code) => (code < 0 ? NaN : byCode[code])) };
}
